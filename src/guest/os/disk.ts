import { createHash } from 'node:crypto';
import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { causeOf, GuestError, InputError } from '../../input/errors.js';
import { CallFailure } from './errno.js';
import { type Entry, resolvePath, type Tree } from './paths.js';
import { type DescriptorPool, PinnedFile } from './pinned-file.js';

/** Every name is remembered to the end, so their number needs a bound: about 100,000 short ones. */
const NAMES_LIMIT_BYTES = 48 * 2 ** 20;
const NAME_OVERHEAD_BYTES = 240;

/** The guest's folder on the host, read-only. A name keeps the meaning that it had when first looked up. */
export class Disk implements Tree<PinnedFile> {
  readonly root: string;
  private readonly entries = new Map<string, Entry<PinnedFile>>();
  private readonly asked = new Set<string>();
  private namesBytes = 0;

  constructor(
    dir: string,
    private readonly pool: DescriptorPool,
  ) {
    try {
      this.root = realpathSync(dir);
      if (!statSync(this.root).isDirectory()) throw new Error('it is not a folder');
    } catch (error) {
      throw new InputError(`${dir}: cannot be the program's folder: ${causeOf(error)}`);
    }
  }

  entry(path: string): Entry<PinnedFile> {
    let entry = this.entries.get(path);
    if (entry === undefined) {
      this.charge(path);
      entry = this.inspect(join(this.root, path));
      this.entries.set(path, entry);
    }
    return entry;
  }

  /**
   * Notes that the run depends on `guestPath`. It is kept as the guest spelled it, so that a link that is pointed
   * elsewhere shows as a change, and with its folder, whose existence decides whether a file can be made there.
   */
  note(guestPath: string): void {
    const local = guestPath.startsWith(`${this.root}/`) ? `.${guestPath.slice(this.root.length)}` : guestPath;
    const names = local.split('/').filter((name) => name !== '' && name !== '.');
    const path = (local.startsWith('/') ? '/' : '') + names.join('/');
    for (const key of [path, posix.dirname(path)]) {
      if (key === '' || key === '.' || this.asked.has(key)) continue;
      this.charge(key);
      this.asked.add(key);
    }
  }

  noted(): string[] {
    return [...this.asked].sort();
  }

  /** A file's SHA-256, a constant for a folder, and null where the guest finds nothing that it may read. */
  fingerprint(guestPath: string): string | null {
    try {
      const { entry } = resolvePath(this, guestPath, true);
      if (entry.kind === 'folder') return createHash('sha256').update('\0folder').digest('hex');
      return entry.kind === 'file' ? entry.file.sha256() : null;
    } catch (error) {
      if (error instanceof CallFailure) return null;
      // What the guest saw is gone, so the answer must match no later fingerprint.
      if (error instanceof InputError) return 'changed';
      throw error;
    }
  }

  private inspect(hostPath: string): Entry<PinnedFile> {
    try {
      const stats = lstatSync(hostPath, { throwIfNoEntry: false });
      if (stats === undefined) return { kind: 'absent' };
      if (stats.isDirectory()) return { kind: 'folder' };
      if (stats.isSymbolicLink()) return { kind: 'link', target: readlinkSync(hostPath) };
      if (!stats.isFile()) return { kind: 'barred' };
      accessSync(hostPath, constants.R_OK);
      return { kind: 'file', file: new PinnedFile(hostPath, stats, () => this.pool.get(hostPath)) };
    } catch {
      return { kind: 'barred' };
    }
  }

  private charge(path: string): void {
    this.namesBytes += NAME_OVERHEAD_BYTES + path.length;
    if (this.namesBytes > NAMES_LIMIT_BYTES) {
      throw new GuestError('the program uses too many different file names (the limit is about 100,000)');
    }
  }
}
