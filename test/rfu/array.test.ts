import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { criticalPathOf, LEVELS, PICOSECONDS } from '#src/rfu/array/delay.js';
import { arrayEvaluatorOf } from '#src/rfu/array/evaluate.js';
import { blankRow, decodeRows, encodeRows, ROW_BITS } from '#src/rfu/array/row.js';
import { naiveResults, naiveRows } from './naive-array.js';

const draw = seedrandom('array');

/** Any bits, but that the first row reads only registers, and that the rows answer to ID 0 or 1. */
function randomRows(count) {
  const rows = decodeRows(Uint8Array.from({ length: 210 * count }, () => draw.int32()));
  for (const name of ['o1', 'o2', 'o3', 'o4']) rows[0][name].set(rows[0][name].map((source) => source | 6));
  for (const row of rows) {
    row.output = draw.int32() & 1;
    for (const name of ['driveA', 'driveB']) row[name].set(row[name].map(() => +(draw() < 0.05)));
  }
  return rows;
}

function rowOf(fields) {
  const row = { ...blankRow(), output: 0 };
  for (const [name, value] of Object.entries(fields)) row[name].fill(value);
  return row;
}

/** R0 comes to W by I1, and R1 to X by I4. */
const OPERANDS = { readA: 0, readB: 1, o1: 6, o4: 7, w: 0, x: 1 };
const ADDER = { ...OPERANDS, mode: 2, left: 0b0110_1000, right: 0b1001_0110 };

test('a row has 1,674 bits, and each survives decoding and encoding', () => {
  expect(ROW_BITS).toBe(1674);
  const bytes = Uint8Array.from({ length: 420 }, (_, at) => draw.int32() & (at % 210 === 209 ? 3 : 255));
  expect(encodeRows(decodeRows(bytes))).toEqual(bytes);
});

test('any bits evaluate as they do a cell at a time', () => {
  let answered = 0;
  for (let n = 0; n < 300; n++) {
    const bytes = encodeRows(randomRows(1 + (n % 4)));
    const inputs = Int32Array.from({ length: 9 }, () => draw.int32());
    const results = naiveResults(naiveRows(bytes), inputs, 0);
    expect(arrayEvaluatorOf(decodeRows(bytes))(inputs, 0)).toBe(results.length === 1 ? results[0] : undefined);
    answered += results.length === 1;
  }
  expect(answered).toBeGreaterThan(80);
});

test('a row that is set by hand adds, and its parity form gives running parities', () => {
  const result = (fields, ...inputs) => arrayEvaluatorOf([rowOf(fields)])(Int32Array.from(inputs), 0);
  expect(result(ADDER, 0x7fffffff, 12346)).toBe((0x7fffffff + 12346) | 0);
  expect(result({ ...OPERANDS, mode: 3, left: 0b1111_1010, right: 0b0101_1010 }, 0b1000_0100, 0)).toBe(0b0111_1100);
});

test('the leftmost driver of a longline wins', () => {
  const row = rowOf({ o2: 6, i2: 3, w: 1, right: 0xaa });
  row.driveA[3] = row.driveA[20] = 1;
  expect([1 << 3, 1 << 20].map((word) => arrayEvaluatorOf([row])(Int32Array.of(word), 0))).toEqual([0, -1]);
});

test.each([
  ['an add', ADDER, 19, 1.2 + 6.5],
  ['an add with an operand by I3', { ...ADDER, o3: 7, i3: 4, x: 0 }, 20, 2.5 + 6.5],
  ['a table of W', { ...OPERANDS, right: 0xaa }, 4, 1.2 + 2.5],
  ['the fast input of a table of four', { ...OPERANDS, mode: 1, left: 0xff, z: 3 }, 4, 1.2 + 1.6],
  ['longline B', { o3: 6, driveB: 1, i3: 10, right: 0xcc }, 8, 6.2 + 2.5],
])('%s has the published delay', (_, fields, levels, nanoseconds) => {
  const [own, picoseconds] = [LEVELS, PICOSECONDS].map((delays) => criticalPathOf([rowOf(fields)], 0, delays).delay);
  expect([own, picoseconds]).toEqual([levels, Math.round(1000 * nanoseconds)]);
});
