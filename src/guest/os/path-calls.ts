import type { Memory } from '../memory.js';
import type { Descriptors } from './descriptors.js';
import { Errno, fail } from './errno.js';
import {
  type Access,
  deviceHandle,
  fileHandle,
  fileStatus,
  folderHandle,
  folderStatus,
  type Handle,
  Open,
} from './handles.js';
import type { Overlay } from './overlay.js';
import { withoutEndSlashes } from './paths.js';
import { copyOut, pathAt } from './pointers.js';
import { FileMode, type Status, StatusEncoder } from './status.js';

export const enum At {
  WorkingFolder = -100,
  NoFollow = 0x100,
  RemoveFolder = 0x200,
  NoMounting = 0x800,
  EmptyPath = 0x1000,
  Synchrony = 0x6000,
}

const RENAME_NO_REPLACE = 1;
const ACCESS_EXECUTE = 1;
const ACCESS_ALL = 7;
const ACCESS_AS_EFFECTIVE_USER = 0x200;
const EXECUTABLE_MODE = 0o100;
/** What musl's `tmpfile` makes. It removes the name at once, so the file needs none. */
const TEMPORARY_FILE = /^\/tmp\/tmpfile_\w{6}$/;

/** The calls that name a file. Each path comes as a folder's descriptor and the address of a string. */
export class PathCalls {
  readonly encoder = new StatusEncoder();

  constructor(
    private readonly memory: Memory,
    private readonly overlay: Overlay,
    private readonly descriptors: Descriptors,
    private readonly devices: ReadonlyMap<string, Handle>,
  ) {}

  openat(folderFd: number, pathAddress: number, flags: number): number {
    const path = this.path(folderFd, pathAddress);
    return this.descriptors.add(() => this.open(path, flags), flags);
  }

  unlinkat(folderFd: number, pathAddress: number, flags: number): number {
    if (flags & ~At.RemoveFolder) fail(Errno.EINVAL);
    const path = this.path(folderFd, pathAddress);
    if (flags & At.RemoveFolder) this.overlay.removeFolder(path);
    else this.overlay.unlink(path);
    return 0;
  }

  renameat2(fromFd: number, fromAddress: number, toFd: number, toAddress: number, flags: number): number {
    if (flags & ~RENAME_NO_REPLACE) fail(Errno.EINVAL);
    this.overlay.rename(this.path(fromFd, fromAddress), this.path(toFd, toAddress), flags === 0);
    return 0;
  }

  faccessat(folderFd: number, pathAddress: number, wanted: number, flags = 0): number {
    if (wanted & ~ACCESS_ALL || flags & ~(At.NoFollow | ACCESS_AS_EFFECTIVE_USER | At.EmptyPath)) fail(Errno.EINVAL);
    const { mode } = this.statusAt(folderFd, pathAddress, flags);
    return wanted & ACCESS_EXECUTE && !(mode & EXECUTABLE_MODE) ? -Errno.EACCES : 0;
  }

  mkdirat(folderFd: number, pathAddress: number): number {
    this.overlay.makeFolder(this.path(folderFd, pathAddress));
    return 0;
  }

  link(fromAddress: number, toAddress: number): number {
    this.overlay.link(this.path(At.WorkingFolder, fromAddress), this.path(At.WorkingFolder, toAddress));
    return 0;
  }

  readlinkat(folderFd: number, pathAddress: number, address: number, room: number): number {
    if (room <= 0) fail(Errno.EINVAL);
    const { entry } = this.overlay.find(this.path(folderFd, pathAddress), false);
    if (entry.kind !== 'link') fail(entry.kind === 'absent' ? Errno.ENOENT : Errno.EINVAL);
    const target = Buffer.from(entry.target).subarray(0, room);
    copyOut(this.memory, address, target);
    return target.length;
  }

  getcwd(address: number, room: number): number {
    const path = Buffer.from(`${this.overlay.root}\0`);
    if (path.length > room >>> 0) fail(Errno.ERANGE);
    copyOut(this.memory, address, path);
    return path.length;
  }

  statx(fd: number, pathAddress: number, flags: number, resultAddress: number): number {
    if (flags & ~(At.NoFollow | At.NoMounting | At.EmptyPath | At.Synchrony)) fail(Errno.EINVAL);
    copyOut(this.memory, resultAddress, this.encoder.statx(this.statusAt(fd, pathAddress, flags)));
    return 0;
  }

  statusAt(fd: number, pathAddress: number, flags: number): Status {
    if (flags & At.EmptyPath && pathAt(this.memory, pathAddress) === '')
      return fd === At.WorkingFolder ? folderStatus('') : this.descriptors.get(fd).status();
    return this.status(this.path(fd, pathAddress), !(flags & At.NoFollow));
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
    const device = this.devices.get(guestPath);
    if (device && (mustBeNew || flags & Open.Directory)) fail(mustBeNew ? Errno.EEXIST : Errno.ENOTDIR);
    if (device) return deviceHandle(device, accessOf(flags));
    if (mustBeNew && TEMPORARY_FILE.test(guestPath))
      return this.overlay.withNameless((file) => fileHandle(file, accessOf(flags)));
    if (creates && guestPath.endsWith('/')) {
      // Only a folder that is missing on the way is reported first.
      this.overlay.find(withoutEndSlashes(guestPath), false);
      fail(Errno.EISDIR);
    }
    const { path, entry } = this.overlay.find(guestPath, !mustBeNew && !(flags & Open.NoFollow));
    if (entry.kind === 'absent') {
      if (!creates) fail(Errno.ENOENT);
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
