import { areEqual, BitWriter } from '../bits.js';
import { type Configuration, gather } from '../frames.js';
import type { Background, Codec, DecodedFrame } from './codec.js';
import { dv, dvInter, dvInterReadback, dvReadback } from './difference-vector.js';
import { golomb } from './golomb.js';
import { lzss } from './lzss.js';
import { vector } from './vector.js';

/** The values of `--codec`, and with `none` of `reconfig.codec`. */
export const CODECS: ReadonlyMap<string, Codec> = new Map(
  Object.entries({
    golomb,
    vector,
    lzss,
    dv,
    'dv-readback': dvReadback,
    'dv-inter': dvInter,
    'dv-inter-readback': dvInterReadback,
  }),
);

export interface Compressed {
  readonly stream: Uint8Array;
  readonly bits: number;
  /** In the order in which the decoder makes them. */
  readonly decoded: readonly DecodedFrame[];
}

/** No stream is given out that has not been decoded. */
export function compress(codec: Codec, frames: Uint8Array, background: Background): Compressed {
  const out = new BitWriter();
  const decoded: DecodedFrame[] = [];
  codec.encode(frames, background, out);
  const restored = codec.decode(out.reader(), background, (frame) => decoded.push(frame));
  if (!areEqual(restored, frames)) throw new Error('a codec does not restore its frames');
  return { stream: out.bytes(), bits: out.bits, decoded };
}

/** For a configuration that is to be loaded over `array`, which is the whole device. */
export function compressOver(codec: Codec, { device, addresses, data }: Configuration, array: Uint8Array): Compressed {
  const { frameBytes } = device;
  const [nulls, old] = [device.nulls, array].map((frames) => gather(frames, addresses, frameBytes));
  return compress(codec, data, { frameBytes, nulls, old });
}

export interface DecoderOptions {
  readonly codesPerCycle: number;
  readonly copyCycles: number;
  readonly readbackCycles: number;
}

/** For each frame in turn, the cycles of a decoder that is given a word of `portBits` in each. */
export function decodeCycles({ decoded }: Compressed, portBits: number, options: DecoderOptions): number[] {
  const fetchCycles = { copy: options.copyCycles, readback: options.readbackCycles };
  const wordsBy = (index: number): number => (index < 0 ? 0 : Math.ceil(decoded[index].bits / portBits));
  return decoded.map(
    ({ codes, fetch }, index) =>
      Math.max(wordsBy(index) - wordsBy(index - 1), Math.ceil(codes / options.codesPerCycle)) +
      (fetch ? fetchCycles[fetch] : 0),
  );
}
