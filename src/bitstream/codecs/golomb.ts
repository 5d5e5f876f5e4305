/** Malik's thesis, section 6.4: each run of zeros as a quotient in unary and a remainder. */
import { type BitWriter, Damage, flipBits, xor } from '../bits.js';
import { type Codec, FrameCounter } from './codec.js';
import { forEachRun } from './entropy.js';

/** The divisor is a power of two from 2 to 512. */
const SHIFTS = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const SHIFT_BITS = 4;

export function writeRuns(vector: Uint8Array, bits: number, shift: number, out: BitWriter): void {
  const write = (zeros: number, isLast: boolean): void => {
    if (isLast && zeros === 0) return;
    for (let ones = zeros >>> shift; ones > 0; ones--) out.write(1, 1);
    out.write(zeros & ((1 << shift) - 1), shift + 1);
  };
  forEachRun(vector, write, bits);
}

export const golomb: Codec = {
  isRelative: false,
  keys: [],

  encode(frames, { nulls }, out) {
    const vector = xor(frames, nulls);
    const sizes = new Float64Array(SHIFTS.length);
    forEachRun(vector, (zeros) => {
      for (let i = 0; i < sizes.length; i++) sizes[i] += (zeros >>> SHIFTS[i]) + 1 + SHIFTS[i];
    });
    const shift = SHIFTS[sizes.indexOf(Math.min(...sizes))];
    out.write(shift, SHIFT_BITS);
    writeRuns(vector, 8 * vector.length, shift, out);
  },

  decode(input, { nulls, frameBytes }, onFrame) {
    const frames = nulls.slice();
    const bits = 8 * frames.length;
    const counter = new FrameCounter(input, 8 * frameBytes, onFrame);
    const shift = input.read(SHIFT_BITS);
    if (!SHIFTS.includes(shift)) throw new Damage('its divisor is out of range');
    for (let at = 0; at < bits; at++) {
      while (input.read(1) === 1 && (at += 1 << shift) <= bits) counter.reach(Math.min(at, bits - 1));
      if ((at += input.read(shift)) > bits) throw new Damage('a run goes past the last frame');
      flipBits(frames, at, 1, 1);
      counter.reach(at + 1);
    }
    return frames;
  },
};
