import { z } from 'zod';
import { CODECS } from '../bitstream/codecs/models.js';
import { choice, derived, whole } from '../input/fields.js';
import { LANE_BUSES } from '../memories/architectures/null-filling.js';
import type { MemoryOptions } from '../memories/configuration-memory.js';
import { PLACEMENTS } from './placement/models.js';

export interface ReconfigOptions extends MemoryOptions {
  readonly memory: string;
  readonly placement: string;
  readonly allocator: string;
  readonly replacement: string;
  readonly prefetch: string;
  readonly moveCycles: number;
  readonly learningRate: number;
  readonly history: number;
}

export function reconfigOptions(
  memories: Iterable<string>,
  replacements: Iterable<string>,
  prefetchers: Iterable<string>,
  allocators: Iterable<string>,
): z.ZodType<ReconfigOptions> {
  return z.strictObject({
    memory: choice(memories, 'Where configurations come from, and so how long a load takes'),
    fixedCycles: whole(0, 1e12, 1000, 'The time of every load under the fixed memory'),
    portBits: derived(1, 1 << 20, "Bits into the array in a cycle of the port; null for the memory's own width"),
    portMHz: z
      .number()
      .min(0.1)
      .max(100_000)
      .nullable()
      .default(null)
      .describe("The port's clock; null for the memory's own"),
    accounting: choice(
      ['full', 'paper'],
      'What a load is charged for; paper leaves out headers, flush frames and drain',
    ),
    unitBits: whole(1, 1 << 16, 8, 'The granularity of the ram, dma and va memories'),
    leaves: whole(1, 1 << 20, 8, "Of the acs memory's tree"),
    laneBus: choice(LANE_BUSES.keys(), 'Which segments of arch-iii need the bus that its lanes share'),
    laneArbiter: z
      .enum(['oldest', 'priority'])
      .nullable()
      .default(null)
      .describe("Which waiting lane gets a bus; null for the memory's own rule"),
    codec: choice(
      ['none', ...CODECS.keys()],
      'How configurations are stored, in memory and in the configuration cache',
    ),
    codesPerCycle: whole(1, 1024, 1, "What a codec's decoder gets through in a cycle of the port"),
    copyCycles: whole(0, 1e6, 1, 'For a difference-vector decoder to take its reference from the readback register'),
    readbackCycles: whole(0, 1e6, 2, 'For it to take its reference from the array'),
    cacheRows: whole(0, 1 << 16, 32, 'Capacity of the configuration cache; 0 for none'),
    placement: choice(PLACEMENTS.keys(), 'Where in the array a module may go'),
    allocator: choice(allocators, 'What finds a site for a module that has a width and a height'),
    replacement: choice(replacements, 'Which modules make room'),
    prefetch: choice(prefetchers, 'What is loaded ahead of its call'),
    moveCycles: whole(0, 1e6, 2, 'The time to move one row under the defragment placement, or one cell of a rectangle'),
    learningRate: z.number().min(0.001).max(1).default(0.05).describe("Markov's C and LMSA's μ"),
    history: whole(1, 4, 1, 'How many of the latest modules a Markov or LMSA predictor trains at each transition'),
  });
}
