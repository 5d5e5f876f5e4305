import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, type Stats } from 'node:fs';
import { causeOf, InputError } from '../../input/errors.js';
import { readAt } from './blocking.js';

const OPEN_LIMIT = 16;
const HASH_CHUNK_BYTES = 1 << 20;

/** Bytes that can be read by position. A read falls short only at the end. */
export interface Contents {
  readonly size: number;
  read(position: number, length: number): Uint8Array;
}

/** The host's descriptors for input files: a few at a time, however many the guest holds open. */
export class DescriptorPool {
  private readonly open = new Map<string, number>();

  get(path: string): number {
    let fd = this.open.get(path);
    if (fd === undefined) {
      if (this.open.size === OPEN_LIMIT) this.close();
      // Without O_NONBLOCK, a FIFO that has since taken the file's place would hang us.
      fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      this.open.set(path, fd);
    }
    return fd;
  }

  close(): void {
    for (const fd of this.open.values()) closeSync(fd);
    this.open.clear();
  }
}

/** A host file as it was when first seen. If it changes, reads fail, because executions would no longer agree. */
export class PinnedFile implements Contents {
  readonly size: number;
  private readonly version: string;

  constructor(
    private readonly name: string,
    stats: Stats,
    private readonly descriptor: () => number,
  ) {
    this.size = stats.size;
    this.version = versionOf(stats);
  }

  read(position: number, length: number): Uint8Array {
    try {
      const fd = this.descriptor();
      const bytes = readAt(fd, position, Math.max(0, Math.min(length, this.size - position)));
      if (versionOf(fstatSync(fd)) !== this.version) throw new Error('it changed during the run; run again');
      return bytes;
    } catch (error) {
      throw new InputError(`${this.name}: cannot read: ${causeOf(error)}`);
    }
  }

  sha256(): string {
    const hash = createHash('sha256');
    for (let done = 0; done < this.size; done += HASH_CHUNK_BYTES) hash.update(this.read(done, HASH_CHUNK_BYTES));
    return hash.digest('hex');
  }
}

function versionOf(stats: Stats): string {
  return `${stats.dev} ${stats.ino} ${stats.size} ${stats.mtimeMs}`;
}
