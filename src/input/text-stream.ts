import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { causeOf, errorCode, InputError } from './errors.js';
import { notText, utf16Order } from './text.js';

const CHUNK_BYTES = 1 << 18;
/** Enough to tell gzip and the encoding by. */
const HEAD_BYTES = 4096;

/** A user's text file of any length, gzipped or not, in pieces. UTF-16 comes as UTF-8, and all else as it is. */
export async function* streamText(path: string): AsyncGenerator<Buffer> {
  try {
    if (statSync(path).isCharacterDevice() || statSync(path).isBlockDevice()) throw new Error('it is a device');
    let [head, chunks] = await peek(createReadStream(path, { highWaterMark: CHUNK_BYTES }));
    if (head.toString('hex', 0, 2) === '1f8b') {
      // A failure reaches the reader through the stream.
      [head, chunks] = await peek(pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined));
    }
    const wide = utf16Order(head);
    const decoder = wide && new TextDecoder(wide);
    for await (const chunk of chunks) {
      const bytes = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
      if (bytes.includes(0)) throw notText(path, head);
      yield bytes;
    }
    if (decoder) yield Buffer.from(decoder.decode());
  } catch (error) {
    if (error instanceof InputError) throw error;
    const damaged = errorCode(error)?.startsWith('Z_');
    throw new InputError(`${path}: cannot read: ${damaged ? 'its gzip data is damaged or cut short' : causeOf(error)}`);
  }
}

/** The first bytes, and then the whole stream again. */
async function peek(stream: AsyncIterable<Buffer>): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = stream[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  let next = await iterator.next();
  for (; !next.done && head.length < HEAD_BYTES; next = await iterator.next()) head = Buffer.concat([head, next.value]);
  async function* again(): AsyncGenerator<Buffer> {
    try {
      yield head;
      for (; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return [head, again()];
}
