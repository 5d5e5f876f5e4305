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

/** A path, which must be UTF-8: decoding any other leniently would give two files one name. */
export function pathAt(memory: Memory, address: number): string {
  for (let length = 0; length < PATH_LIMIT_BYTES; length++) {
    checkSpan(memory, { address: address + length, length: 1 }, Permission.Read);
    if (memory.load(address + length, 1) !== 0) continue;
    const bytes = memory.read(address, length);
    try {
      return utf8.decode(bytes);
    } catch {
      fail(Errno.EILSEQ);
    }
  }
  return fail(Errno.ENAMETOOLONG);
}
