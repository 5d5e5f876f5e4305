/** Pan, Mitra and Wong: each frame as the runs of zeros and ones in its difference from a reference, Huffman-coded. */
import { areEqual, type BitReader, bitsFor, type BitWriter, Damage, flipBits, nextBit, xor } from '../bits.js';
import { frameAt } from '../frames.js';
import { ROOT } from './arborescence.js';
import type { Background, Codec, DecodedFrame } from './codec.js';
import { Huffman } from './huffman.js';
import { groupsOf, Transitions } from './regularity.js';
import { interPaths, interTrees, intraPath, intraTree, type Link, type Sequencer } from './sequences.js';

/** Where the decoder finds a reference: in the input register, the readback register, or the array. */
const enum Source {
  Input,
  Output,
  OwnFrame,
  OtherFrame,
}
const SOURCE_BITS = 2;
const FETCHES: readonly DecodedFrame['fetch'][] = [undefined, 'copy', 'readback', 'readback'];

function differenceVector(sequencer: Sequencer, isRelative: boolean, keys: readonly string[]): Codec {
  return {
    isRelative,
    keys: ['codesPerCycle', ...keys],
    encode: (frames, background, out) =>
      write(linksOf(frames, background, sequencer, isRelative), frames, background, out),
    decode: (input, { old, frameBytes }, onFrame) =>
      read(input, isRelative ? old.slice() : new Uint8Array(old.length), frameBytes, onFrame),
  };
}

export const dv = differenceVector(intraPath, false, []);
export const dvReadback = differenceVector(intraTree, false, ['copyCycles', 'readbackCycles']);
export const dvInter = differenceVector(interPaths, true, ['readbackCycles']);
export const dvInterReadback = differenceVector(interTrees, true, ['copyCycles', 'readbackCycles']);

function linksOf(
  frames: Uint8Array,
  { old, frameBytes }: Background,
  sequencer: Sequencer,
  isRelative: boolean,
): Link[] {
  return groupsOf(frames.length / frameBytes, frameBytes).flatMap(([first, end]) => {
    const [now, before] = [frames, old].map((all) => all.subarray(first * frameBytes, end * frameBytes));
    const changed = Array.from({ length: end - first }, (_, frame) => frame).filter(
      (frame) => !isRelative || !areEqual(frameAt(now, frame, frameBytes), frameAt(before, frame, frameBytes)),
    );
    const links = sequencer(new Transitions(now, frameBytes), () => new Transitions(before, frameBytes), changed);
    return links.map(({ frame, reference, isOld }) => ({
      frame: first + frame,
      reference: reference === ROOT ? ROOT : first + reference,
      isOld,
    }));
  });
}

/** From a run of zeros, which may be empty, to the end of the frame. */
function forEachRun(difference: Uint8Array, visit: (length: number, bit: number) => void): void {
  for (let at = 0, bit = 0; at < 8 * difference.length; bit ^= 1) {
    const end = nextBit(difference, at, bit ^ 1);
    visit(end - at, bit);
    at = end;
  }
}

function write(links: readonly Link[], frames: Uint8Array, { old, frameBytes }: Background, out: BitWriter): void {
  const frequencies = [0, 1].map(() => new Int32Array(8 * frameBytes + 1));
  let input: Uint8Array = new Uint8Array(frameBytes);
  let output = input;
  const coded = links.map(({ frame, reference, isOld }) => {
    const contents = reference === ROOT ? input : frameAt(isOld ? old : frames, reference, frameBytes);
    let source = reference === frame ? Source.OwnFrame : Source.OtherFrame;
    if (areEqual(contents, input)) source = Source.Input;
    else if (source === Source.OtherFrame && areEqual(contents, output)) source = Source.Output;
    else output = contents;
    input = frameAt(frames, frame, frameBytes);
    const difference = xor(input, contents);
    forEachRun(difference, (length, bit) => frequencies[bit][length]++);
    return { frame, reference, source, difference };
  });
  const codes = frequencies.map((counts) => Huffman.of(counts));
  const addressBits = bitsFor(frames.length / frameBytes);
  for (const code of codes) code.writeTable(out);
  out.writeGamma(coded.length + 1);
  for (const { frame, reference, source, difference } of coded) {
    out.write(source, SOURCE_BITS);
    out.write(frame, addressBits);
    if (source === Source.OtherFrame) out.write(reference, addressBits);
    forEachRun(difference, (length, bit) => codes[bit].write(length, out));
  }
}

/** A readback gives what the array holds just then, so a frame that was overwritten too soon spoils the result. */
function read(
  stream: BitReader,
  array: Uint8Array,
  frameBytes: number,
  onFrame: (frame: DecodedFrame) => void,
): Uint8Array {
  const [count, frameBits] = [array.length / frameBytes, 8 * frameBytes];
  const tables = [0, 1].map(() => Huffman.readTable(stream, frameBits));
  const [input, output] = [new Uint8Array(frameBytes), new Uint8Array(frameBytes)];
  const readAddress = (): number => {
    const address = stream.read(bitsFor(count));
    if (address >= count) throw new Damage('an address is past the last frame');
    return address;
  };
  for (let left = stream.readGamma() - 1; left > 0; left--) {
    const source: Source = stream.read(SOURCE_BITS);
    const frame = readAddress();
    if (source >= Source.OwnFrame)
      output.set(frameAt(array, source === Source.OwnFrame ? frame : readAddress(), frameBytes));
    if (source !== Source.Input) input.set(output);
    let codes = 0;
    for (let at = 0; at < frameBits; codes++) {
      const end = at + tables[codes & 1].read(stream);
      if (end > frameBits) throw new Damage('a run goes past the end of its frame');
      if (codes & 1) for (; at < end; at++) flipBits(input, at, 1, 1);
      at = end;
    }
    array.set(input, frame * frameBytes);
    onFrame({ frame, bits: stream.at, codes, fetch: FETCHES[source] });
  }
  return array;
}
