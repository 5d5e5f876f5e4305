/** LZSS after Li and Hauck, as Malik's thesis and Pan, Mitra and Wong describe it: the frame before is the dictionary. */
import { bitsAt, bitsFor, BitWriter, Damage, flipBits } from '../bits.js';
import { frameAt } from '../frames.js';
import type { Codec } from './codec.js';
import { groupsOf, Transitions } from './regularity.js';
import { pathOf } from './sequences.js';

const SYMBOL_BITS = 9;

/** The window is two frames: the one before, and the one that is being made. */
class Window {
  readonly size: number;
  /** Of a match's index, and of its length. */
  readonly fieldBits: number;
  readonly symbols: Uint16Array;
  /** By position, the one before it with the same symbol; and by symbol, its last position. */
  private readonly earlier: Int32Array;
  private readonly latest = new Int32Array(1 << SYMBOL_BITS);

  constructor(frameBytes: number) {
    this.size = Math.ceil((8 * frameBytes) / SYMBOL_BITS);
    this.fieldBits = bitsFor(2 * this.size);
    this.symbols = new Uint16Array(2 * this.size);
    this.earlier = new Int32Array(2 * this.size);
  }

  slide(): void {
    this.symbols.copyWithin(0, this.size);
  }

  /** Takes the longest match at each step, if it stands for more bits than it takes. */
  write(frame: Uint8Array, out: BitWriter): void {
    const { size, symbols, earlier, latest, fieldBits } = this;
    this.slide();
    for (let i = 0; i < size; i++) symbols[size + i] = bitsAt(frame, i * SYMBOL_BITS, SYMBOL_BITS);
    latest.fill(-1);
    for (let at = 0; at < 2 * size; latest[symbols[at]] = at++) earlier[at] = latest[symbols[at]];
    for (let at = size; at < 2 * size;) {
      let [index, longest] = [0, 0];
      for (let from = earlier[at]; from >= 0 && at + longest < 2 * size; from = earlier[from]) {
        if (symbols[from + longest] !== symbols[at + longest]) continue;
        let length = 1;
        while (at + length < 2 * size && symbols[from + length] === symbols[at + length]) length++;
        if (length > longest) [index, longest] = [from, length];
      }
      const isMatch = longest * SYMBOL_BITS > 2 * fieldBits;
      out.write(+isMatch, 1);
      if (isMatch) for (const field of [index, longest]) out.write(field, fieldBits);
      else out.write(symbols[at], SYMBOL_BITS);
      at += isMatch ? longest : 1;
    }
  }
}

export const lzss: Codec = {
  isRelative: false,
  keys: ['codesPerCycle'],

  /** Frames in their own order need no addresses, so both that order and the path of like frames are tried. */
  encode(frames, { frameBytes }, out) {
    const count = frames.length / frameBytes;
    const path = groupsOf(count, frameBytes).flatMap(([first, end]) =>
      pathOf(new Transitions(frames.subarray(first * frameBytes, end * frameBytes), frameBytes)).map(
        (frame) => first + frame,
      ),
    );
    const write = (isReordered: boolean, into: BitWriter): number => {
      const window = new Window(frameBytes);
      into.write(+isReordered, 1);
      path.forEach((frame, index) => {
        if (isReordered) into.write(frame, bitsFor(count));
        window.write(frameAt(frames, isReordered ? frame : index, frameBytes), into);
      });
      return into.bits;
    };
    write(write(true, new BitWriter()) < write(false, new BitWriter()), out);
  },

  decode(input, { nulls, frameBytes }, onFrame) {
    const frames = new Uint8Array(nulls.length);
    const count = frames.length / frameBytes;
    const window = new Window(frameBytes);
    const { size, symbols, fieldBits } = window;
    const isReordered = input.read(1) === 1;
    for (let index = 0; index < count; index++) {
      const frame = isReordered ? input.read(bitsFor(count)) : index;
      if (frame >= count) throw new Damage('an address is past the last frame');
      window.slide();
      let codes = 0;
      for (let at = size; at < 2 * size; codes++) {
        if (input.read(1) === 0) {
          symbols[at++] = input.read(SYMBOL_BITS);
          continue;
        }
        let from = input.read(fieldBits);
        const end = at + input.read(fieldBits);
        if (from >= at || end > 2 * size) throw new Damage('a match is outside the window');
        while (at < end) symbols[at++] = symbols[from++];
      }
      const bytes = frameAt(frames, frame, frameBytes);
      for (let i = 0; i < size; i++) flipBits(bytes, i * SYMBOL_BITS, SYMBOL_BITS, symbols[size + i]);
      onFrame({ frame, bits: input.at, codes });
    }
    return frames;
  },
};
