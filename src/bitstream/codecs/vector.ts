/** Malik's thesis, section 6.4: a bit of each level says whether a block of the level below has any ones. */
import { bitsAt, BitWriter, flipBits, xor } from '../bits.js';
import { type Codec, FrameCounter } from './codec.js';

const LEVELS = 3;
const BLOCK_BITS = [4, 8];

/** From the vector itself up. Each is padded with zeros. */
export function levelsOf(vector: Uint8Array, blockBits: number, count = LEVELS): Uint8Array[] {
  const levels = [vector];
  for (let below = vector; levels.length <= count; below = levels[levels.length - 1]) {
    const blocks = Math.ceil((8 * below.length) / blockBits);
    const level = new Uint8Array(Math.ceil(blocks / 8));
    for (let block = 0; block < blocks; block++)
      if (bitsAt(below, block * blockBits, blockBits) !== 0) level[block >>> 3] |= 128 >> (block & 7);
    levels.push(level);
  }
  return levels;
}

/** A block of a level, and then, depth first, those under its ones. */
export function writeBlock(
  levels: readonly Uint8Array[],
  level: number,
  block: number,
  blockBits: number,
  out: BitWriter,
): void {
  const value = bitsAt(levels[level], block * blockBits, blockBits);
  out.write(value, blockBits);
  for (let bit = 0; bit < blockBits && level > 0; bit++)
    if ((value >>> (blockBits - 1 - bit)) & 1) writeBlock(levels, level - 1, block * blockBits + bit, blockBits, out);
}

/** Each bit of the top level, and after a one the blocks under it. */
export function writeVector(vector: Uint8Array, blockBits: number, out: BitWriter, count = LEVELS): void {
  const levels = levelsOf(vector, blockBits, count);
  for (let top = 0; top * blockBits ** count < 8 * vector.length; top++) {
    const bit = bitsAt(levels[count], top, 1);
    out.write(bit, 1);
    if (bit === 1) writeBlock(levels, count - 1, top, blockBits, out);
  }
}

export const vector: Codec = {
  isRelative: false,
  keys: ['codesPerCycle'],

  encode(frames, { nulls }, out) {
    const ones = xor(frames, nulls);
    const sizes = BLOCK_BITS.map((blockBits) => {
      const trial = new BitWriter();
      writeVector(ones, blockBits, trial);
      return trial.bits;
    });
    const choice = sizes.indexOf(Math.min(...sizes));
    out.write(choice, 1);
    writeVector(ones, BLOCK_BITS[choice], out);
  },

  decode(input, { nulls, frameBytes }, onFrame) {
    const frames = nulls.slice();
    const bits = 8 * frames.length;
    const counter = new FrameCounter(input, 8 * frameBytes, onFrame);
    const blockBits = BLOCK_BITS[input.read(1)];
    const readBlock = (level: number, block: number): void => {
      const value = input.read(blockBits);
      counter.codes++;
      if (level === 0) return flipBits(frames, block * blockBits, blockBits, value);
      for (let bit = 0; bit < blockBits; bit++)
        if ((value >>> (blockBits - 1 - bit)) & 1) readBlock(level - 1, block * blockBits + bit);
    };
    const span = blockBits ** LEVELS;
    for (let top = 0; top * span < bits; top++) {
      if (input.read(1) === 1) readBlock(LEVELS - 1, top);
      counter.reach(Math.min(bits, (top + 1) * span));
    }
    return frames;
  },
};
