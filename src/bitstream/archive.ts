/**
 * A compressed .bit file. Its frames go through a codec, pads included; the rest of it, and what the decoder must know of
 * each frame, is deflated. Nothing in it depends on the table of parts.
 */
import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { z } from 'zod';
import { InputError } from '../input/errors.js';
import { BitReader, Damage } from './bits.js';
import type { Background } from './codecs/codec.js';
import { CODECS, type Compressed } from './codecs/models.js';
import { NONE } from './file/placing.js';
import { type BitFile, MAX_BITSTREAM_MIB } from './file/read.js';
import { frameAt } from './frames.js';
import { frameBytesOf, FRAMES_PER_CLB_COLUMN, nullColumn } from './nulls.js';
import { isExtendedPart } from './parts.js';

const MAGIC = 'RFUZ';
const FORMAT = 1;
/** The magic, the format, and the length of the deflated part. */
const HEAD_BYTES = 9;
const HASH_BYTES = 8;
/** For each frame: the bytes of the rest before it, where its old contents are, and which null frame it has. */
const RECORD_BYTES = 9;
const MAX_BYTES = MAX_BITSTREAM_MIB * 2 ** 20;

const index = z
  .object({
    codec: z.string(),
    frames: z.int().min(0),
    frameBytes: z.int().min(1).max(4096),
    clbRows: z.int().min(1).max(1024).optional(),
    isExtended: z.boolean().optional(),
    /** Hashes of the file, and of the one whose frames were on the chip. */
    file: z.string(),
    from: z.string().optional(),
  })
  .refine(({ frames, frameBytes }) => frames * frameBytes <= MAX_BYTES)
  .refine(({ clbRows, frameBytes }) => clbRows === undefined || frameBytesOf(clbRows) === frameBytes);
type Index = z.infer<typeof index>;

function hashOf(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest().subarray(0, HASH_BYTES);
}

function backgroundOf(
  { frames, frameBytes, clbRows, isExtended }: Index,
  records: Buffer,
  from: Uint8Array | undefined,
): Background {
  const column = clbRows === undefined ? new Uint8Array() : nullColumn(clbRows, isExtended);
  const [nulls, old] = [0, 0].map(() => new Uint8Array(frames * frameBytes));
  for (let frame = 0, source = NONE; frame < frames; frame++) {
    const kind = records[frame * RECORD_BYTES + 8];
    const empty = kind === 0 ? [] : frameAt(column, kind - 1, frameBytes);
    source += records.readInt32BE(frame * RECORD_BYTES + 4);
    nulls.set(empty, frame * frameBytes);
    old.set(source < 0 || from === undefined ? empty : from.subarray(source, source + frameBytes), frame * frameBytes);
  }
  return { frameBytes, nulls, old };
}

/** A file taken apart. */
export interface Unpacked {
  readonly frames: Uint8Array;
  readonly background: Background;
  pack(codec: string, compressed: Compressed): Buffer;
}

