import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, fchmodSync, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { causeOf, errorCode, InputError } from '../../input/errors.js';
import { checkWritable, descriptorOf, isSpecialFile } from '../../input/files.js';
import { writeAll } from './blocking.js';
import { Spool } from './spool.js';

const BUFFER_BYTES = 1 << 20;

/** Writes to a host descriptor at once. When its reader has gone, as `head` does, the rest is dropped. */
export function descriptorSink(
  fd: number,
  name = fd === 2 ? 'standard error' : 'standard output',
): (bytes: Uint8Array) => void {
  let readerGone = false;
  return (bytes) => {
    try {
      if (!readerGone) writeAll(fd, bytes);
    } catch (error) {
      // Node joins a parent to its child with a socket, which has its own way to say this.
      readerGone = errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET';
      if (!readerGone) throw cannotWrite(name, error);
    }
  };
}

interface Destination {
  write(bytes: Uint8Array): void;
  commit?(): void;
  close?(): void;
}

/** A stream of any length that replaces a file only once it is complete. A device or a pipe is written in place. */
export class FileSink {
  private destination: Destination | undefined;

  constructor(private readonly path: string) {
    const fd = descriptorOf(path);
    if (fd !== undefined) {
      this.destination = { write: descriptorSink(fd, fd > 2 ? path : undefined) };
      return;
    }
    checkWritable(path);
    try {
      this.destination = isSpecialFile(path) ? inPlace(path) : staged(path);
    } catch (error) {
      throw cannotWrite(path, error);
    }
  }

  write(bytes: Uint8Array): void {
    if (!this.destination) throw new Error(`${this.path} is written after it was closed`);
    this.destination.write(bytes);
  }

  commit(): void {
    try {
      this.destination?.commit?.();
    } catch (error) {
      throw cannotWrite(this.path, error);
    } finally {
      this.discard();
    }
  }

  /** Does nothing after `commit`, so it can stand in a `finally`. */
  discard(): void {
    this.destination?.close?.();
    this.destination = undefined;
  }
}

function inPlace(path: string): Destination {
  const fd = openSync(path, 'w');
  return { write: descriptorSink(fd, path), close: () => closeSync(fd) };
}

/** A simulation is synchronous and cannot tidy up on Ctrl-C, so the bytes have no name on disk until the commit. */
function staged(path: string): Destination {
  const target = existsSync(path) ? realpathSync(path) : resolve(path);
  const spool = new Spool(BUFFER_BYTES, dirname(target));
  return {
    write: (bytes) => spool.append(bytes),
    commit: () => replaceFile(target, spool),
    close: () => spool.close(),
  };
}

function replaceFile(target: string, spool: Spool): void {
  const temporary = join(dirname(target), `.rfusim-${randomUUID()}`);
  const fd = openSync(temporary, 'wx');
  try {
    if (existsSync(target)) fchmodSync(fd, statSync(target).mode);
    for (let done = 0; done < spool.size; done += BUFFER_BYTES) writeAll(fd, spool.read(done, BUFFER_BYTES));
    renameSync(temporary, target);
  } finally {
    closeSync(fd);
    rmSync(temporary, { force: true });
  }
}

function cannotWrite(name: string, error: unknown): InputError {
  return new InputError(`${name}: cannot write: ${causeOf(error)}`);
}
