/** What a process may ask about itself and its machine. The answers are the same on every host. */
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { copyOut } from './pointers.js';

export const PROCESS_ID = 1000;
export const PARENT_ID = 1;
/** Of its user and its group, who own every file. */
export const USER_ID = 0;
/** Linux's usual limits. */
export const STACK_BYTES = 8 << 20;
export const DESCRIPTOR_LIMIT = 1024;
export const TICKS_PER_SECOND = 100;

const NAMES = ['Linux', 'rfusim', '6.1.0', '#1', 'riscv32', '(none)'];
const NAME_BYTES = 65;
const RESOURCES = 16;
/** RLIMIT_STACK and RLIMIT_NOFILE. The other resources have no limit. */
const LIMITS = new Map([
  [3, STACK_BYTES],
  [7, DESCRIPTOR_LIMIT],
]);

export function uname(memory: Memory, address: number): number {
  copyOut(memory, address, Buffer.from(NAMES.map((name) => name.padEnd(NAME_BYTES, '\0')).join('')));
  return 0;
}

/** The limits are fixed, so a request to change one is refused. */
export function prlimit(memory: Memory, resource: number, newAddress: number, oldAddress: number): number {
  if (resource < 0 || resource >= RESOURCES) fail(Errno.EINVAL);
  if (newAddress !== 0) fail(Errno.EPERM);
  const limit = BigInt(LIMITS.get(resource) ?? -1);
  if (oldAddress !== 0) copyOut(memory, oldAddress, new Uint8Array(BigInt64Array.of(limit, limit).buffer));
  return 0;
}

/** There is one processor. Gives the bytes of the mask. */
export function schedGetaffinity(memory: Memory, bytes: number, address: number): number {
  if (bytes === 0 || bytes % 4 !== 0) fail(Errno.EINVAL);
  copyOut(memory, address, Uint8Array.of(1, 0, 0, 0));
  return 4;
}
