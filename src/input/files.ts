import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { causeOf, InputError } from './errors.js';

export const STANDARD_INPUT = 0;
const STANDARD_STREAMS = new Map([
  ['/dev/stdout', 1],
  ['/dev/stderr', 2],
]);
const CHUNK_BYTES = 1 << 16;

/** Reads a user's file, or standard input, whole. One over `limitMiB` is refused: a pipe once it has given that much. */
export function readUserFile(path: string | typeof STANDARD_INPUT, limitMiB: number): Buffer {
  const checkSize = (bytes: number): void => {
    if (bytes > limitMiB * 2 ** 20) throw new Error(`it is over the limit of ${limitMiB} MiB`);
  };
  try {
    const stats = path === STANDARD_INPUT ? fstatSync(path) : statSync(path);
    if (path !== STANDARD_INPUT && (stats.isCharacterDevice() || stats.isBlockDevice()))
      throw new Error('it is a device');
    checkSize(stats.size);
    if (stats.isFile()) return readFileSync(path);
    const descriptor = path === STANDARD_INPUT ? path : openSync(path, 'r');
    try {
      return readToEnd(descriptor, checkSize);
    } finally {
      if (path !== STANDARD_INPUT) closeSync(descriptor);
    }
  } catch (error) {
    throw new InputError(`${path === STANDARD_INPUT ? 'standard input' : path}: cannot read: ${causeOf(error)}`);
  }
}

function readToEnd(descriptor: number, checkSize: (bytes: number) => void): Buffer {
  const [chunk, chunks] = [Buffer.alloc(CHUNK_BYTES), [] as Buffer[]];
  for (let total = 0, bytes; (bytes = readSync(descriptor, chunk)) > 0;) {
    checkSize((total += bytes));
    chunks.push(Buffer.from(chunk.subarray(0, bytes)));
  }
  return Buffer.concat(chunks);
}

/** A path that a file in `folder` gives. One that Windows wrote is found by its backslashes too. */
export function pathFrom(folder: string, given: string): string {
  const [exact, portable] = [given, given.replaceAll('\\', '/')].map((own) =>
    isAbsolute(own) ? own : join(folder, own),
  );
  return existsSync(exact) || !existsSync(portable) ? exact : portable;
}

/** True for a path like /dev/null or a pipe, which must be written in place because a rename would replace it. */
export function isSpecialFile(path: string): boolean {
  const stats = existsSync(path) ? statSync(path) : undefined;
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** The descriptor that a path like /dev/stdout names, if the shell has opened a file on it. A rename would lose that file. */
function redirectionOf(path: string): number | undefined {
  const [, stream, digits] = /^\/dev\/(?:(stdout|stderr)|fd\/(\d+))$/.exec(path) ?? [];
  if ((stream ?? digits) === undefined || !existsSync(path) || !statSync(path).isFile()) return undefined;
  return stream === undefined ? Number(digits) : stream === 'stdout' ? 1 : 2;
}

/** The descriptor to write to for a path, if it is not to be opened. A socket cannot be. */
export function descriptorOf(path: string): number | undefined {
  return STANDARD_STREAMS.get(path) ?? redirectionOf(path);
}

/** Refuses an output path up front, so that a long run is not lost to a typing mistake. */
export function checkWritable(path: string): void {
  try {
    if (path.endsWith('/') || statSync(path, { throwIfNoEntry: false })?.isDirectory())
      throw new Error('it is a folder');
    if (descriptorOf(path) !== undefined) return;
    accessSync(isSpecialFile(path) ? path : `${dirname(destinationOf(path))}/`, constants.W_OK);
  } catch (error) {
    throw new InputError(`${path}: cannot write: ${causeOf(error)}`);
  }
}

/** Where a write to `path` lands, once links are followed. */
export function destinationOf(path: string): string {
  if (isSpecialFile(path) || redirectionOf(path) !== undefined) return resolve(path);
  if (existsSync(path)) return realpathSync(path);
  return existsSync(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : path;
}

/** A new folder, which the caller removes. */
export function makeTemporaryFolder(prefix: string, mend = 'set TMPDIR to another'): string {
  try {
    return mkdtempSync(join(tmpdir(), prefix));
  } catch (error) {
    throw new InputError(`${tmpdir()}: cannot make a temporary folder: ${causeOf(error)}; ${mend}`);
  }
}

/** Refuses an output that would replace an input. */
export function checkDistinct(output: string, input: string): void {
  const identityOf = (path: string): string | undefined => {
    const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  if (identityOf(output) === undefined || identityOf(output) !== identityOf(input)) return;
  throw new InputError(`${output}: this output would replace the input ${input}; name another file`);
}

/** Refuses an output that cannot be written, or that is among the `inputs`. Only those that are text are paths. */
export function checkOutputs(outputs: readonly string[], inputs: readonly unknown[]): void {
  for (const output of outputs) {
    checkWritable(output);
    for (const input of inputs) if (typeof input === 'string') checkDistinct(output, input);
  }
}

/** Writes a whole file or, on any failure, leaves what was there. */
export function writeUserFile(path: string, data: string | Uint8Array, mode?: number): void {
  try {
    const descriptor = redirectionOf(path);
    if (descriptor !== undefined || isSpecialFile(path)) writeFileSync(descriptor ?? path, data);
    else writeFileAtomic.sync(path, Buffer.from(data), { mode });
  } catch (error) {
    throw new InputError(`${path}: cannot write: ${causeOf(error)}`);
  }
}
