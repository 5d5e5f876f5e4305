import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { copyOut } from './pointers.js';

/** CLOCK_TAI. Every clock up to it reads the same here: the time since the program began. */
const LAST_CLOCK = 11;

/** Writes a `struct __kernel_timespec`: 64 bits each of seconds and nanoseconds. */
export function clockGettime(memory: Memory, nanoseconds: () => number, clock: number, address: number): number {
  if (clock < 0 || clock > LAST_CLOCK) fail(Errno.EINVAL);
  const now = BigInt(Math.floor(nanoseconds()));
  const time = Buffer.alloc(16);
  time.writeBigInt64LE(now / 1_000_000_000n, 0);
  time.writeBigInt64LE(now % 1_000_000_000n, 8);
  copyOut(memory, address, time);
  return 0;
}

/** Writes a `struct __kernel_old_timeval`, 32 bits each of seconds and microseconds, and UTC as the zone. */
export function gettimeofday(memory: Memory, nanoseconds: () => number, address: number, zoneAddress: number): number {
  if (address !== 0) {
    const microseconds = BigInt(Math.floor(nanoseconds())) / 1000n;
    const time = Buffer.alloc(8);
    time.writeUInt32LE(Number(BigInt.asUintN(32, microseconds / 1_000_000n)), 0);
    time.writeUInt32LE(Number(microseconds % 1_000_000n), 4);
    copyOut(memory, address, time);
  }
  if (zoneAddress !== 0) copyOut(memory, zoneAddress, new Uint8Array(8));
  return 0;
}
