import { type Memory, Permission } from '../memory.js';
import { Errno, fail } from './errno.js';
import type { Handle } from './handles.js';
import { checkSpan, copyOut, type Span } from './pointers.js';

const DESCRIPTOR_LIMIT = 1024;
/** A transfer of any size passes through the host in pieces of this size. */
const CHUNK_BYTES = 1 << 20;
/** Linux's cap on one transfer, which keeps its count from reading as an error. */
const TRANSFER_LIMIT_BYTES = 0x7ffff000;

/** The descriptor table, and the calls that work on a descriptor. */
export class Descriptors {
  constructor(
    private readonly memory: Memory,
    private readonly handles: (Handle | undefined)[],
  ) {}

  get(fd: number): Handle {
    return this.handles[fd] ?? fail(Errno.EBADF);
  }

  /** Takes the lowest free number first, so that a full table stops `open` from making or truncating a file. */
  add(open: () => Handle): number {
    const free = this.handles.indexOf(undefined);
    const fd = free < 0 ? this.handles.length : free;
    if (fd === DESCRIPTOR_LIMIT) fail(Errno.EMFILE);
    this.handles[fd] = open();
    return fd;
  }

  close(fd: number): number {
    this.get(fd).close?.();
    this.handles[fd] = undefined;
    return 0;
  }

  read(fd: number, spans: readonly Span[]): number {
    const handle = this.get(fd);
    if (!handle.read) fail(Errno.EBADF);
    const wanted = this.checkedLength(spans, Permission.Write);
    const room = new Pieces(spans);
    let done = 0;
    while (done < wanted) {
      // One read serves all the spans, because a second might wait on a stream although bytes are already in hand.
      const bytes = handle.read(Math.min(wanted - done, CHUNK_BYTES));
      for (let placed = 0; placed < bytes.length;) {
        const { address, length } = room.take(bytes.length - placed);
        this.memory.write(address, bytes.subarray(placed, placed + length));
        placed += length;
      }
      done += bytes.length;
      if (bytes.length < CHUNK_BYTES) break;
    }
    return done;
  }

  write(fd: number, spans: readonly Span[]): number {
    const handle = this.get(fd);
    if (!handle.write) fail(Errno.EBADF);
    const wanted = this.checkedLength(spans, Permission.Read);
    const source = new Pieces(spans);
    for (let done = 0; done < wanted;) {
      const { address, length } = source.take(Math.min(wanted - done, CHUNK_BYTES));
      handle.write(this.memory.read(address, length));
      done += length;
    }
    return wanted;
  }

  llseek(fd: number, offsetHigh: number, offsetLow: number, resultAddress: number, whence: number): number {
    const offset = (BigInt(offsetHigh) << 32n) | BigInt(offsetLow >>> 0);
    const position = this.get(fd).seek?.(offset, whence) ?? fail(Errno.ESPIPE);
    const result = Buffer.alloc(8);
    result.writeBigUInt64LE(BigInt(position));
    copyOut(this.memory, resultAddress, result);
    return 0;
  }

  /** Nothing is a terminal, so that a program buffers its output in the same way wherever it is run. */
  ioctl(fd: number): number {
    this.get(fd);
    return -Errno.ENOTTY;
  }

  private checkedLength(spans: readonly Span[], permission: Permission): number {
    let total = 0;
    for (const span of spans) {
      checkSpan(this.memory, span, permission);
      total += span.length;
    }
    return Math.min(total, TRANSFER_LIMIT_BYTES);
  }
}

/** Deals out a list of spans from its start. */
class Pieces {
  private index = 0;
  private usedBytes = 0;

  constructor(private readonly spans: readonly Span[]) {}

  /** The next contiguous piece, of 1 to `limitBytes` bytes. Some must be left. */
  take(limitBytes: number): Span {
    for (; this.usedBytes === this.spans[this.index].length; this.index++) this.usedBytes = 0;
    const { address, length } = this.spans[this.index];
    const piece = { address: address + this.usedBytes, length: Math.min(length - this.usedBytes, limitBytes) };
    this.usedBytes += piece.length;
    return piece;
  }
}
