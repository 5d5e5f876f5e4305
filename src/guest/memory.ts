import { GuestError, InputError } from '../input/errors.js';
import { Retired } from '../isa/retired.js';
import { growTo, newMemory, type WasmMemory } from '../kernel/wasm/runtime.js';

export const enum Page {
  Shift = 12,
  Bytes = 4096,
  OffsetMask = 4095,
  Count = 1 << 20,
}

export const enum Permission {
  None = 0,
  Read = 1,
  Write = 2,
  ReadWrite = 3,
  /** Of every page that is not free, even one that allows nothing. */
  Mapped = 4,
  /** Its first contents came from a file. */
  FromFile = 8,
  /** Of a shared mapping, whose contents outlive its pages. */
  Shared = 16,
}

/** Where the interpreter finds things, in bytes. It has its own copies of the x registers and the code. */
export const enum Layout {
  Registers = 0,
  Floats = 256,
  Count = 512,
  /** The address, size and first slot of the code that the last indirect jump went to. */
  Range = 516,
  Spare = 528,
  Slots = Page.Bytes,
  Data = Slots + 4 * Retired.BatchSize,
  Readable = Data + 4 * Retired.BatchSize,
  Writable = Readable + 4 * Page.Count,
  Code = Writable + 4 * Page.Count,
}

/** The words of a slot in `Layout.Code`. */
export const enum Copy {
  Operands,
  Immediate,
  Address,
  /** Not zero where a translation can be entered. */
  Entry,
}

/** The arena follows the code, at a multiple of this, so that most programs can share one interpreter. */
const ARENA_ALIGNMENT = 16 << 20;
const FIRST_ARENA_BYTES = 256 * Page.Bytes;

/** Offsets into the arena are signed words. */
export const MAX_MEMORY_MIB = 2040;

/** An access to an address that is not mapped for it. The machine adds the PC and the function. */
export class MemoryFault extends Error {
  constructor(
    readonly address: number,
    readonly access: 'load' | 'store',
    readonly permission: Permission,
  ) {
    super('memory fault');
  }
}

/**
 * The guest's 32-bit address space. A page gets its place in one growing arena when it is first touched, so the host
 * pays only for what the guest uses.
 */
export class Memory {
  readonly backing: WasmMemory;
  readonly arenaStart: number;
  /** Any slow access may replace these views, and the old ones are then empty. This is all before the arena, from the x registers on. */
  header!: Int32Array;
  /** The f registers. */
  floats!: DataView;
  /** A batch's arrays. */
  slots!: Int32Array;
  data!: Int32Array;

  /** Page number → arena offset, or 0 where an access must take the slow path. */
  private readable!: Int32Array;
  private writable!: Int32Array;
  private bytes!: Uint8Array;
  private readonly permissions = new Uint8Array(Page.Count);
  private readonly freed: number[] = [];
  /** Page number → arena offset, for the pages that have contents and may not be read. */
  private readonly hidden = new Map<number, number>();
  private usedBytes: number = Page.Bytes;

  /** `limitMiB` bounds the pages that the guest touches. */
  constructor(
    private readonly limitMiB: number,
    codeBytes = 0,
  ) {
    if (!Number.isInteger(limitMiB) || limitMiB < 1 || limitMiB > MAX_MEMORY_MIB) {
      throw new InputError(`guest.memoryMiB is ${limitMiB}; give a whole number from 1 to ${MAX_MEMORY_MIB}`);
    }
    this.arenaStart = Math.ceil((Layout.Code + codeBytes) / ARENA_ALIGNMENT) * ARENA_ALIGNMENT;
    this.backing = newMemory(this.arenaStart + FIRST_ARENA_BYTES);
    this.makeViews();
  }

  /** Adds `permission` to every page that the range touches. New pages read as zero. */
  map(start: number, size: number, permission: Permission): void {
    for (const page of pagesOf(start, size)) {
      this.put(page, this.permissions[page] | permission | Permission.Mapped, this.take(page));
    }
  }

  /** Maps the free pages of a range for reading and writing. */
  mapFree(start: number, size: number): void {
    for (const page of pagesOf(start, size)) this.permissions[page] ||= Permission.Mapped | Permission.ReadWrite;
  }

  /** Replaces what the pages of a mapped range allow, and keeps their contents. */
  protect(start: number, size: number, permission: Permission): void {
    for (const page of pagesOf(start, size)) {
      this.put(page, (this.permissions[page] & ~Permission.ReadWrite) | permission, this.take(page));
    }
  }

  /** Moves whole pages to a free range. */
  move(from: number, to: number, size: number): void {
    for (const page of pagesOf(from, size)) {
      this.put(page + (to - from) / Page.Bytes, this.permissions[page], this.take(page));
      this.permissions[page] = Permission.None;
    }
  }

  /** Drops every page that the range touches, with its contents. */
  unmap(start: number, size: number): void {
    for (const page of pagesOf(start, size)) {
      const offset = this.take(page);
      if (offset !== 0) this.freed.push(offset);
      this.permissions[page] = Permission.None;
    }
  }

  permissionAt(address: number): Permission {
    return this.permissions[address >>> Page.Shift];
  }

