import { accessSync, constants, existsSync, mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { causeOf, InputError } from './errors.js';

/** Reads a user's file whole, refusing one over `limitMiB` before any of it is read. */
export function readUserFile(path: string, limitMiB: number): Buffer {
  try {
    const stats = statSync(path);
    if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error('it is a device');
    if (stats.size > limitMiB * 2 ** 20) throw new Error(`it is over the limit of ${limitMiB} MiB`);
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: cannot read: ${causeOf(error)}`);
  }
}

/** True for a path like /dev/null or a pipe, which must be written in place because a rename would replace it. */
export function isSpecialFile(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Refuses an output path up front, so that a long run is not lost to a typing mistake. */
export function checkWritable(path: string): void {
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    accessSync(isSpecialFile(path) ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`${path}: cannot write: ${causeOf(error)}`);
  }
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

/** Writes a whole file or, on any failure, leaves what was there. */
export function writeUserFile(path: string, data: string | Uint8Array, mode?: number): void {
  try {
    if (isSpecialFile(path)) writeFileSync(path, data);
    else writeFileAtomic.sync(path, Buffer.from(data), { mode });
  } catch (error) {
    throw new InputError(`${path}: cannot write: ${causeOf(error)}`);
  }
}
