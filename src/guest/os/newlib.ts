/**
 * The calls of newlib's libgloss, which were made for the RISC-V proxy kernel. They look like RV64 Linux's, with
 * newlib's own flags, structures and error numbers.
 */
import type { Memory } from '../memory.js';
import type { Descriptors } from './descriptors.js';
import { Errno, fail } from './errno.js';
import { Open } from './handles.js';
import { At, type PathCalls } from './path-calls.js';
import { copyOut } from './pointers.js';
import type { Status } from './status.js';

const enum Call {
  Faccessat = 48,
  Openat = 56,
  Lseek = 62,
  Fstatat = 79,
  Fstat = 80,
  Gettimeofday = 169,
  Open = 1024,
  Link = 1025,
  Unlink = 1026,
  Mkdir = 1030,
  Access = 1033,
  Stat = 1038,
  Lstat = 1039,
}

const WORKING_FOLDER = -2;
const NO_FOLLOW = 2;
const LARGEST_OFFSET = 2 ** 31 - 1;
const OPEN_FLAGS = [
  [0x8, Open.Append],
  [0x200, Open.Create],
  [0x400, Open.Truncate],
  [0x800, Open.Exclusive],
  [0x100000, Open.NoFollow],
  [0x200000, Open.Directory],
];
/** Up to 34 they are Linux's. */
const ERRNOS = new Map([
  [Errno.ENAMETOOLONG, 91],
  [Errno.ENOSYS, 88],
  [Errno.ENOTEMPTY, 90],
  [Errno.ELOOP, 92],
  [Errno.EOVERFLOW, 139],
  [Errno.EILSEQ, 138],
]);

interface Parts {
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  readonly paths: PathCalls;
  readonly nanoseconds: () => number;
}

export class Newlib {
  /** `inUse` says whether the numbers that Linux has too mean newlib's calls. A number of newlib's own sets it. */
  constructor(
    private readonly parts: Parts,
    private inUse: boolean,
  ) {}

  errnoOf(errno: Errno): number {
    return this.inUse ? (ERRNOS.get(errno) ?? errno) : errno;
  }

  /** Gives undefined for a call that is Linux's. */
  dispatch(call: Call, a0: number, a1: number, a2: number, a3: number): number | undefined {
    const { descriptors, paths } = this.parts;
    this.inUse ||= call >= Call.Open;
    switch (call) {
      case Call.Open:
        return paths.openat(At.WorkingFolder, a0, openFlagsOf(a1));
      case Call.Openat:
        return this.inUse && a0 !== At.WorkingFolder ? paths.openat(folderOf(a0), a1, openFlagsOf(a2)) : undefined;
      case Call.Lseek:
        return this.inUse ? this.lseek(a0, a1, a2) : undefined;
      case Call.Fstat:
        return this.stat(descriptors.get(a0).status(), a1);
      case Call.Fstatat:
        return this.stat(paths.statusAt(folderOf(a0), a1, a3 & (NO_FOLLOW | At.NoFollow) ? At.NoFollow : 0), a2);
      case Call.Stat:
      case Call.Lstat:
        return this.stat(paths.statusAt(At.WorkingFolder, a0, call === Call.Lstat ? At.NoFollow : 0), a1);
      case Call.Access:
        return paths.faccessat(At.WorkingFolder, a0, a1);
      case Call.Faccessat:
        return this.inUse ? paths.faccessat(folderOf(a0), a1, a2) : undefined;
      case Call.Link:
        return paths.link(a0, a1);
      case Call.Unlink:
        return paths.unlinkat(At.WorkingFolder, a0, 0);
      case Call.Mkdir:
        return paths.mkdirat(At.WorkingFolder, a0);
      case Call.Gettimeofday:
        return this.inUse ? this.gettimeofday(a0) : undefined;
      default:
        return undefined;
    }
  }

  private lseek(fd: number, offset: number, whence: number): number {
    const position = this.parts.descriptors.seek(fd, BigInt(offset), whence);
    return position > LARGEST_OFFSET ? fail(Errno.EOVERFLOW) : position;
  }

  private stat(status: Status, address: number): number {
    copyOut(this.parts.memory, address, this.parts.paths.encoder.kernelStat(status));
    return 0;
  }

  /** newlib's seconds have 64 bits. */
  private gettimeofday(address: number): number {
    if (address === 0) return 0;
    const microseconds = BigInt(Math.floor(this.parts.nanoseconds())) / 1000n;
    const time = Buffer.alloc(12);
    time.writeBigInt64LE(microseconds / 1_000_000n, 0);
    time.writeInt32LE(Number(microseconds % 1_000_000n), 8);
    copyOut(this.parts.memory, address, time);
    return 0;
  }
}

function folderOf(fd: number): number {
  return fd === WORKING_FOLDER ? At.WorkingFolder : fd;
}

/** The proxy kernel hands flags to its host as they are, so some programs pass Linux's. newlib has no use for its O_CREAT. */
function openFlagsOf(flags: number): number {
  if (flags & Open.Create) return flags;
  return OPEN_FLAGS.reduce((linux, [from, to]) => (flags & from ? linux | to : linux), flags & Open.AccessMask);
}
