import { GuestError } from '../../input/errors.js';
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { copyIn } from './pointers.js';

const COMMAND_MASK = 0x7f;
/** Each has a plain form and one with a set of bits. */
const WAITS = [0, 9];
const WAKES = [1, 10];
const REQUEUE = 3;

/** With one thread there is nobody to wake, and nobody to end a wait. */
export function futex(memory: Memory, address: number, operation: number, expected: number, timeout: number): number {
  const command = operation & COMMAND_MASK;
  if (![...WAITS, ...WAKES, REQUEUE].includes(command)) fail(Errno.ENOSYS);
  if (address & 3) fail(Errno.EINVAL);
  if (!WAITS.includes(command)) return 0;
  if (copyIn(memory, address, 4).readInt32LE() !== expected) fail(Errno.EAGAIN);
  if (timeout !== 0) fail(Errno.ETIMEDOUT);
  throw new GuestError('the program waits for another thread, and it has only one');
}
