import { z } from 'zod';
import { powerOfTwo, whole } from '../input/fields.js';

export interface CacheOptions {
  readonly sizeKiB: number;
  readonly ways: number;
  readonly lineBytes: number;
  readonly hitCycles: number;
}

function cacheOptions(
  usual: CacheOptions,
  description: string,
): z.ZodPrefault<z.ZodType<CacheOptions, Partial<CacheOptions>>> {
  return z
    .strictObject({
      sizeKiB: whole(1, 65536, usual.sizeKiB, 'Capacity'),
      ways: whole(1, 64, usual.ways, 'Associativity; replacement is LRU'),
      lineBytes: powerOfTwo(16, 1024, usual.lineBytes, 'Line size'),
      hitCycles: whole(1, 200, usual.hitCycles, 'Time of a hit'),
    })
    .refine(({ sizeKiB, ways, lineBytes }) => {
      const sets = (sizeKiB * 1024) / ways / lineBytes;
      return Number.isInteger(sets) && (sets & (sets - 1)) === 0;
    }, 'must have a power of two of sets, which is its size ÷ ways ÷ lineBytes')
    .prefault({})
    .describe(description);
}

export const MAX_OUTSTANDING_MISSES = 256;

const FIRST_LEVEL = { sizeKiB: 32, ways: 1, lineBytes: 32, hitCycles: 1 };

export const hierarchyOptions = z
  .strictObject({
    l1i: cacheOptions(FIRST_LEVEL, 'Instruction cache'),
    l1d: cacheOptions(FIRST_LEVEL, 'Data cache: write-back, write-allocate, non-blocking'),
    l2: cacheOptions({ sizeKiB: 128, ways: 4, lineBytes: 64, hitCycles: 12 }, 'Unified second-level cache'),
    dramCycles: whole(0, 10_000, 100, 'What a miss in L2 adds'),
    outstandingMisses: whole(
      1,
      MAX_OUTSTANDING_MISSES,
      8,
      'Transfers from L2 under way at once, for data and configurations together',
    ),
  })
  .refine(({ l1i, l1d, l2 }) => l2.lineBytes >= Math.max(l1i.lineBytes, l1d.lineBytes), {
    path: ['l2', 'lineBytes'],
    error: 'must be at least the line size of l1i and l1d',
  });

export type HierarchyOptions = z.infer<typeof hierarchyOptions>;
