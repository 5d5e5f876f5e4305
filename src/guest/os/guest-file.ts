import { GuestError } from '../../input/errors.js';
import type { Contents } from './pinned-file.js';

/** The bound on the sum of the sizes of the files that an execution has written and still has. */
export class Quota {
  private usedBytes = 0;

  constructor(readonly limitMiB: number) {}

  /** A negative amount is given back. */
  charge(bytes: number): void {
    if (this.usedBytes + bytes > this.limitMiB * 2 ** 20) {
      throw new GuestError(`the program writes more than ${this.limitMiB} MiB of files; raise guest.outputMiB`);
    }
    this.usedBytes += bytes;
  }
}

/** A regular file in one execution. It reads through to its original on disk until it is changed. */
export class GuestFile implements Contents {
  private buffer: Uint8Array = new Uint8Array(0);
  private usedBytes = 0;
  /** Its name and its descriptors: an unlinked file lives on while it is open. */
  private holders = 1;

  constructor(
    private readonly quota: Quota,
    private original?: Contents,
  ) {}

  get size(): number {
    return this.original?.size ?? this.usedBytes;
  }

  /** The content, or undefined if it is still the disk's. */
  get written(): Uint8Array | undefined {
    return this.original ? undefined : this.buffer.subarray(0, this.usedBytes);
  }

  read(position: number, length: number): Uint8Array {
    return (
      this.original?.read(position, length) ??
      this.buffer.subarray(position, Math.min(position + length, this.usedBytes))
    );
  }

  write(position: number, bytes: Uint8Array): void {
    this.detach();
    const end = position + bytes.length;
    if (end > this.usedBytes) {
      this.quota.charge(end - this.usedBytes);
      this.usedBytes = end;
    }
    if (end > this.buffer.length) {
      const grown = new Uint8Array(Math.min(2 * end, this.quota.limitMiB * 2 ** 20));
      grown.set(this.buffer);
      this.buffer = grown;
    }
    this.buffer.set(bytes, position);
  }

  truncate(): void {
    this.quota.charge(-this.usedBytes);
    this.buffer = new Uint8Array(0);
    this.usedBytes = 0;
    this.original = undefined;
  }

  /** Cuts the file, or fills it up with zeros. */
  resize(size: number): void {
    if (size === 0) return this.truncate();
    this.write(size, new Uint8Array(0));
    this.quota.charge(size - this.usedBytes);
    this.buffer.fill(0, size, this.usedBytes);
    this.usedBytes = size;
  }

  /** Copies the original into memory, which makes the file a part of the output. */
  detach(): void {
    if (!this.original) return;
    this.quota.charge(this.original.size);
    this.usedBytes = this.original.size;
    this.buffer = this.original.read(0, this.usedBytes);
    this.original = undefined;
  }

  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders === 0) this.truncate();
  }
}
