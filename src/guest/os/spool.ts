import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { causeOf, InputError } from '../../input/errors.js';
import { readAt, writeAll } from './blocking.js';

/**
 * An append-only byte store. The newest bytes are in memory and the rest in a file in `folder` that has no name, so
 * nothing is left behind however the process ends.
 */
export class Spool {
  private tail: Uint8Array | undefined;
  private tailBytes = 0;
  private fileBytes = 0;
  private fd: number | undefined;

  constructor(
    private readonly memoryBytes = 4 * 2 ** 20,
    private readonly folder = tmpdir(),
  ) {}

  get size(): number {
    return this.fileBytes + this.tailBytes;
  }

  append(bytes: Uint8Array): void {
    this.tail ??= new Uint8Array(this.memoryBytes);
    for (let done = 0; done < bytes.length;) {
      if (this.tailBytes === this.memoryBytes) this.spill(this.tail);
      const piece = bytes.subarray(done, done + this.memoryBytes - this.tailBytes);
      this.tail.set(piece, this.tailBytes);
      this.tailBytes += piece.length;
      done += piece.length;
    }
  }

  /** A copy of a range, cut short at the end of the store. */
  read(position: number, length: number): Uint8Array {
    const end = Math.min(position + length, this.size);
    const bytes = new Uint8Array(Math.max(0, end - position));
    const split = Math.min(Math.max(position, this.fileBytes), end);
    if (this.fd !== undefined && position < split) bytes.set(readAt(this.fd, position, split - position));
    if (this.tail && split < end) {
      bytes.set(this.tail.subarray(split - this.fileBytes, end - this.fileBytes), split - position);
    }
    return bytes;
  }

  /** Drops the contents. */
  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = this.tail = undefined;
    this.fileBytes = this.tailBytes = 0;
  }

  private spill(tail: Uint8Array): void {
    try {
      if (this.fd === undefined) {
        const path = join(this.folder, `.rfusim-${randomUUID()}`);
        this.fd = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeAll(this.fd, tail);
    } catch (error) {
      throw new InputError(`${this.folder}: cannot write a temporary file: ${causeOf(error)}`);
    }
    this.fileBytes += tail.length;
    this.tailBytes = 0;
  }
}
