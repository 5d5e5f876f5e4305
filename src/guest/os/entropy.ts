/** Random bytes that are the same in every execution. */
import seedrandom from 'seedrandom';
import { type Memory, Permission } from '../memory.js';
import { Errno, fail } from './errno.js';
import type { Handle } from './handles.js';
import { checkSpan } from './pointers.js';
import { FileMode } from './status.js';

export type Entropy = (length: number) => Uint8Array;

/** Linux gives no more in one call. */
const LIMIT_BYTES = 2 ** 25 - 1;
/** GRND_NONBLOCK, GRND_RANDOM and GRND_INSECURE. */
const RANDOM_FLAGS = 7;

export function entropySource(): Entropy {
  const random = seedrandom.xor128('guest');
  return (length) => new Uint8Array(length).map(() => random.int32());
}

export function entropyHandle(read: Entropy): Handle {
  return { status: () => ({ mode: FileMode.Device, size: 0, identity: read }), read, seek: () => 0 };
}

export function getrandom(memory: Memory, entropy: Entropy, address: number, wanted: number, flags: number): number {
  if (flags & ~RANDOM_FLAGS) fail(Errno.EINVAL);
  const length = Math.min(wanted, LIMIT_BYTES);
  checkSpan(memory, { address, length }, Permission.Write);
  memory.write(address, entropy(length));
  return length;
}
