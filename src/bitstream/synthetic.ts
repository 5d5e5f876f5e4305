/** Seeded frames whose bits cluster as a real design's do. Bits that are scattered evenly compress far worse. */
import seedrandom from 'seedrandom';
import { flipBits } from './bits.js';
import { type Census, ROUTED_ROW, ROUTED_ROW_BYTES, scaled } from './circuits.js';
import { range } from './frames.js';

const UNIT_BITS = [64, 16, 8, 4, 2, 1];

/** Draws `count` of `items`, which it reorders. */
function drawn(items: Int32Array, count: number, random: () => number): Int32Array {
  for (let i = 0; i < count; i++) {
    const j = i + Math.floor(random() * (items.length - i));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items.subarray(0, count);
}

/**
 * The difference of `frames` frames from null, with ones only in the whole 64-bit units of the first `usedBits` of each.
 * It is built from the top down: each chosen unit gets one child, and the other children are drawn from all. A count that
 * its parents cannot hold, or that would leave one of them empty, is brought into range.
 */
export function syntheticVector(
  census: Census,
  frames: number,
  frameBytes: number,
  usedBits: number,
  seed: string,
): Uint8Array {
  const random = seedrandom.alea(seed);
  let parents = drawn(range(frames), Math.min(frames, census.frames), random).map((frame) => 8 * frameBytes * frame);
  UNIT_BITS.forEach((unitBits, level) => {
    const each = Math.floor((level === 0 ? usedBits : UNIT_BITS[level - 1]) / unitBits);
    const others = new Int32Array(parents.length * (each - 1));
    let at = 0;
    const firsts = parents.map((start) => {
      const first = Math.floor(random() * each);
      for (let child = 0; child < each; child++) if (child !== first) others[at++] = start + child * unitBits;
      return start + first * unitBits;
    });
    const more = Math.max(0, Math.min(others.length, Math.round(census.units[level]) - firsts.length));
    parents = new Int32Array(firsts.length + more);
    parents.set(firsts);
    parents.set(drawn(others, more, random), firsts.length);
  });
  const vector = new Uint8Array(frames * frameBytes);
  for (const position of parents) flipBits(vector, position, 1, 1);
  return vector;
}

/** Rows of at least 8 bytes, with the same share of ones as the mapper's. */
export function syntheticRows(rows: number, rowBytes: number, seed: string): Uint8Array {
  const ones = rows * ROUTED_ROW.units[UNIT_BITS.length - 1] * (rowBytes / ROUTED_ROW_BYTES);
  return syntheticVector(scaled(ROUTED_ROW, rows, ones), rows, rowBytes, 8 * rowBytes, seed);
}
