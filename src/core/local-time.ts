/**
 * The core counts cycles from an *epoch* that it moves forward now and then. So its times are 32-bit integers, which
 * are fast, and can index an array; only the epoch grows towards 2^53.
 */

/** Stands for any time too long ago to matter. The difference of two local times still fits 32 bits. */
export const enum Time {
  LongAgo = -(2 ** 29),
}

/** A local time after the epoch has moved on by `cycles`. */
export function shifted(time: number, cycles: number): number {
  return Math.max(time - cycles, Time.LongAgo) | 0;
}

export function shiftAll(times: Int32Array, cycles: number): void {
  for (let i = 0; i < times.length; i++) times[i] = shifted(times[i], cycles);
}

/** Room for the latest `count` times and one more, in a length that a mask can wrap. */
export function timeRing(count: number): Int32Array {
  return new Int32Array(2 ** Math.ceil(Math.log2(count + 1))).fill(Time.LongAgo);
}

export type Later = typeof later;

/** The maximum without a branch: which time is later follows the guest's data, so the host cannot predict it. */
export function later(a: number, b: number): number {
  const lead = (a - b) | 0;
  return (a - (lead & (lead >> 31))) | 0;
}
