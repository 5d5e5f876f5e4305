import { GuestError } from '../../input/errors.js';
import type { Range } from '../../isa/elf.js';
import { type Memory, Page, pageCeiling, Permission } from '../memory.js';
import type { Descriptors } from './descriptors.js';
import { Errno, fail } from './errno.js';

const enum Protection {
  Write = 2,
  Any = 7,
  /** With PROT_SEM, which means nothing. */
  Known = 15,
}

const enum MapFlag {
  Private = 2,
  SharedValidated = 3,
  TypeMask = 15,
  Fixed = 0x10,
  Anonymous = 0x20,
  FixedNoReplace = 0x100000,
}

const enum Remap {
  MayMove = 1,
  Fixed = 2,
}

const enum Sync {
  Later = 1,
  Now = 4,
  Known = 7,
}

const ADVICE_DONT_NEED = 4;
/** Linux's advice runs from 0 to `ADVICE_DONT_NEED`, and between these. */
const LATER_ADVICE = [8, 25];
/** Linux's mmap_min_addr. */
const LOWEST_ADDRESS = 0x10000;
/** An address any higher would read as an error number. */
const HIGHEST_END = 2 ** 32 - Page.Bytes;

export interface Layout {
  /** Where the heap starts. */
  readonly programBreak: number;
  /** New mappings go in the highest gap below this. */
  readonly mappingsTop: number;
  /** The program's read-only segments, which the interpreter and our compiler take to be constant. */
  readonly constants: readonly Range[];
}

/** The calls that map memory. Addresses and lengths are unsigned. */
export class Mappings {
  constructor(
    private readonly memory: Memory,
    private readonly descriptors: Descriptors,
    private readonly layout: Layout,
  ) {}

  /** A file is copied in, so the mapping does not see later writes to it. */
  mmap(hint: number, length: number, protection: number, flags: number, fd: number, pageOffset: number): number {
    const type: MapFlag = flags & MapFlag.TypeMask;
    if (length === 0 || !type || type > MapFlag.SharedValidated) fail(Errno.EINVAL);
    const isShared = type !== MapFlag.Private;
    const size = pageCeiling(length);
    const file = flags & MapFlag.Anonymous ? undefined : this.descriptors.contents(fd);
    if (file && protection & Protection.Write && isShared)
      throw new GuestError('a shared, writable mapping of a file is unsupported; write the file with `write`');
    const address = flags & (MapFlag.Fixed | MapFlag.FixedNoReplace) ? this.clear(hint, size, flags) : this.place(size);
    this.memory.map(
      address,
      size,
      Permission.Read | (file ? Permission.FromFile : 0) | (isShared ? Permission.Shared : 0),
    );
    for (let done = 0; file && done < size && pageOffset * Page.Bytes + done < file.size; done += Page.Bytes) {
      this.memory.write(address + done, file.read(pageOffset * Page.Bytes + done, Page.Bytes), Permission.Read);
    }
    this.memory.protect(address, size, permissionOf(protection));
    return address;
  }

  munmap(address: number, length: number): number {
    if (address % Page.Bytes !== 0 || length === 0 || address + length > 2 ** 32) fail(Errno.EINVAL);
    this.checkVariable(address, length);
    this.memory.unmap(address, length);
    return 0;
  }

