import { accessSync, closeSync, constants, fstatSync, openSync, readFileSync, statSync } from 'node:fs';
import { causeOf, InputError } from '../../input/errors.js';
import { readSome } from './blocking.js';
import { type Contents, type DescriptorPool, PinnedFile } from './pinned-file.js';
import { Spool } from './spool.js';

const PULL_BYTES = 1 << 16;

/** Standard input from a file, which the guest may seek in. */
export interface SeekableInput {
  contents: Contents;
  start: number;
}

/** Standard input from a pipe or a terminal. It is neither opened nor read until the guest asks for bytes. */
export class StreamInput {
  private readonly spool = new Spool();
  private fd: number | undefined;
  private ended = false;

  /** Without a `path`, the stream is this process's own. */
  constructor(
    private readonly path: string | undefined,
    private readonly passThrough: boolean,
  ) {}

  /** How a pipe happens to cut its bytes must not show in the instruction count, so a replayed read is always filled. */
  read(position: number, length: number): Uint8Array {
    if (this.passThrough) return this.pull(length);
    while (!this.ended && this.spool.size < position + length) {
      const bytes = this.pull(PULL_BYTES);
      this.spool.append(bytes);
      this.ended = bytes.length === 0;
    }
    return this.spool.read(position, length);
  }

  close(): void {
    if (this.path !== undefined && this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
    this.spool.close();
  }

  private pull(length: number): Uint8Array {
    try {
      this.fd ??= this.path === undefined ? 0 : openSync(this.path, 'r');
      return readSome(this.fd, length);
    } catch (error) {
      throw new InputError(`${this.path ?? 'standard input'}: cannot read: ${causeOf(error)}`);
    }
  }
}

export function inputOf(bytes: Uint8Array): SeekableInput {
  const read = (position: number, length: number): Uint8Array => bytes.subarray(position, position + length);
  return { contents: { size: bytes.length, read }, start: 0 };
}

export function standardInput(
  source: string | Uint8Array | undefined,
  passThrough: boolean,
  pool: DescriptorPool,
): SeekableInput | StreamInput {
  if (source === undefined || source === '/dev/stdin') {
    return redirectedFile() ?? new StreamInput(undefined, passThrough);
  }
  if (typeof source !== 'string') return inputOf(source);
  try {
    const stats = statSync(source);
    if (stats.isDirectory()) throw new Error('it is a folder');
    accessSync(source, constants.R_OK);
    if (!stats.isFile()) return new StreamInput(source, passThrough);
    return { contents: new PinnedFile(source, stats, () => pool.get(source)), start: 0 };
  } catch (error) {
    throw new InputError(`${source}: cannot read: ${causeOf(error)}`);
  }
}

/** The file behind a shell's `< file`. Node cannot ask a descriptor for its offset, so this needs Linux's /proc. */
function redirectedFile(): SeekableInput | undefined {
  try {
    const stats = fstatSync(0);
    const offset = stats.isFile() && /^pos:\s*(\d+)/m.exec(readFileSync('/proc/self/fdinfo/0', 'latin1'));
    return offset
      ? { contents: new PinnedFile('standard input', stats, () => 0), start: Number(offset[1]) }
      : undefined;
  } catch {
    return undefined;
  }
}
