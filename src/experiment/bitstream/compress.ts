import { restore, unpack } from '../../bitstream/archive.js';
import { xor } from '../../bitstream/bits.js';
import { type Entropy, entropyOf } from '../../bitstream/codecs/entropy.js';
import { CODECS, compress, decodeCycles } from '../../bitstream/codecs/models.js';
import { MAX_BITSTREAM_MIB } from '../../bitstream/file/read.js';
import { InputError } from '../../input/errors.js';
import { checkOutputs, readUserFile, writeUserFile } from '../../input/files.js';
import type { HostReport } from '../results.js';
import { startStopwatch } from '../session.js';
import { setUp } from '../setup.js';
import { noteUnread, type PairOptions, readPair } from './setup.js';

export interface CompressOptions extends PairOptions {
  /** Without it, all are tried, and the smallest result is kept. */
  readonly codec?: string;
  readonly output?: string;
}

export interface CodecResult {
  readonly codec: string;
  /** Of the compressed file, and that over the original's. */
  readonly bytes: number;
  readonly ratio: number;
  /** The codec's own part of it, and the cycles of a decoder behind a port of `portBits`. */
  readonly streamBits: number;
  readonly decodeCycles: number;
}

export interface Compression extends CodecResult {
  readonly format: 1;
  readonly file: string;
  readonly from: string | null;
  readonly output: string | null;
  readonly originalBytes: number;
  /** Of the frames as the file sends them, with their pads. */
  readonly frameBits: number;
  readonly portBits: number;
  readonly entropy: Entropy;
  readonly codecs: readonly CodecResult[];
  readonly host: HostReport;
}

export interface Decompression {
  readonly format: 1;
  readonly file: string;
  readonly output: string;
  readonly codec: string;
  readonly bytes: number;
}

const USUAL_PORT_BITS = 8;
/** A codec can make random bits several times as long. */
const MAX_ARCHIVE_MIB = 4 * MAX_BITSTREAM_MIB;

export async function compressBitstream(path: string, options: CompressOptions): Promise<Compression> {
  const hostReport = startStopwatch();
  const { given, config, files } = await setUp(options);
  const { reconfig } = config;
  const { codec: wanted = reconfig.codec === 'none' ? undefined : reconfig.codec, output, from } = options;
  const tried = [...CODECS].filter(([name]) => wanted === undefined || name === wanted);
  if (tried.length === 0)
    throw new InputError(`--codec is ${wanted}, but must be one of ${[...CODECS.keys()].join(', ')}`);
  if (from !== undefined && !tried.some(([, { isRelative }]) => isRelative))
    throw new InputError(
      `the codec ${wanted} does not read what is on the chip; remove --from, or use dv-inter or dv-inter-readback`,
    );
  if (output !== undefined) checkOutputs([output], [path, from, ...files]);
  const read = [
    'portBits',
    ...(options.codec === undefined ? ['codec'] : []),
    ...tried.flatMap(([, { keys }]) => keys),
  ];
  noteUnread(given, read, 'on this compression', options);

  const [file, before] = readPair(path, options);
  const parts = unpack(file, before);
  const { frames, background } = parts;
  const portBits = reconfig.portBits ?? USUAL_PORT_BITS;
  const results = tried.map(([name, codec]) => {
    const compressed = compress(codec, frames, background);
    const archive = parts.pack(name, compressed);
    const cycles = decodeCycles(compressed, portBits, reconfig).reduce((sum, own) => sum + own, 0);
    const { length: bytes } = archive;
    const figures = {
      codec: name,
      bytes,
      ratio: bytes / file.bytes.length,
      streamBits: compressed.bits,
      decodeCycles: cycles,
    };
    return { archive, figures, base: codec.isRelative ? before : undefined };
  });
  const [best] = results.toSorted((a, b) => a.archive.length - b.archive.length);
  if (output !== undefined) {
    if (!restore(best.archive, output, best.base).bytes.equals(file.bytes))
      throw new Error(`${output} would not restore ${path}`);
    writeUserFile(output, best.archive);
  }
  return {
    ...{ format: 1, file: path, from: best.base?.path ?? null, output: output ?? null },
    ...best.figures,
    ...{ originalBytes: file.bytes.length, frameBits: 8 * frames.length, portBits },
    entropy: entropyOf(xor(frames, background.nulls)),
    codecs: results.map(({ figures }) => figures),
    host: hostReport(),
  };
}

export function decompressBitstream(path: string, output: string, options: PairOptions): Decompression {
  const { from, onNotice } = options;
  checkOutputs([output], [path, from]);
  const base = from === undefined ? undefined : { path: from, bytes: readUserFile(from, MAX_BITSTREAM_MIB) };
  const { bytes, codec, usedBase } = restore(readUserFile(path, MAX_ARCHIVE_MIB), path, base);
  if (base !== undefined && !usedBase) onNotice?.(`--from has no effect: ${path} needs no other file`);
  writeUserFile(output, bytes);
  return { format: 1, file: path, output, codec, bytes: bytes.length };
}
