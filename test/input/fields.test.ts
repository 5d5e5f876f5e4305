import { expect, test } from 'vitest';
import { parseCount } from '#src/input/fields.js';

test.each([
  ['1.1M', 1_100_000],
  ['4.35k', 4350],
  ['2e3k', 2_000_000],
  ['5_000', 5000],
  ['1234567890123457', 1234567890123457],
  ['9007199254740991', Number.MAX_SAFE_INTEGER],
  ...['9007199254740992', '1.5', '1.0001k', '-1', 'k', ''].map((text) => [text, NaN]),
])('the count %j is %d', (text, count) => expect(parseCount(text)).toBe(count));
