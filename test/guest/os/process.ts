import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Memory } from '#src/guest/memory.js';
import { Host } from '#src/guest/os/host.js';
import { Linux } from '#src/guest/os/linux.js';

// From Linux's asm-generic headers, and deliberately not shared with the source.
const NUMBERS = {
  ioctl: 29,
  unlinkat: 35,
  faccessat: 48,
  openat: 56,
  close: 57,
  llseek: 62,
  read: 63,
  write: 64,
  readv: 65,
  writev: 66,
  exit: 93,
  exit_group: 94,
  kill: 129,
  tkill: 130,
  tgkill: 131,
  gettimeofday: 169,
  getpid: 172,
  gettid: 178,
  brk: 214,
  riscv_flush_icache: 259,
  renameat2: 276,
  statx: 291,
  clock_gettime64: 403,
};
export const O = {
  RDONLY: 0,
  WRONLY: 1,
  RDWR: 2,
  CREAT: 0x40,
  EXCL: 0x80,
  TRUNC: 0x200,
  APPEND: 0x400,
  DIRECTORY: 0x10000,
  NOFOLLOW: 0x20000,
};
export const E = {
  EPERM: -1,
  ENOENT: -2,
  ESRCH: -3,
  EBADF: -9,
  EACCES: -13,
  EFAULT: -14,
  EEXIST: -17,
  ENOTDIR: -20,
  EISDIR: -21,
  EINVAL: -22,
  EMFILE: -24,
  ENOTTY: -25,
  ESPIPE: -29,
  ENAMETOOLONG: -36,
  ELOOP: -40,
  EILSEQ: -84,
};
export const CWD = -100;
export const CREATE = O.WRONLY | O.CREAT | O.TRUNC;

/** Mapped for reading and writing, above 2^31 so that pointers are negative in the registers. */
export const BUFFER = 0x9000_0000;
export const READ_ONLY = 0x1_0000;
export const UNMAPPED = 0x2_0000;
export const BREAK = 0x10_0100;
const STRINGS = 0x8000_0000;

/** A new folder under `parent` that holds `files`, given as path → content. */
export function folderWith(parent, files = {}) {
  const folder = mkdtempSync(join(parent, 'dir-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** An execution that a test drives call by call. `where` is a host, or a folder to make one for. */
export function start(where, options = {}) {
  const host = typeof where === 'string' ? new Host({ dir: where, stdin: new Uint8Array(0) }) : where;
  const memory = new Memory(64);
  memory.map(READ_ONLY, 4096, 1);
  memory.map(STRINGS, 1 << 16, 3);
  memory.map(BUFFER, 8 << 20, 3);
  const layout = { programBreak: BREAK, mappingsTop: STRINGS, constants: [] };
  const linux = new Linux({ host, memory, ...layout, nanoseconds: () => 0, outputMiB: 8, ...options });

  /** A string argument is placed in memory and passed by address. */
  const call = (name, ...args) => {
    const x = new Int32Array(32);
    x[17] = NUMBERS[name] ?? name;
    args.forEach((arg, i) => {
      x[10 + i] = typeof arg === 'string' ? STRINGS + 8192 * i : arg;
      if (typeof arg === 'string') memory.write(x[10 + i], Buffer.from(`${arg}\0`));
    });
    linux.call(x);
    return x[10];
  };
  const bytes = (address, length) => Buffer.from(memory.read(address, length));
  const open = (path, flags = O.RDONLY) => call('openat', CWD, path, flags, 0o644);
  const read = (fd, length) => {
    const count = call('read', fd, BUFFER, length);
    return count < 0 ? count : bytes(BUFFER, count).toString('latin1');
  };
  const write = (fd, text) => {
    memory.write(BUFFER, Buffer.from(text, 'latin1'));
    return call('write', fd, BUFFER, text.length);
  };
  const seek = (fd, offset, whence) =>
    call('llseek', fd, Math.floor(offset / 2 ** 32), offset | 0, BUFFER, whence) ||
    Number(bytes(BUFFER, 8).readBigInt64LE());
  const stat = (path, flags = 0, fd = CWD) => {
    const result = call('statx', fd, path, flags, 0x7ff, BUFFER);
    const raw = bytes(BUFFER, 256);
    const [inode, size] = [0x20, 0x28].map((offset) => Number(raw.readBigUInt64LE(offset)));
    return result || { type: raw.readUInt16LE(0x1c) & 0o170000, inode, size, raw };
  };
  /** A small file's content, or the error from opening it. */
  const slurp = (path) => {
    const fd = open(path);
    return fd < 0 ? fd : read(fd, 4096);
  };
  const files = () =>
    Object.fromEntries([...linux.finish().files].map(([path, data]) => [path, Buffer.from(data).toString('latin1')]));
  return { host, memory, linux, call, bytes, open, read, write, seek, stat, slurp, files };
}
