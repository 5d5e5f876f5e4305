import { posix } from 'node:path';
import type { Disk } from './disk.js';
import { Errno, fail } from './errno.js';
import { GuestFile, Quota } from './guest-file.js';
import { type Entry, type Resolved, resolvePath, type Tree, withoutEndSlashes } from './paths.js';

/** One execution's files: its own changes, kept in memory, over the disk that all executions share. */
export class Overlay implements Tree<GuestFile> {
  readonly root: string;
  private readonly entries = new Map<string, Entry<GuestFile>>();
  /** The disk is never asked what these hold: its own entry of such a name may be a link that leads anywhere. */
  private readonly madeFolders = new Set<string>();
  private readonly quota: Quota;

  constructor(
    private readonly disk: Disk,
    outputMiB: number,
  ) {
    this.root = disk.root;
    this.quota = new Quota(outputMiB);
  }

  entry(path: string): Entry<GuestFile> {
    let entry = this.entries.get(path);
    if (entry === undefined) {
      if (this.madeFolders.has(posix.dirname(path))) return { kind: 'absent' };
      const below = this.disk.entry(path);
      entry = below.kind === 'file' ? { kind: 'file', file: new GuestFile(this.quota, below.file) } : below;
      this.entries.set(path, entry);
    }
    return entry;
  }

  find(guestPath: string, followLastLink: boolean): Resolved<GuestFile> {
    this.disk.note(guestPath);
    const wantsFolder = guestPath.endsWith('/');
    const found = resolvePath(this, guestPath, followLastLink || wantsFolder);
    if (wantsFolder && found.entry.kind === 'file') fail(Errno.ENOTDIR);
    return found;
  }

  /** `path` comes from `find`. */
  create(path: string): GuestFile {
    const file = new GuestFile(this.quota);
    this.entries.set(path, { kind: 'file', file });
    return file;
  }

  /** A file that has no name, and so lives only while it is open. `use` must hold it. */
  withNameless<T>(use: (file: GuestFile) => T): T {
    const file = new GuestFile(this.quota);
    const result = use(file);
    file.release();
    return result;
  }

  makeFolder(guestPath: string): void {
    const { path, entry } = this.find(withoutEndSlashes(guestPath), false);
    if (entry.kind !== 'absent') fail(Errno.EEXIST);
    this.entries.set(path, { kind: 'folder' });
    this.madeFolders.add(path);
  }

  /** Only one that the program made, since we never list the disk's. */
  removeFolder(guestPath: string): void {
    const { path, entry } = this.find(guestPath, false);
    if (entry.kind !== 'folder') fail(entry.kind === 'absent' ? Errno.ENOENT : Errno.ENOTDIR);
    if (posix.basename(guestPath) === '.') fail(Errno.EINVAL);
    if (!this.madeFolders.has(path)) fail(Errno.EPERM);
    for (const [name, { kind }] of this.entries) {
      if (kind !== 'absent' && name.startsWith(`${path}/`)) fail(Errno.ENOTEMPTY);
    }
    this.entries.set(path, { kind: 'absent' });
    this.madeFolders.delete(path);
  }

  /** Gives a file a second name. */
  link(fromPath: string, toPath: string): void {
    const { entry } = this.find(fromPath, false);
    const to = this.find(toPath, false);
    if (entry.kind === 'absent') fail(Errno.ENOENT);
    if (to.entry.kind !== 'absent') fail(Errno.EEXIST);
    if (toPath.endsWith('/')) fail(Errno.ENOENT);
    if (entry.kind !== 'file') fail(Errno.EPERM);
    entry.file.detach();
    entry.file.hold();
    this.entries.set(to.path, entry);
  }

  unlink(guestPath: string): void {
    const { path, entry } = this.find(guestPath, false);
    if (entry.kind === 'absent') fail(Errno.ENOENT);
    if (entry.kind === 'folder') fail(Errno.EISDIR);
    if (entry.kind === 'file') entry.file.release();
    this.entries.set(path, { kind: 'absent' });
  }

  rename(fromPath: string, toPath: string, mayReplace: boolean): void {
    const from = this.find(fromPath, false);
    const to = this.find(toPath, false);
    if (from.entry.kind === 'absent') fail(Errno.ENOENT);
    if (!mayReplace && to.entry.kind !== 'absent') fail(Errno.EEXIST);
    if (from.path === to.path) return;
    if (from.entry.kind === 'folder') fail(to.entry.kind === 'file' ? Errno.ENOTDIR : Errno.EPERM);
    if (to.entry.kind === 'folder') fail(Errno.EISDIR);
    if (toPath.endsWith('/')) fail(Errno.ENOTDIR);
    if (to.entry.kind === 'file') to.entry.file.release();
    if (from.entry.kind === 'file') from.entry.file.detach();
    this.entries.set(to.path, from.entry);
    this.entries.set(from.path, { kind: 'absent' });
  }

  /** The content of every file that was made, changed or renamed, in the order of their paths. */
  writtenFiles(): Map<string, Uint8Array> {
    const files = new Map<string, Uint8Array>();
    for (const path of [...this.entries.keys()].sort()) {
      const entry = this.entry(path);
      if (entry.kind === 'file' && entry.file.written) files.set(path, entry.file.written);
    }
    return files;
  }
}
