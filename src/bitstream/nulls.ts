/** The frames of an empty CLB column in the first Virtex and Spartan-II, which are not zeros. */
import { BitWriter } from './bits.js';

export const FRAMES_PER_CLB_COLUMN = 48;
const BITS_PER_ROW = 18;

const words = (text: string): number[] =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => parseInt(word, 16));

/** By frame of the column, what every CLB row holds: Malik's thesis, Table 5.1. */
const CLB = words(`
  3E00F 2E00B 0C00B 2C00B 2C00F 3C00F 2C00F 2C00B 0C00B 1E00B 0C00F 3C00F 2C00F 1C00B 1E00B 0C00B
  2800F 2000F 2400F 2400B 2400B 0400B 2000F 2400F 2400F 2000B 0400B 2400B 2400F 2400F 2000F 2800B
  0C00B 1C00B 1E00F 2C00F 3E00F 1C00B 1C00B 0C00B 2C00F 2C00F 3C00F 2C00B 2C00B 0C00B 2C00F 3C00F`);
/** The I/O rows at the two ends, as the vendor's tools write them for an empty design. */
const TOP = words(`
  30017 20043 22017 30056 10057 38006 10042 32014 38015 08004 12020 10076 2A017 12046 30002 12053
  3A056 12003 02043 20011 06014 02010 2E035 26077 06017 0E043 02017 06056 28057 0A006 0A042 0A014
  0A015 28004 2A020 02076 00017 2A046 00002 08053 2A056 20003 00443 20411 20014 02010 00035 28077`);
const BOTTOM = words(`
  30007 20043 22017 30046 10047 38006 10042 32004 38005 08004 12020 10066 2A007 12046 30002 12043
  3A046 12003 02043 20001 06004 02010 2E035 26067 06007 0E043 02017 06046 28047 0A006 0A042 0A004
  0A005 28004 2A020 02066 00007 2A046 00002 08043 2A046 20003 00443 20401 20004 02010 00035 28067`);

/** By frame, the bit in which both of those differ in an empty Virtex-E. */
const EXTENDED: Readonly<Record<number, number>> = {
  2: 0x20000,
  6: 0x20000,
  9: 0x10000,
  13: 0x20000,
  22: 0x20000,
  29: 0x20000,
};

/** The rows, padded to whole words, and one more word. */
export function frameBytesOf(clbRows: number): number {
  return 4 * (Math.ceil((BITS_PER_ROW * (clbRows + 2)) / 32) + 1);
}

/** All 48 frames. */
export function nullColumn(clbRows: number, isExtended = false): Uint8Array {
  const column = new BitWriter();
  for (let frame = 0; frame < FRAMES_PER_CLB_COLUMN; frame++) {
    const flipped = isExtended ? (EXTENDED[frame] ?? 0) : 0;
    for (const word of [TOP[frame] ^ flipped, ...Array<number>(clbRows).fill(CLB[frame]), BOTTOM[frame] ^ flipped])
      column.write(word, BITS_PER_ROW);
    column.skip(8 * frameBytesOf(clbRows) * (frame + 1) - column.bits);
  }
  return column.bytes();
}
