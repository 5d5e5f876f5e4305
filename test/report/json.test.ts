import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonPieces } from '#src/report/json.js';

const whole = (value) => `${JSON.stringify(value, null, 2)}\n`;

test('JSON in pieces is the same as JSON at once', () => {
  const isSame = (value) => [...jsonPieces(value)].join('') === whole(value);
  fc.assert(fc.property(fc.oneof(fc.object(), fc.array(fc.anything())), isSame), { seed: 1 });
  const long = { points: Array(5).fill({ text: 'x'.repeat(600_000) }) };
  expect([isSame(long), [...jsonPieces(long)].length]).toEqual([true, 3]);
});
