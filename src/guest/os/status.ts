export const enum FileMode {
  Pipe = 0o010600,
  Device = 0o020666,
  Folder = 0o040755,
  Regular = 0o100644,
  Link = 0o120777,
}

export interface Status {
  mode: FileMode;
  size: number;
  /** Equal for two statuses of the same file. */
  identity: object | string;
}

/** Offsets into `struct statx`. */
const enum StatxField {
  Mask = 0x00,
  BlockSize = 0x04,
  Links = 0x10,
  Mode = 0x1c,
  Inode = 0x20,
  Size = 0x28,
  Blocks = 0x30,
  DeviceMinor = 0x8c,
  End = 0x100,
}

/** Offsets into RV64 Linux's `struct stat`, which newlib expects on RV32 too. */
const enum StatField {
  Device = 0,
  Inode = 8,
  Mode = 16,
  Links = 20,
  Size = 48,
  BlockSize = 56,
  Blocks = 64,
  End = 128,
}

const BASIC_FIELDS = 0x7ff;

/** Fills a status with nothing of the host's: times and owners are 0, and inodes count up as they are asked for. */
export class StatusEncoder {
  private readonly inodesOfObjects = new WeakMap<object, number>();
  private readonly inodesOfNames = new Map<string, number>();
  private lastInode = 0;

  statx({ mode, size, identity }: Status): Uint8Array {
    const bytes = Buffer.alloc(StatxField.End);
    bytes.writeUInt32LE(BASIC_FIELDS, StatxField.Mask);
    bytes.writeUInt32LE(4096, StatxField.BlockSize);
    bytes.writeUInt32LE(1, StatxField.Links);
    bytes.writeUInt16LE(mode, StatxField.Mode);
    bytes.writeBigUInt64LE(BigInt(this.inodeOf(identity)), StatxField.Inode);
    bytes.writeBigUInt64LE(BigInt(size), StatxField.Size);
    bytes.writeBigUInt64LE(BigInt(Math.ceil(size / 512)), StatxField.Blocks);
    bytes.writeUInt32LE(1, StatxField.DeviceMinor);
    return bytes;
  }

  kernelStat({ mode, size, identity }: Status): Uint8Array {
    const bytes = Buffer.alloc(StatField.End);
    bytes.writeUInt32LE(1, StatField.Device);
    bytes.writeUInt32LE(this.inodeOf(identity), StatField.Inode);
    bytes.writeUInt32LE(mode, StatField.Mode);
    bytes.writeUInt32LE(1, StatField.Links);
    bytes.writeBigUInt64LE(BigInt(size), StatField.Size);
    bytes.writeUInt32LE(4096, StatField.BlockSize);
    bytes.writeBigUInt64LE(BigInt(Math.ceil(size / 512)), StatField.Blocks);
    return bytes;
  }

  private inodeOf(identity: object | string): number {
    const known = typeof identity === 'string' ? this.inodesOfNames.get(identity) : this.inodesOfObjects.get(identity);
    if (known !== undefined) return known;
    this.lastInode++;
    if (typeof identity === 'string') this.inodesOfNames.set(identity, this.lastInode);
    else this.inodesOfObjects.set(identity, this.lastInode);
    return this.lastInode;
  }
}