  /** The start of the highest free `size` bytes from `floor` to `ceiling`. All three are in whole pages. */
  highestGap(size: number, floor: number, ceiling: number): number | undefined {
    const pages = this.permissions.subarray(floor / Page.Bytes, ceiling / Page.Bytes);
    for (let end = pages.length; end >= size / Page.Bytes;) {
      end = pages.lastIndexOf(Permission.None, end - 1) + 1;
      const wanted = end - size / Page.Bytes;
      while (end > wanted && pages[end - 1] === Permission.None) end--;
      if (end === wanted) return floor + end * Page.Bytes;
    }
    return undefined;
  }

  /** True if no page of the range is mapped. */
  isFree(start: number, size: number): boolean {
    for (const page of pagesOf(start, size)) if (this.permissions[page] !== 0) return false;
    return true;
  }

  /** True if every page of the range allows `permission`. */
  allows(start: number, size: number, permission: Permission): boolean {
    if ((start >>> 0) + size > 2 ** 32) return false;
    for (const page of pagesOf(start, size)) if ((this.permissions[page] & permission) !== permission) return false;
    return true;
  }

  /** Loads 1, 2 or 4 bytes at any alignment, zero-extended to a signed word. */
  load(address: number, size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) {
      const offset = this.locate(address + i, Permission.Read);
      value |= this.bytes[offset] << (8 * i);
    }
    return value;
  }

  store(address: number, size: number, value: number): void {
    for (let i = 0; i < size; i++) {
      const offset = this.locate(address + i, Permission.Write);
      this.bytes[offset] = value >> (8 * i);
    }
  }

  /** A copy of a range. */
  read(address: number, size: number): Uint8Array {
    const out = new Uint8Array(size);
    for (let done = 0; done < size;) {
      const offset = this.locate(address + done, Permission.Read);
      const length = Math.min(size - done, Page.Bytes - (offset & Page.OffsetMask));
      out.set(this.bytes.subarray(offset, offset + length), done);
      done += length;
    }
    return out;
  }

  /** Copies `data` in. The loader passes `Permission.Read` to fill read-only pages. */
  write(address: number, data: Uint8Array, needs: Permission = Permission.Write): void {
    for (let done = 0; done < data.length;) {
      const offset = this.locate(address + done, needs);
      const length = Math.min(data.length - done, Page.Bytes - (offset & Page.OffsetMask));
      this.bytes.set(data.subarray(done, done + length), offset);
      done += length;
    }
  }

  /** Takes a page's contents from it. Gives their arena offset, or 0 if it has none. */
  private take(page: number): number {
    const offset = this.readable[page] || (this.hidden.get(page) ?? 0);
    if (offset === 0) return 0;
    this.readable[page] = this.writable[page] = 0;
    this.hidden.delete(page);
    return offset;
  }

  private put(page: number, permission: Permission, offset: number): void {
    this.permissions[page] = permission;
    if (offset === 0) return;
    if (permission & Permission.Read) this.readable[page] = offset;
    else this.hidden.set(page, offset);
    if (permission & Permission.Write) this.writable[page] = offset;
  }

  private locate(address: number, needs: Permission): number {
    const page = address >>> Page.Shift;
    const permission = this.permissions[page];
    if ((permission & needs) === 0) {
      throw new MemoryFault(address >>> 0, needs === Permission.Write ? 'store' : 'load', permission);
    }
    if (this.readable[page] === 0) this.put(page, permission, this.allocate());
    return this.readable[page] + (address & Page.OffsetMask);
  }

  private makeViews(): void {
    const { buffer } = this.backing;
    this.header = new Int32Array(buffer, 0, this.arenaStart / 4);
    this.readable = new Int32Array(buffer, Layout.Readable, Page.Count);
    this.writable = new Int32Array(buffer, Layout.Writable, Page.Count);
    [this.slots, this.data] = [Layout.Slots, Layout.Data].map((at) => new Int32Array(buffer, at, Retired.BatchSize));
    this.floats = new DataView(buffer, Layout.Floats, 32 * 8);
    this.bytes = new Uint8Array(buffer, this.arenaStart);
  }

  private allocate(): number {
    const reused = this.freed.pop();
    if (reused !== undefined) {
      this.bytes.fill(0, reused, reused + Page.Bytes);
      return reused;
    }
    const limitBytes = this.limitMiB * 2 ** 20 + Page.Bytes;
    if (this.usedBytes === limitBytes) {
      const mend = this.limitMiB < MAX_MEMORY_MIB ? 'raise guest.memoryMiB' : 'no guest can have more';
      throw new GuestError(`the program uses more than ${this.limitMiB} MiB of memory; ${mend}`);
    }
    if (this.usedBytes === this.bytes.length) {
      growTo(this.backing, this.arenaStart + Math.min(2 * this.usedBytes, limitBytes));
      this.makeViews();
    }
    this.usedBytes += Page.Bytes;
    return this.usedBytes - Page.Bytes;
  }
}

export function pageCeiling(address: number): number {
  return Math.ceil(address / Page.Bytes) * Page.Bytes;
}

function* pagesOf(start: number, size: number): Generator<number> {
  if (size === 0) return;
  const last = Math.min(Math.floor(((start >>> 0) + size - 1) / Page.Bytes), Page.Count - 1);
  for (let page = start >>> Page.Shift; page <= last; page++) yield page;
}
