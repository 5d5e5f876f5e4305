import { wordsOf } from '../../isa/elf-write.js';
import type { Memory } from '../memory.js';
import { Errno, fail } from './errno.js';
import { PROCESS_ID, TICKS_PER_SECOND } from './identity.js';
import { copyIn, copyOut } from './pointers.js';

/** In nanoseconds since the program began. */
export interface Clocks {
  readonly wall: () => number;
  /** Without the time that it slept. */
  readonly processor: () => number;
}

/** Up to CLOCK_TAI. Linux has no clock 10. */
const WALL_CLOCKS = [0, 1, 4, 5, 6, 7, 8, 9, 11];
/** Of the process and of the thread. */
const PROCESSOR_CLOCKS = [2, 3];
const USAGE_BYTES = 72;
const USAGE_OF_CHILDREN = -1;
const ABSOLUTE_TIME = 1;

/** The clock with an ID. `clock_getcpuclockid` makes a negative one, from a process's ID and three bits for a kind. */
export function clockOf({ wall, processor }: Clocks, id: number): () => number {
  const isOwn = [0, PROCESS_ID].includes(~(id >> 3)) && (id & 3) !== 3;
  return WALL_CLOCKS.includes(id) ? wall : isOwn || PROCESSOR_CLOCKS.includes(id) ? processor : fail(Errno.EINVAL);
}

/** Writes a `struct __kernel_timespec`: 64 bits each of seconds and nanoseconds. */
export function clockGettime(memory: Memory, nanoseconds: () => number, address: number): number {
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

export function clockGetres(memory: Memory, clocks: Clocks, id: number, address: number): number {
  clockOf(clocks, id);
  return address === 0 ? 0 : clockGettime(memory, () => 1, address);
}

/** Writes a `struct tms`, in which all time is the user's, and gives the ticks. */
export function times(memory: Memory, busyNanoseconds: number, sleptNanoseconds: number, address: number): number {
  const ticksOf = (nanoseconds: number): number => Math.floor(nanoseconds / (1e9 / TICKS_PER_SECOND));
  if (address !== 0) copyOut(memory, address, wordsOf([ticksOf(busyNanoseconds), 0, 0, 0]));
  return ticksOf(busyNanoseconds + sleptNanoseconds);
}

/** Writes a `struct rusage`, which starts with the user's time. All else is zero, and so is all for children. */
export function getrusage(memory: Memory, nanoseconds: () => number, who: number, address: number): number {
  if (Math.abs(who) > 1) fail(Errno.EINVAL);
  copyOut(memory, address, new Uint8Array(USAGE_BYTES));
  return who === USAGE_OF_CHILDREN ? 0 : gettimeofday(memory, nanoseconds, address, 0);
}

/** The nanoseconds for which a `clock_nanosleep` asks. */
export function sleepOf(memory: Memory, nanoseconds: () => number, flags: number, address: number): number {
  const time = copyIn(memory, address, 16);
  const [seconds, fraction] = [time.readBigInt64LE(0), time.readInt32LE(8)];
  if (seconds < 0 || fraction < 0 || fraction >= 1e9) fail(Errno.EINVAL);
  const wanted = Math.min(Number(seconds) * 1e9 + fraction, Number.MAX_SAFE_INTEGER);
  return flags & ABSOLUTE_TIME ? Math.max(0, wanted - nanoseconds()) : wanted;
}
