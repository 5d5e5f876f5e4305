import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError } from '../../input/errors.js';
import { isSpecialFile, writeUserFile } from '../../input/files.js';
import { isWithin } from './paths.js';

/** All that an execution leaves behind. */
export interface GuestOutput {
  exitCode: number;
  stdoutSha256: string;
  stderrSha256: string;
  /** The final content of each file that was written, by its path from the guest's folder. */
  files: ReadonlyMap<string, Uint8Array>;
}

/** Names the first thing in which two executions differ, if there is one. */
export function differenceOf(a: GuestOutput, b: GuestOutput): string | undefined {
  if (a.stdoutSha256 !== b.stdoutSha256) return 'standard output';
  if (a.stderrSha256 !== b.stderrSha256) return 'standard error';
  if (a.exitCode !== b.exitCode) return 'the exit code';
  for (const path of new Set([...a.files.keys(), ...b.files.keys()])) {
    const [first, second] = [a.files.get(path), b.files.get(path)];
    if (!first || !second || Buffer.compare(first, second) !== 0) return `file ${path}`;
  }
  return undefined;
}

/** The same output with each file's content replaced by its hash, for keeping. */
export function digestOf(output: GuestOutput): GuestOutput {
  const hash = (bytes: Uint8Array): Uint8Array => createHash('sha256').update(bytes).digest();
  return { ...output, files: new Map([...output.files].map(([path, bytes]) => [path, hash(bytes)])) };
}

/** Writes the guest's files under `outDir`, each whole or not at all. A refused path stops it before any is written. */
export function saveFiles(output: GuestOutput, outDir: string): void {
  const placed = [...output.files].map(([path, bytes]) => ({ place: preparePlace(outDir, path), bytes }));
  for (const { place, bytes } of placed) writeUserFile(place, bytes);
}

/** Makes the folders on the way to `path`, and gives its host path with every link resolved. */
function preparePlace(outDir: string, path: string): string {
  try {
    mkdirSync(outDir, { recursive: true });
    const root = realpathSync(outDir);
    const names = path.split('/');
    let place = root;
    for (const [index, name] of names.entries()) {
      place = join(place, name);
      const stats = lstatSync(place, { throwIfNoEntry: false });
      if (stats?.isSymbolicLink()) place = realpathSync(place);
      if (!isWithin(root, place)) throw new Error(`it leads out of ${outDir}`);
      if (!stats && index < names.length - 1) mkdirSync(place);
    }
    if (isSpecialFile(place)) throw new Error('it is not a regular file');
    if (lstatSync(place, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    return place;
  } catch (error) {
    throw new InputError(`${join(outDir, path)}: cannot write: ${causeOf(error)}`);
  }
}
