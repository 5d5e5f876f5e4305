/** Malik's thesis, section 6.2: a configuration as the runs of zeros between the bits in which it is not null. */
import { nextBit } from '../bits.js';

export interface Entropy {
  /** The bits that are not null. */
  readonly ones: number;
  readonly bitsPerRun: number;
  /** No code that takes the runs one at a time, in one table, is shorter. */
  readonly bits: number;
}

/** Each run but the last ends in a one. The last may be empty. */
export function forEachRun(
  vector: Uint8Array,
  visit: (zeros: number, isLast: boolean) => void,
  bits = 8 * vector.length,
): void {
  for (let at = 0; at <= bits;) {
    const one = Math.min(bits, nextBit(vector, at, 1));
    visit(one - at, one === bits);
    at = one + 1;
  }
}

export function entropyOf(vector: Uint8Array): Entropy {
  const counts = new Map<number, number>();
  let runs = 0;
  forEachRun(vector, (zeros) => {
    counts.set(zeros, (counts.get(zeros) ?? 0) + 1);
    runs++;
  });
  let bitsPerRun = 0;
  for (const count of counts.values()) bitsPerRun += (count / runs) * Math.log2(runs / count);
  return { ones: runs - 1, bitsPerRun, bits: Math.ceil((runs - 1) * bitsPerRun) };
}