export function unpack({ bytes, sent, homes, device }: BitFile, from?: BitFile): Unpacked {
  const { frameBytes, clbRows, clbColumns } = device;
  const kinds = new Uint8Array(device.frames);
  for (const { first } of clbColumns)
    for (let frame = 0; frame < FRAMES_PER_CLB_COLUMN; frame++) kinds[first + frame] = frame + 1;
  const records = Buffer.alloc(sent.length * RECORD_BYTES);
  const rest: Uint8Array[] = [];
  let [end, previous] = [0, NONE];
  sent.forEach((at, frame) => {
    const source = homes[frame] === NONE || from === undefined ? NONE : from.sources[homes[frame]];
    if (at > end) rest.push(bytes.subarray(end, at));
    records.writeUInt32BE(at - end, frame * RECORD_BYTES);
    records.writeInt32BE(source - previous, frame * RECORD_BYTES + 4);
    records[frame * RECORD_BYTES + 8] = homes[frame] === NONE ? 0 : kinds[homes[frame]];
    [end, previous] = [at + frameBytes, source];
  });
  const common = {
    frames: sent.length,
    frameBytes,
    clbRows,
    isExtended: (clbRows !== undefined && isExtendedPart(device)) || undefined,
    file: hashOf(bytes).toString('hex'),
  };
  return {
    frames: Buffer.concat(sent.map((at) => bytes.subarray(at, at + frameBytes))),
    background: backgroundOf({ codec: '', ...common }, records, from?.bytes),
    pack(codec, { stream }) {
      const own: Index = {
        codec,
        ...common,
        from: CODECS.get(codec)?.isRelative && from ? hashOf(from.bytes).toString('hex') : undefined,
      };
      const parts = [Buffer.from(`${JSON.stringify(own)}\n`), records, ...rest, bytes.subarray(end)];
      const deflated = deflateRawSync(Buffer.concat(parts), { level: 9 });
      const head = Buffer.alloc(HEAD_BYTES, MAGIC);
      head.writeUInt32BE(deflated.length, head.writeUInt8(FORMAT, MAGIC.length));
      const body = Buffer.concat([head, deflated, stream]);
      return Buffer.concat([body, hashOf(body)]);
    },
  };
}

/** `from` is the file that it was compressed against, if there was one. */
export function restore(
  archive: Buffer,
  path: string,
  from?: { path: string; bytes: Uint8Array },
): { bytes: Buffer; codec: string; usedBase: boolean } {
  const refuse = (cause: string): never => {
    throw new InputError(`${path}: ${cause}`);
  };
  if (archive.toString('latin1', 0, MAGIC.length) !== MAGIC) refuse('it is not a file from rfusim bitstream compress');
  if (archive[MAGIC.length] > FORMAT) refuse(`it is format ${archive[MAGIC.length]}; upgrade rfusim to read it`);
  const body = archive.subarray(0, -HASH_BYTES);
  if (body.length < HEAD_BYTES || !hashOf(body).equals(archive.subarray(-HASH_BYTES)))
    refuse('it is truncated or corrupt: its checksum does not match');
  try {
    const streamAt = HEAD_BYTES + body.readUInt32BE(MAGIC.length + 1);
    const { own, records, rest } = inflated(body.subarray(HEAD_BYTES, streamAt));
    const codec =
      CODECS.get(own.codec) ?? refuse(`its codec, ${own.codec.slice(0, 40)}, is unknown; upgrade rfusim to read it`);
    const base =
      own.from === undefined
        ? undefined
        : (from ?? refuse('it was compressed against another file; give that with --from'));
    if (base && hashOf(base.bytes).toString('hex') !== own.from) refuse(`it was not compressed against ${base.path}`);
    const frames = codec.decode(
      new BitReader(body.subarray(streamAt)),
      backgroundOf(own, records, base?.bytes),
      () => undefined,
    );
    const pieces: Uint8Array[] = [];
    let used = 0;
    for (let frame = 0; frame < own.frames; frame++)
      pieces.push(
        rest.subarray(used, (used += records.readUInt32BE(frame * RECORD_BYTES))),
        frameAt(frames, frame, own.frameBytes),
      );
    const bytes = Buffer.concat([...pieces, rest.subarray(used)]);
    if (hashOf(bytes).toString('hex') !== own.file) throw new Damage('it does not give the file that it was made from');
    return { bytes, codec: own.codec, usedBase: base !== undefined };
  } catch (error) {
    if (error instanceof Damage) refuse(`it is corrupt: ${error.message}`);
    throw error;
  }
}

function inflated(deflated: Buffer): { own: Index; records: Buffer; rest: Buffer } {
  try {
    const all = inflateRawSync(deflated, { maxOutputLength: 2 * MAX_BYTES });
    const start = all.indexOf('\n') + 1;
    const own = index.parse(JSON.parse(all.toString('utf8', 0, start)));
    const end = start + own.frames * RECORD_BYTES;
    if (end <= all.length) return { own, records: all.subarray(start, end), rest: all.subarray(end) };
  } catch {
    // Reported as damage below.
  }
  throw new Damage('its index cannot be read');
}
