import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { Errno, fail } from './errno.js';

const LINK_LIMIT = 40;
const NAME_LIMIT_BYTES = 255;

/** What a name stands for. `barred` is whatever a guest may not touch: a FIFO, a device, a file that we cannot read. */
export type Entry<File> =
  | { kind: 'file'; file: File }
  | { kind: 'link'; target: string }
  | { kind: 'folder' }
  | { kind: 'absent' }
  | { kind: 'barred' };

/** The names under one host folder. */
export interface Tree<File> {
  /** The folder's absolute path, free of links. */
  readonly root: string;
  /** `path` is relative to the root, which is '', and leads through real folders only. */
  entry(path: string): Entry<File>;
}

export interface Resolved<File> {
  path: string;
  entry: Exclude<Entry<File>, { kind: 'barred' }>;
}

export function withoutEndSlashes(guestPath: string): string {
  return guestPath.replace(/(?<=[^/])\/+$/, '');
}

/** True for `folder` itself and anything under it; both paths are absolute. */
export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/**
 * Follows a guest's path one name at a time, as the kernel does, to a place in the tree. Only the last name may be
 * absent. The host never resolves a link inside the tree for us, so none can lead out of it unseen.
 */
export function resolvePath<File>(tree: Tree<File>, guestPath: string, followLastLink: boolean): Resolved<File> {
  let folders: string[] = [];
  let pending: string[] = [];
  const take = (path: string): void => {
    pending = [...path.split('/').filter((name) => name !== ''), ...pending];
    if (path.startsWith('/')) [folders, pending] = [[], enter(tree.root, '/', pending)];
  };

  take(guestPath);
  for (let links = 0, name = pending.shift(); name !== undefined; name = pending.shift()) {
    if (name === '.') continue;
    if (name === '..') {
      if (folders.pop() === undefined) pending = enter(tree.root, dirname(tree.root), pending);
      continue;
    }
    if (Buffer.byteLength(name) > NAME_LIMIT_BYTES) fail(Errno.ENAMETOOLONG);
    const path = [...folders, name].join('/');
    const entry = tree.entry(path);
    if (entry.kind === 'barred') fail(Errno.EACCES);
    if (entry.kind === 'link' && (followLastLink || pending.length > 0)) {
      if (++links > LINK_LIMIT) fail(Errno.ELOOP);
      take(entry.target);
    } else if (pending.length === 0) return { path, entry };
    else if (entry.kind === 'folder') folders.push(name);
    else fail(entry.kind === 'absent' ? Errno.ENOENT : Errno.ENOTDIR);
  }
  const path = folders.join('/');
  return { path, entry: { kind: 'folder' } };
}

/**
 * Follows `names` from the host folder `from` until they come under `root`, and gives those still to follow from there.
 * Every failure on the way is the same EACCES, which tells the guest nothing about what lies outside.
 */
function enter(root: string, from: string, names: readonly string[]): string[] {
  let at = from;
  let used = 0;
  for (; !isWithin(root, at); used++) {
    if (used === names.length || (names[used] === '..' && !isWithin(at, root))) fail(Errno.EACCES);
    try {
      at = realpathSync(join(at, names[used]));
    } catch {
      fail(Errno.EACCES);
    }
  }
  return [...relative(root, at).split(sep), ...names.slice(used)].filter((name) => name !== '');
}
