/**
 * A row of the array and its bits: Hauck, Fry, Hosler and Kao, "The Chimaera Reconfigurable Functional Unit", Figures 2
 * to 4. The paper gives the totals, and the fields are ours. docs/array.md describes them.
 */

export const COLUMNS = 32;
export const TOP_COLUMN = COLUMNS - 1;

/** What O1 to O4 choose from: the cell above, and the column's two register reads. */
export const enum Source {
  I1,
  I2,
  I3,
  I4,
  F1,
  F2,
  ReadA,
  ReadB,
}

export const enum Mode {
  TwoLuts,
  FourLut,
  Carry,
  Parity,
}

/** Codes of I2 and I3. A neighbour's is its output's code plus how many columns higher it is. */
export const enum Tap {
  O2 = 1,
  LonglineA = 3,
  O3 = 6,
  LonglineB = 10,
}

/** The columns that a signal can move in one row, but by a longline. */
export const O2_REACH = 1;
export const O3_REACH = 3;

// prettier-ignore
const FIELDS = [
  ['readA', 4], ['readB', 4], ['o1', 3], ['o2', 3], ['o3', 3], ['o4', 3], ['i2', 2], ['i3', 4], ['driveA', 1],
  ['driveB', 1], ['w', 1], ['x', 1], ['y', 2], ['z', 2], ['left', 8], ['right', 8], ['mode', 2],
] as const;

type Field = (typeof FIELDS)[number][0];

/** Each field has a value for each column. */
export interface Row extends Readonly<Record<Field, Uint8Array>> {
  /** The ID whose result this row can give, or `NO_OUTPUT`. */
  output: number;
  /** Whether it gives it only while F1 of the top column is set. */
  isFlagged: boolean;
}

export const NO_OUTPUT = -1;
const CAM_BITS = 9;
/** The CAM holds an ID plus 1, so that a row of zeros matches no call. */
export const CAM_IDS = 2 ** CAM_BITS - 1;

const CELL_BITS = FIELDS.reduce((sum, [, bits]) => sum + bits, 0);
const CAM_START = COLUMNS * CELL_BITS;
export const ROW_BITS = CAM_START + CAM_BITS + 1;
export const ROW_BYTES = Math.ceil(ROW_BITS / 8);

export function blankRow(): Row {
  const values = new Uint8Array(FIELDS.length * COLUMNS);
  const fields = FIELDS.map(([name], index) => [name, values.subarray(index * COLUMNS, (index + 1) * COLUMNS)]);
  return { ...(Object.fromEntries(fields) as Record<Field, Uint8Array>), output: NO_OUTPUT, isFlagged: false };
}

/** `visit` is given each field's values, the bit at which it starts in column 0, and its mask. */
function forEachField(row: Row, visit: (values: Uint8Array, start: number, mask: number) => void): void {
  let start = 0;
  for (const [name, bits] of FIELDS) {
    visit(row[name], start, (1 << bits) - 1);
    start += bits;
  }
}

export function encodeRows(rows: readonly Row[]): Uint8Array {
  const bytes = new Uint8Array(rows.length * ROW_BYTES);
  rows.forEach((row, index) => {
    const put = (bit: number, value: number): void => {
      const at = index * ROW_BYTES + (bit >> 3);
      bytes[at] |= value << (bit & 7);
      bytes[at + 1] |= (value << (bit & 7)) >> 8;
    };
    forEachField(row, (values, start) => {
      for (let column = 0; column < COLUMNS; column++) put(start + column * CELL_BITS, values[column]);
    });
    put(CAM_START, (row.output + 1) | (+row.isFlagged << CAM_BITS));
  });
  return bytes;
}

export function decodeRows(bytes: Uint8Array): Row[] {
  return Array.from({ length: bytes.length / ROW_BYTES }, (_, index) => {
    const from = (bit: number): number => {
      const at = index * ROW_BYTES + (bit >> 3);
      return (bytes[at] | (bytes[at + 1] << 8)) >> (bit & 7);
    };
    const row = blankRow();
    forEachField(row, (values, start, mask) => {
      for (let column = 0; column < COLUMNS; column++) values[column] = from(start + column * CELL_BITS) & mask;
    });
    row.output = (from(CAM_START) & CAM_IDS) - 1;
    row.isFlagged = ((from(CAM_START) >> CAM_BITS) & 1) === 1;
    return row;
  });
}

/** Whether a cell's F1 is the carry tree's. The top cell carries into nothing, so `Carry` leaves its F1 to the flag. */
export function carriesOut(mode: Mode, column: number): boolean {
  return mode === Mode.Parity || (mode === Mode.Carry && column !== TOP_COLUMN);
}
