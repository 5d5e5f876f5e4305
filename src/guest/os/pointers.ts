import { type Memory, Permission } from '../memory.js';
import { Errno, fail } from './errno.js';

const PATH_LIMIT_BYTES = 4096;
const VECTOR_LIMIT = 1024;
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A range of guest memory. */
export interface Span {
  address: number;
  length: number;
}

export function checkSpan(memory: Memory, { address, length }: Span, permission: Permission): void {
  if (!memory.allows(address, length, permission)) fail(Errno.EFAULT);
}

export function copyIn(memory: Memory, address: number, length: number): Buffer {
  checkSpan(memory, { address, length }, Permission.Read);
  return Buffer.from(memory.read(address, length).buffer);
}

export function copyOut(memory: Memory, address: number, bytes: Uint8Array): void {
  checkSpan(memory, { address, length: bytes.length }, Permission.Write);
  memory.write(address, bytes);
}

/** The spans of an array of `struct iovec`. */
export function vectorAt(memory: Memory, address: number, count: number): Span[] {
  if (count < 0 || count > VECTOR_LIMIT) fail(Errno.EINVAL);
  checkSpan(memory, { address, length: 8 * count }, Permission.Read);
  return Array.from({ length: count }, (_, index) => {
    const length = memory.load(address + 8 * index + 4, 4);
    if (length < 0) fail(Errno.EINVAL);
    return { address: memory.load(address + 8 * index, 4), length };
  });
}

/** The bytes of a string before its terminator, which must come within `limitBytes`. */
export function lengthAt(memory: Memory, address: number, limitBytes: number): number {
  for (let length = 0; length < limitBytes; length++) {
    checkSpan(memory, { address: address + length, length: 1 }, Permission.Read);
    if (memory.load(address + length, 1) === 0) return length;
  }
  return fail(Errno.ENAMETOOLONG);
}

/** A path, which must be UTF-8: decoding any other leniently would give two files one name. */
export function pathAt(memory: Memory, address: number): string {
  const bytes = memory.read(address, lengthAt(memory, address, PATH_LIMIT_BYTES));
  try {
    return utf8.decode(bytes);
  } catch {
    return fail(Errno.EILSEQ);
  }
}

/** A signed argument of 64 bits, from its two registers. */
export function longOf(low: number, high: number): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}
