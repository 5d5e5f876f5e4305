import { InputError } from '../../input/errors.js';
import { Disk } from './disk.js';
import { DescriptorPool } from './pinned-file.js';
import { type SeekableInput, standardInput, StreamInput } from './stdin.js';

interface HostOptions {
  /** The only folder that the guest can see, and its working folder. */
  dir: string;
  /** A file's path, or the bytes themselves; by default this process's standard input. */
  stdin?: string | Uint8Array;
  /** There will be one execution only, so standard input is handed on as it comes and is not kept. */
  passThrough?: boolean;
}

/** The world outside the guest, which looks the same to every execution of one command. */
export class Host {
  readonly descriptors = new DescriptorPool();
  readonly disk: Disk;
  readonly stdin: SeekableInput | StreamInput;

  constructor(options: HostOptions) {
    this.disk = new Disk(options.dir, this.descriptors);
    this.stdin = standardInput(options.stdin, options.passThrough ?? false, this.descriptors);
  }

  /** Each path that an execution looked up, and its fingerprint then. A stored result is stale once any differs. */
  inputs(): Record<string, string | null> {
    const inputs = Object.fromEntries(this.disk.noted().map((path) => [path, this.disk.fingerprint(path)]));
    this.descriptors.close();
    return inputs;
  }

  close(): void {
    this.descriptors.close();
    if (this.stdin instanceof StreamInput) this.stdin.close();
  }
}

/** What `Host.inputs` would give for `path` now. */
export function fingerprint(dir: string, path: string): string | null {
  const descriptors = new DescriptorPool();
  try {
    return new Disk(dir, descriptors).fingerprint(path);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  } finally {
    descriptors.close();
  }
}
