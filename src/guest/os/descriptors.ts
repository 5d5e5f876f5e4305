import { wordsOf } from '../../isa/elf-write.js';
import { type Memory, Permission } from '../memory.js';
import { Errno, fail } from './errno.js';
import { type Handle, Open, Whence } from './handles.js';
import { DESCRIPTOR_LIMIT } from './identity.js';
import type { Contents } from './pinned-file.js';
import { checkSpan, copyIn, copyOut, longOf, type Span } from './pointers.js';

/** A transfer of any size passes through the host in pieces of this size. */
const CHUNK_BYTES = 1 << 20;
/** Linux's cap on one transfer, which keeps its count from reading as an error. */
const TRANSFER_LIMIT_BYTES = 0x7ffff000;
const enum Control {
  Duplicate = 0,
  GetDescriptorFlags = 1,
  SetDescriptorFlags = 2,
  GetFlags = 3,
  SetFlags = 4,
  DuplicateCloseOnExec = 1030,
}
/** Each has a form with 32-bit offsets, one with 64-bit offsets, and one for an open file. The setters may also wait. */
const GET_LOCK = [5, 12, 36];
const SET_LOCK = [6, 7, 13, 14, 37, 38];
/** F_UNLCK, as the half-word with which a `struct flock` starts. */
const UNLOCKED = Uint8Array.of(2, 0);
const enum Request {
  BytesLeft = 0x541b,
  KeepOnExec = 0x5450,
  CloseOnExec = 0x5451,
}
const LAST_ADVICE = 5;

/** The descriptor table, and the calls that work on a descriptor. */
export class Descriptors {
  /** It has no effect, since nothing can be executed, but a program may read it back. */
  private readonly closeOnExec = new Set<number>();

  constructor(
    private readonly memory: Memory,
    private readonly handles: (Handle | undefined)[],
  ) {}

  get(fd: number): Handle {
    return this.handles[fd] ?? fail(Errno.EBADF);
  }

  /** Takes the lowest free number first, so that a full table stops `open` from making or truncating a file. */
  add(open: () => Handle, flags = 0, lowest = 0): number {
    let fd = lowest;
    while (this.handles[fd] !== undefined) fd++;
    if (fd === DESCRIPTOR_LIMIT) fail(Errno.EMFILE);
    const handle = (this.handles[fd] = open());
    if (flags & Open.NonBlocking) handle.isNonBlocking = true;
    if (flags & Open.CloseOnExec) this.closeOnExec.add(fd);
    return fd;
  }

  close(fd: number): number {
    const handle = this.get(fd);
    this.handles[fd] = undefined;
    this.closeOnExec.delete(fd);
    if (!this.handles.includes(handle)) handle.close?.();
    return 0;
  }

  dup(fd: number, flags = 0, lowest = 0): number {
    const handle = this.get(fd);
    if (lowest >>> 0 >= DESCRIPTOR_LIMIT) fail(Errno.EINVAL);
    return this.add(() => handle, flags, lowest);
  }

  dup3(fd: number, target: number, flags: number): number {
    if (fd === target || flags & ~Open.CloseOnExec) fail(Errno.EINVAL);
    if (target >>> 0 >= DESCRIPTOR_LIMIT) fail(Errno.EBADF);
    this.get(fd);
    if (this.handles[target] !== undefined) this.close(target);
    return this.dup(fd, flags, target);
  }

  fcntl(fd: number, command: Control, argument: number): number {
    const handle = this.get(fd);
    if (GET_LOCK.includes(command) || SET_LOCK.includes(command)) {
      // There is no other process to hold a lock.
      copyIn(this.memory, argument, UNLOCKED.length);
      if (GET_LOCK.includes(command)) copyOut(this.memory, argument, UNLOCKED);
      return 0;
    }
    switch (command) {
      case Control.Duplicate:
        return this.dup(fd, 0, argument);
      case Control.DuplicateCloseOnExec:
        return this.dup(fd, Open.CloseOnExec, argument);
      case Control.GetDescriptorFlags:
        return +this.closeOnExec.has(fd);
      case Control.SetDescriptorFlags:
        if (argument & 1) this.closeOnExec.add(fd);
        else this.closeOnExec.delete(fd);
        return 0;
      case Control.GetFlags: {
        const access = !handle.write ? Open.ReadOnly : handle.read ? Open.ReadWrite : Open.WriteOnly;
        return access | (handle.appends ? Open.Append : 0) | (handle.isNonBlocking ? Open.NonBlocking : 0);
      }
      case Control.SetFlags:
        handle.appends = (argument & Open.Append) !== 0;
        handle.isNonBlocking = (argument & Open.NonBlocking) !== 0;
        return 0;
      default:
        return fail(Errno.EINVAL);
    }
  }

  /** For `mmap`. */
  contents(fd: number): Contents {
    const handle = this.get(fd);
    return handle.read ? (handle.contents ?? fail(Errno.ENODEV)) : fail(Errno.EACCES);
  }

  truncate(fd: number, size: bigint): number {
    const handle = this.get(fd);
    if (size < 0 || !handle.resize) fail(Errno.EINVAL);
    handle.resize(Number(size));
    return 0;
  }

  /** Files reach the disk only after the run, so there is nothing to wait for. */
  sync(fd: number): number {
    const handle = this.get(fd);
    return handle.contents || handle.folder !== undefined ? 0 : fail(Errno.EINVAL);
  }

  advise(fd: number, advice: number): number {
    if (!this.get(fd).seek) fail(Errno.ESPIPE);
    return advice >>> 0 > LAST_ADVICE ? fail(Errno.EINVAL) : 0;
  }

  /** Reads or writes at `offset`, and leaves the descriptor's own position alone. */
  transferAt(direction: 'read' | 'write', fd: number, spans: readonly Span[], offset: bigint): number {
    const position = this.seek(fd, 0n, Whence.Current);
    this.seek(fd, offset, Whence.Start);
    try {
      return this[direction](fd, spans);
    } finally {
      this.seek(fd, BigInt(position), Whence.Start);
    }
  }

  /** Gives the new position. */
  seek(fd: number, offset: bigint, whence: number): number {
    return this.get(fd).seek?.(offset, whence) ?? fail(Errno.ESPIPE);
  }

  read(fd: number, spans: readonly Span[]): number {
    const handle = this.get(fd);
    if (!handle.read) fail(Errno.EBADF);
    const wanted = this.checkedLength(spans, Permission.Write);
    if (handle.folder !== undefined) fail(Errno.EISDIR);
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
    const position = this.seek(fd, longOf(offsetLow, offsetHigh), whence);
    const result = Buffer.alloc(8);
    result.writeBigUInt64LE(BigInt(position));
    copyOut(this.memory, resultAddress, result);
    return 0;
  }

  /** Nothing is a terminal, so that a program buffers its output in the same way wherever it is run. */
  ioctl(fd: number, request: Request, address: number): number {
    const { contents } = this.get(fd);
    if (request === Request.KeepOnExec || request === Request.CloseOnExec)
      return this.fcntl(fd, Control.SetDescriptorFlags, +(request === Request.CloseOnExec));
    if (request !== Request.BytesLeft || contents === undefined) fail(Errno.ENOTTY);
    copyOut(this.memory, address, wordsOf([contents.size - this.seek(fd, 0n, Whence.Current)]));
    return 0;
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