  mremap(address: number, oldLength: number, newLength: number, flags: number, wanted: number): number {
    const isFixed = flags === (Remap.MayMove | Remap.Fixed);
    if (address % Page.Bytes !== 0 || oldLength === 0 || newLength === 0 || (flags & ~Remap.MayMove && !isFixed))
      fail(Errno.EINVAL);
    const { memory } = this;
    const [oldSize, newSize] = [pageCeiling(oldLength), pageCeiling(newLength)];
    if (!memory.allows(address, oldSize, Permission.Mapped)) fail(Errno.EFAULT);
    this.checkVariable(address, oldSize);
    if (isFixed && wanted < address + oldSize && address < wanted + newSize) fail(Errno.EINVAL);
    let target = isFixed ? this.clear(wanted, newSize, MapFlag.Fixed) : address;
    if (newSize <= oldSize) {
      memory.unmap(address + newSize, oldSize - newSize);
      if (isFixed) memory.move(address, target, newSize);
      return target;
    }
    const permission = memory.permissionAt(address + oldSize - 1);
    if (permission & Permission.FromFile) throw new GuestError('growing a mapping of a file is unsupported');
    const limit = address < this.layout.mappingsTop ? this.layout.mappingsTop : HIGHEST_END;
    if (!isFixed && (address + newSize > limit || !memory.isFree(address + oldSize, newSize - oldSize)))
      target = flags & Remap.MayMove ? this.place(newSize) : fail(Errno.ENOMEM);
    if (target !== address) memory.move(address, target, oldSize);
    memory.map(target + oldSize, newSize - oldSize, permission);
    return target;
  }

  mprotect(address: number, length: number, protection: number): number {
    if (protection & ~Protection.Known) fail(Errno.EINVAL);
    this.checkMapped(address, length);
    const permission = permissionOf(protection);
    if (permission !== Permission.Read) this.checkVariable(address, length);
    this.memory.protect(address, length, permission);
    return 0;
  }

  /** No mapping is written back, so this only tells whether the range is mapped. */
  msync(address: number, length: number, flags: number): number {
    if (flags & ~Sync.Known || (flags & Sync.Later && flags & Sync.Now)) fail(Errno.EINVAL);
    this.checkMapped(address, length);
    return 0;
  }

  /** Only MADV_DONTNEED changes what the program reads: private pages are zero again. */
  madvise(address: number, length: number, advice: number): number {
    if (advice >>> 0 > ADVICE_DONT_NEED && (advice < LATER_ADVICE[0] || advice > LATER_ADVICE[1])) fail(Errno.EINVAL);
    this.checkMapped(address, length);
    if (advice !== ADVICE_DONT_NEED) return 0;
    for (let page = address; page < address + length; page += Page.Bytes) {
      const permission = this.memory.permissionAt(page);
      if (permission & Permission.Shared) continue;
      if (permission & Permission.FromFile) throw new GuestError('MADV_DONTNEED on the pages of a file is unsupported');
      this.memory.unmap(page, Page.Bytes);
      this.memory.map(page, Page.Bytes, permission);
    }
    return 0;
  }

  private checkMapped(address: number, length: number): void {
    if (address % Page.Bytes !== 0) fail(Errno.EINVAL);
    if (!this.memory.allows(address, length, Permission.Mapped)) fail(Errno.ENOMEM);
  }

  /** It stays above the program, below which our compiler adds segments, so a rewritten file gets the same address. */
  private place(size: number): number {
    const { programBreak, mappingsTop } = this.layout;
    const floor = programBreak < mappingsTop ? Math.max(programBreak, LOWEST_ADDRESS) : LOWEST_ADDRESS;
    return this.memory.highestGap(size, floor, mappingsTop) ?? fail(Errno.ENOMEM);
  }

  private clear(address: number, size: number, flags: number): number {
    if (address % Page.Bytes !== 0) fail(Errno.EINVAL);
    if (address < LOWEST_ADDRESS) fail(Errno.EPERM);
    if (address + size > HIGHEST_END) fail(Errno.ENOMEM);
    if (flags & MapFlag.FixedNoReplace && !this.memory.isFree(address, size)) fail(Errno.EEXIST);
    this.munmap(address, size);
    return address;
  }

  private checkVariable(address: number, length: number): void {
    const end = pageCeiling(address + length);
    if (this.layout.constants.some((range) => range.address < end && range.address + range.size > address)) {
      throw new GuestError('the program remaps its own code or constants; link them into a writable segment');
    }
  }
}

function permissionOf(protection: number): Permission {
  return protection & Protection.Write
    ? Permission.ReadWrite
    : protection & Protection.Any
      ? Permission.Read
      : Permission.None;
}
