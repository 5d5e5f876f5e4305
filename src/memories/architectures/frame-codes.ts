/** The two ways in which Malik's designs send a frame: bytes under masks, and a hierarchical vector of nibbles. */
import { type BitWriter, xor } from '../../bitstream/bits.js';
import { levelsOf, writeBlock } from '../../bitstream/codecs/vector.js';

/** What a word has brought about, as flags. */
export const enum Done {
  Nothing = 0,
  /** A 64-bit piece with data in it. */
  Piece = 1,
  /** One without. */
  EmptyPiece = 2,
  Frame = 4,
}

export interface FrameDecoder {
  /** Holds the frame that is being changed, before the first word; and the result after the last. */
  readonly frame: Uint8Array;
  /** One cycle. */
  take(word: number): number;
}

export interface FrameCode {
  readonly wordBits: number;
  /** For which a piece holds the bus that lanes share. */
  readonly busCycles: number;
  write(frame: Uint8Array, base: Uint8Array, out: BitWriter): void;
  decoder(frameBytes: number): FrameDecoder;
}

/** The vector address decoder's gates, from section 5.3: one line for the highest bit that is left in the mask. */
export function selectLines(mask: number): number {
  let lines = 0;
  let above = mask === 0 ? 0 : 1;
  for (let bit = 7; bit > 0; bit--) {
    const below = above & ~(mask >> bit) & 1;
    lines |= (above ^ below) << bit;
    above = below;
  }
  return lines | (above & mask & 1);
}

const SELECT_LINES = new Uint8Array(256).map((_, mask) => selectLines(mask));

class SegmentDecoder implements FrameDecoder {
  readonly frame: Uint8Array;
  private segment = 0;
  private mask = 0;

  constructor(frameBytes: number) {
    this.frame = new Uint8Array(frameBytes);
  }

  take(word: number): number {
    let done = Done.EmptyPiece;
    if (this.mask === 0) this.mask = word;
    else {
      const line = SELECT_LINES[this.mask];
      this.frame[this.segment + Math.clz32(line) - 24] = word;
      this.mask ^= line;
      done = Done.Piece;
    }
    if (this.mask !== 0) return Done.Nothing;
    if ((this.segment += 8) < this.frame.length) return done;
    this.segment = 0;
    return done | Done.Frame;
  }
}

/** For each eight bytes, a mask of those that differ, and then those bytes. */
export const segments: FrameCode = {
  wordBits: 8,
  busCycles: 2,
  write(frame, base, out) {
    for (let start = 0; start < frame.length; start += 8) {
      const end = Math.min(start + 8, frame.length);
      let mask = 0;
      for (let i = start; i < end; i++) if (frame[i] !== base[i]) mask |= 128 >> (i - start);
      out.write(mask, 8);
      for (let i = start; i < end; i++) if (frame[i] !== base[i]) out.write(frame[i], 8);
    }
  },
  decoder: (frameBytes) => new SegmentDecoder(frameBytes),
};

const UNIT_BYTES = 32;

/** Three vector address decoders of four bits. Each points at its highest bit until all under that has come. */
class NibbleDecoder implements FrameDecoder {
  readonly frame: Uint8Array;
  private unit = 0;
  private blocks = 0;
  private groups = 0;
  private nibbles = 0;

  constructor(frameBytes: number) {
    this.frame = new Uint8Array(frameBytes);
  }

  take(word: number): number {
    const { blocks, groups, nibbles } = this;
    let done = Done.Nothing;
    if (blocks === 0) this.blocks = word;
    else if (groups === 0) this.groups = word;
    else if (nibbles === 0) this.nibbles = word;
    else {
      const at = 16 * (Math.clz32(blocks) - 28) + 4 * (Math.clz32(groups) - 28) + Math.clz32(nibbles) - 28;
      this.frame[this.unit + (at >> 1)] ^= at & 1 ? word : word << 4;
      if ((this.nibbles ^= SELECT_LINES[nibbles]) !== 0 || (this.groups ^= SELECT_LINES[groups]) !== 0) return done;
      this.blocks ^= SELECT_LINES[blocks];
      done = Done.Piece;
    }
    if (this.blocks !== 0 || (this.unit += UNIT_BYTES) < this.frame.length) return done;
    this.unit = 0;
    return done | Done.Frame;
  }
}

/** Section 6.5: the bits that differ, in units of 256, with blocks of four on three levels. */
export const nibbles: FrameCode = {
  wordBits: 4,
  busCycles: 1,
  write(frame, base, out) {
    const levels = levelsOf(xor(frame, base), 4);
    for (let unit = 0; unit * UNIT_BYTES < frame.length; unit++) writeBlock(levels, 3, unit, 4, out);
  },
  decoder: (frameBytes) => new NibbleDecoder(frameBytes),
};
