import { z } from 'zod';
import { choice, derived, whole } from '../input/fields.js';
import { PLACEMENTS } from './placement/models.js';

export interface ReconfigOptions {
  readonly memory: string;
  readonly fixedCycles: number;
  readonly portBits: number | null;
  readonly portMHz: number | null;
  readonly accounting: string;
  readonly cacheRows: number;
  readonly placement: string;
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
      .describe("The port's clock; null for the core's"),
    accounting: choice(['full'], 'What a load is charged for'),
    cacheRows: whole(0, 1 << 16, 32, 'Capacity of the configuration cache; 0 for none'),
    placement: choice(PLACEMENTS.keys(), 'Where in the array a module may go'),
    replacement: choice(replacements, 'Which modules make room'),
    prefetch: choice(prefetchers, 'What is loaded ahead of its call'),
    moveCycles: whole(0, 1e6, 2, 'The time to move one row, under the defragment placement'),
    learningRate: z.number().min(0.001).max(1).default(0.05).describe("Markov's C and LMSA's μ"),
    history: whole(1, 4, 1, 'How many of the latest modules a Markov or LMSA predictor trains at each transition'),
  });
}
