/** What every way of compressing frames provides. */
import type { BitReader, BitWriter } from '../bits.js';

/** What the decoder knows beforehand. Both arrays have a frame for each that is coded. */
export interface Background {
  readonly frameBytes: number;
  /** What an empty device holds there. */
  readonly nulls: Uint8Array;
  /** What the chip holds there now. */
  readonly old: Uint8Array;
}

/** The decoder's work on one frame. */
export interface DecodedFrame {
  readonly frame: number;
  /** Read from the start of the stream until this frame was whole. */
  readonly bits: number;
  /** Those that take a step each. */
  readonly codes: number;
  /** Where its reference came from, if that takes time: the readback register, or the array. */
  readonly fetch?: 'copy' | 'readback';
}

export interface Codec {
  /** Whether it reads `old`. Its stream is then good for that one transition, and leaves out unchanged frames. */
  readonly isRelative: boolean;
  /** The keys under `reconfig` that its decoder's timing reads. */
  readonly keys: readonly string[];
  encode(frames: Uint8Array, background: Background, out: BitWriter): void;
  /** Throws `Damage` on a stream that it cannot have written. */
  decode(input: BitReader, background: Background, onFrame: (frame: DecodedFrame) => void): Uint8Array;
}

/** For a decoder that goes through all the frames as one string of bits. */
export class FrameCounter {
  codes = 0;
  private frame = 0;

  constructor(
    private readonly input: BitReader,
    private readonly frameBits: number,
    private readonly onFrame: (frame: DecodedFrame) => void,
  ) {}

  /** All bits before `position` are known. */
  reach(position: number): void {
    for (; (this.frame + 1) * this.frameBits <= position; this.codes = 0)
      this.onFrame({ frame: this.frame++, bits: this.input.at, codes: this.codes });
  }
}
