/** A sweep's folder. Everything in it is named by a hash and written whole, so any number of processes can share it. */
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { fingerprint } from '../../guest/os/host.js';
import { causeOf, InputError } from '../../input/errors.js';
import { writeUserFile } from '../../input/files.js';
import type { Detail } from '../detail.js';
import type { SweptResult } from '../results.js';

/** The fingerprint of each file that the guest looked for; null for one that was not there. */
export type Inputs = Readonly<Record<string, string | null>>;

export interface Stored<T> {
  readonly inputs: Inputs;
  readonly value: T;
}

export interface StoredPoint {
  readonly result: SweptResult;
  readonly notices: readonly string[];
  /** A planner's point has none. */
  readonly detail?: Detail;
}

/** Points are JSON, for people and their scripts. What points share is only a cache. */
export type Shelf = 'points' | 'shared';

const FORMAT = 1;
const HASH_BYTES = 32;

export function sha256(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

export class Store {
  private readonly fingerprints = new Map<string, string | null>();

  constructor(readonly folder: string) {}

  create(): void {
    try {
      for (const shelf of ['points', 'shared']) {
        mkdirSync(join(this.folder, shelf), { recursive: true });
        accessSync(join(this.folder, shelf), constants.W_OK);
      }
    } catch (error) {
      throw new InputError(`${this.folder}: cannot write: ${causeOf(error)}`);
    }
  }

  /** Keeps a program or an input as it is now, whatever happens to its file later. Returns its hash. */
  putBytes(bytes: Uint8Array): string {
    const hash = sha256(bytes);
    const path = this.pathOfBytes(hash);
    if (!existsSync(path) || sha256(readFileSync(path)) !== hash) writeUserFile(path, bytes);
    return hash;
  }

  pathOfBytes(hash: string): string {
    return join(this.folder, 'shared', hash);
  }

  put<T>(shelf: Shelf, key: string, { inputs, value }: Stored<T>): void {
    const record = { format: FORMAT, inputs, value };
    if (shelf === 'points') {
      return writeUserFile(
        this.pathOf(shelf, key),
        JSON.stringify({ ...record, sha256: sha256(JSON.stringify(record)) }),
      );
    }
    const bytes = serialize(record);
    writeUserFile(this.pathOf(shelf, key), Buffer.concat([Buffer.from(sha256(bytes), 'hex'), bytes]));
  }

  /** Undefined if it is missing or damaged, or if the files under `dir` that it came from have changed. */
  get<T>(shelf: Shelf, key: string, dir: string): Stored<T> | undefined {
    const record = this.read(shelf, key) as (Stored<T> & { format: unknown }) | undefined;
    if (record?.format !== FORMAT) return undefined;
    return Object.entries(record.inputs).every(([path, print]) => this.fingerprintOf(dir, path) === print)
      ? record
      : undefined;
  }

  private read(shelf: Shelf, key: string): unknown {
    try {
      const bytes = readFileSync(this.pathOf(shelf, key));
      if (shelf === 'points') {
        const { sha256: hash, ...record } = JSON.parse(bytes.toString()) as Record<string, unknown>;
        return hash === sha256(JSON.stringify(record)) ? record : undefined;
      }
      const body = bytes.subarray(HASH_BYTES);
      return bytes.toString('hex', 0, HASH_BYTES) === sha256(body) ? deserialize(body) : undefined;
    } catch {
      return undefined;
    }
  }

  private fingerprintOf(dir: string, path: string): string | null {
    const key = `${dir}\0${path}`;
    if (!this.fingerprints.has(key)) this.fingerprints.set(key, fingerprint(dir, path));
    return this.fingerprints.get(key) ?? null;
  }

  private pathOf(shelf: Shelf, key: string): string {
    return join(this.folder, shelf, `${key}.${shelf === 'points' ? 'json' : 'bin'}`);
  }
}
