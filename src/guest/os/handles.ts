import { Errno, fail } from './errno.js';
import type { GuestFile } from './guest-file.js';
import type { Contents } from './pinned-file.js';
import { FileMode, type Status } from './status.js';
import { type SeekableInput, StreamInput } from './stdin.js';

/** What a descriptor refers to. It lacks the operations that it does not allow. */
export interface Handle {
  status(): Status;
  read?(length: number): Uint8Array;
  write?(bytes: Uint8Array): void;
  /** Gives the new position. */
  seek?(offset: bigint, whence: number): number;
  resize?(size: number): void;
  close?(): void;
  /** Of a regular file. */
  contents?: Contents;
  /** Whether every write goes to the end. */
  appends?: boolean;
  /** It has no effect, but a program may read it back. */
  isNonBlocking?: boolean;
  /** An open folder's path, for the calls that name a file relative to it. */
  folder?: string;
}

export interface Access {
  reads: boolean;
  writes: boolean;
  appends: boolean;
}

export const enum Whence {
  Start,
  Current,
  End,
  Data,
  Hole,
}

class Cursor {
  constructor(
    private readonly contents: Contents,
    public position: number,
  ) {}

  readonly read = (length: number): Uint8Array => {
    const bytes = this.contents.read(this.position, length);
    this.position += bytes.length;
    return bytes;
  };

  readonly seek = (offset: bigint, whence: number): number => {
    const { size } = this.contents;
    if (whence === Whence.Data || whence === Whence.Hole) {
      // A file has no holes but the one at its end.
      if (offset < 0 || offset >= size) fail(Errno.ENXIO);
      return (this.position = whence === Whence.Hole ? size : Number(offset));
    }
    const origin = [0, this.position, size][whence] ?? fail(Errno.EINVAL);
    const target = BigInt(origin) + offset;
    if (target < 0 || target > Number.MAX_SAFE_INTEGER) fail(Errno.EINVAL);
    return (this.position = Number(target));
  };
}

export function fileStatus(contents: Contents): Status {
  return { mode: FileMode.Regular, size: contents.size, identity: contents };
}

export function folderStatus(path: string): Status {
  return { mode: FileMode.Folder, size: 4096, identity: path };
}

export function fileHandle(file: GuestFile, access: Access): Handle {
  const cursor = new Cursor(file, 0);
  const write = (bytes: Uint8Array): void => {
    if (handle.appends) cursor.position = file.size;
    file.write(cursor.position, bytes);
    cursor.position += bytes.length;
  };
  const handle: Handle = {
    status: () => fileStatus(file),
    read: access.reads ? cursor.read : undefined,
    write: access.writes ? write : undefined,
    seek: cursor.seek,
    resize: access.writes ? (size) => file.resize(size) : undefined,
    close: () => file.release(),
    contents: file,
    appends: access.appends,
  };
  file.hold();
  return handle;
}

/** One opening of a device or a standard stream, which allows no more than was asked for. */
export function deviceHandle(device: Handle, { reads, writes }: Access): Handle {
  return { ...device, ...(!reads && { read: undefined }), ...(!writes && { write: undefined }) };
}

export function folderHandle(path: string): Handle {
  return { status: () => folderStatus(path), read: () => fail(Errno.EISDIR), seek: () => 0, folder: path };
}

export function inputHandle(input: SeekableInput | StreamInput): Handle {
  if (!(input instanceof StreamInput)) {
    const { read, seek } = new Cursor(input.contents, input.start);
    return { status: () => fileStatus(input.contents), read, seek, contents: input.contents };
  }
  let position = 0;
  return {
    status: () => ({ mode: FileMode.Pipe, size: 0, identity: input }),
    read(length) {
      const bytes = input.read(position, length);
      position += bytes.length;
      return bytes;
    },
  };
}

/** Always a pipe, so that a program does the same work wherever its output is sent. */
export function outputHandle(write: (bytes: Uint8Array) => void): Handle {
  return { status: () => ({ mode: FileMode.Pipe, size: 0, identity: write }), write };
}

export const NULL_HANDLE: Handle = {
  status: () => ({ mode: FileMode.Device, size: 0, identity: NULL_HANDLE }),
  read: () => new Uint8Array(0),
  write: () => undefined,
  seek: () => 0,
};

/** The bits of `open`'s flags. */
export const enum Open {
  ReadOnly = 0,
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMask = 3,
  Create = 0o100,
  Exclusive = 0o200,
  Truncate = 0o1000,
  Append = 0o2000,
  NonBlocking = 0o4000,
  Directory = 0o200000,
  NoFollow = 0o400000,
  CloseOnExec = 0o2000000,
}
