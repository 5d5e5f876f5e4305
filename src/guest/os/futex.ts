import { GuestError } from '../../input/errors.js';
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { copyIn } from './pointers.js';

const COMMAND_MASK = 0x7f;
/** Each has a plain form and one with a set of bits. */
const WAITS = [0, 9];
const WAKES = [1, 10];

/** With one thread there is nobody to wake, and nobody to end a wait. */
export function futex(memory: Memory, address: number, operation: number, expected: number, timeout: number): number {
  if (WAKES.includes(operation & COMMAND_MASK)) return 0;
  if (!WAITS.includes(operation & COMMAND_MASK)) fail(Errno.ENOSYS);
  if (copyIn(memory, address, 4).readInt32LE() !== expected) fail(Errno.EAGAIN);
  if (timeout !== 0) fail(Errno.ETIMEDOUT);
  throw new GuestError('the program waits for another thread, and it has only one');
}
