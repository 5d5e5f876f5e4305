import type { Memory } from '../memory.js';
import type { Descriptors } from './descriptors.js';
import { Errno, fail } from './errno.js';
import { type Access, fileHandle, fileStatus, folderHandle, folderStatus, type Handle } from './handles.js';
import type { Overlay } from './overlay.js';
import { copyOut, pathAt } from './pointers.js';
import { FileMode, type Status, StatxEncoder } from './statx.js';

const enum Open {
  ReadOnly = 0,
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMask = 3,
  Create = 0o100,
  Exclusive = 0o200,
  Truncate = 0o1000,
  Append = 0o2000,
  Directory = 0o200000,
  NoFollow = 0o400000,
}

const enum At {
  WorkingFolder = -100,
  NoFollow = 0x100,
  RemoveFolder = 0x200,
  EmptyPath = 0x1000,
}

const RENAME_NO_REPLACE = 1;
const ACCESS_EXECUTE = 1;
const ACCESS_ALL = 7;

/** The calls that name a file. Each path comes as a folder's descriptor and the address of a string. */
export class PathCalls {
  private readonly statxEncoder = new StatxEncoder();

  constructor(
    private readonly memory: Memory,
    private readonly overlay: Overlay,
    private readonly descriptors: Descriptors,
    private readonly devices: ReadonlyMap<string, Handle>,
  ) {}

  openat(folderFd: number, pathAddress: number, flags: number): number {
    const path = this.path(folderFd, pathAddress);
    return this.descriptors.add(() => this.devices.get(path) ?? this.open(path, flags));
  }

  unlinkat(folderFd: number, pathAddress: number, flags: number): number {
    if (flags & ~At.RemoveFolder) fail(Errno.EINVAL);
    const path = this.path(folderFd, pathAddress);
    if (flags & At.RemoveFolder) fail(this.status(path, false).mode === FileMode.Folder ? Errno.EPERM : Errno.ENOTDIR);
    this.overlay.unlink(path);
    return 0;
  }

  renameat2(fromFd: number, fromAddress: number, toFd: number, toAddress: number, flags: number): number {
    if (flags & ~RENAME_NO_REPLACE) fail(Errno.EINVAL);
    this.overlay.rename(this.path(fromFd, fromAddress), this.path(toFd, toAddress), flags === 0);
    return 0;
  }

  faccessat(folderFd: number, pathAddress: number, wanted: number): number {
    if (wanted & ~ACCESS_ALL) fail(Errno.EINVAL);
    const { mode } = this.status(this.path(folderFd, pathAddress), true);
    return wanted & ACCESS_EXECUTE && mode !== FileMode.Folder ? -Errno.EACCES : 0;
  }

  statx(fd: number, pathAddress: number, flags: number, resultAddress: number): number {
    let status: Status;
    if (flags & At.EmptyPath && pathAt(this.memory, pathAddress) === '') {
      status = fd === At.WorkingFolder ? folderStatus('') : this.descriptors.get(fd).status();
    } else {
      status = this.status(this.path(fd, pathAddress), !(flags & At.NoFollow));
    }
    copyOut(this.memory, resultAddress, this.statxEncoder.encode(status));
    return 0;
  }

  private path(folderFd: number, address: number): string {
    const path = pathAt(this.memory, address);
    if (path === '') fail(Errno.ENOENT);
    if (path.startsWith('/') || folderFd === At.WorkingFolder) return path;
    const folder = this.descriptors.get(folderFd).folder ?? fail(Errno.ENOTDIR);
    return `./${folder}/${path}`;
  }

  private open(guestPath: string, flags: number): Handle {
    const creates = (flags & Open.Create) !== 0;
    const mustBeNew = creates && (flags & Open.Exclusive) !== 0;
    if (creates && flags & Open.Directory) fail(Errno.EINVAL);
    const { path, entry } = this.overlay.find(guestPath, !mustBeNew && !(flags & Open.NoFollow));
    if (entry.kind === 'absent') {
      if (!creates) fail(Errno.ENOENT);
      if (guestPath.endsWith('/')) fail(Errno.EISDIR);
      return fileHandle(this.overlay.create(path), accessOf(flags));
    }
    if (mustBeNew) fail(Errno.EEXIST);
    if (entry.kind === 'folder') {
      if (flags & (Open.AccessMask | Open.Create | Open.Truncate)) fail(Errno.EISDIR);
      return folderHandle(path);
    }
    if (flags & Open.Directory) fail(Errno.ENOTDIR);
    if (entry.kind === 'link') fail(Errno.ELOOP);
    if (flags & Open.Truncate) entry.file.truncate();
    return fileHandle(entry.file, accessOf(flags));
  }

  private status(guestPath: string, followLastLink: boolean): Status {
    const device = this.devices.get(guestPath);
    if (device) return device.status();
    const { path, entry } = this.overlay.find(guestPath, followLastLink);
    if (entry.kind === 'absent') fail(Errno.ENOENT);
    if (entry.kind === 'link') return { mode: FileMode.Link, size: Buffer.byteLength(entry.target), identity: entry };
    return entry.kind === 'file' ? fileStatus(entry.file) : folderStatus(path);
  }
}

function accessOf(flags: number): Access {
  const mode = flags & Open.AccessMask;
  return {
    reads: mode === Open.ReadOnly || mode === Open.ReadWrite,
    writes: mode === Open.WriteOnly || mode === Open.ReadWrite,
    appends: (flags & Open.Append) !== 0,
  };
}
