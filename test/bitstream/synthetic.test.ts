import { expect, test } from 'vitest';
import { onesIn } from '#src/bitstream/bits.js';
import { frameAt, range } from '#src/bitstream/frames.js';
import { syntheticRows } from '#src/bitstream/synthetic.js';

test.each([8, 13, 15, 64, 164, 210])('synthetic rows of %i bytes are 16% ones, and no two are alike', (rowBytes) => {
  const data = syntheticRows(40, rowBytes, 'test');
  expect(data.reduce((sum, byte) => sum + onesIn(byte), 0) / (8 * data.length)).toBeCloseTo(275.3 / 1680, 3);
  expect(new Set(Array.from(range(40), (row) => frameAt(data, row, rowBytes).join())).size).toBe(40);
});
