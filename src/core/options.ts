import { z } from 'zod';
import { choice, derived, powerOfTwo, whole } from '../input/fields.js';
import { Kind } from '../isa/table.js';

const MAX_WIDTH = 64;
/** Hauck, Fry, Hosler and Kao's, for a processor of their test chip's time. */
export const IN_ORDER_MHZ = 150;

const predictorOptions = z.strictObject({
  entries: powerOfTwo(1, 1 << 24, 65536, 'Two-bit counters'),
  historyBits: derived(0, 24, 'Outcomes that gshare remembers; null for as many as index the counters'),
  targetSets: powerOfTwo(1, 1 << 16, 512, 'Sets in the branch target buffer'),
  targetWays: whole(1, 64, 4, 'Ways in the branch target buffer'),
  returnStack: whole(0, 1024, 8, 'Entries in the return stack; with 0, returns use the target buffer'),
});

const pipelineOptions = z.strictObject({
  kind: choice(['out-of-order', 'in-order'], 'The host processor'),
  clockMHz: z
    .number()
    .min(1)
    .max(100_000)
    .default(600)
    .describe(`Converts other clocks and nanoseconds to cycles; ${IN_ORDER_MHZ} by default for the in-order host`),
  width: whole(1, MAX_WIDTH, 4, 'Instructions a cycle in every stage that has no width of its own'),
  fetchWidth: derived(1, MAX_WIDTH, 'Instructions fetched in a cycle; null for core.width'),
  dispatchWidth: derived(1, MAX_WIDTH, 'Instructions dispatched in a cycle; null for core.width'),
  issueWidth: derived(1, MAX_WIDTH, 'Instructions issued in a cycle; null for core.width'),
  writebackWidth: derived(1, MAX_WIDTH, 'Results written back in a cycle; null for core.width'),
  commitWidth: derived(1, MAX_WIDTH, 'Instructions committed in a cycle; null for core.width'),
  fetchQueue: derived(1, 4096, 'Instructions between fetch and dispatch; null for the fetch width × l1i.hitCycles'),
  window: whole(1, 4096, 128, 'Instructions between dispatch and commit'),
  loadStoreQueue: whole(1, 1024, 32, 'Loads and stores between dispatch and commit'),
  redirectCycles: whole(0, 1000, 3, 'From a mispredicted branch resolving to the next fetch'),
  alus: whole(1, MAX_WIDTH, 4, 'Integer units, which also resolve branches'),
  multipliers: whole(1, MAX_WIDTH, 1, 'Units that multiply and divide'),
  memoryPorts: whole(1, MAX_WIDTH, 2, 'Loads and stores issued in a cycle'),
  aluCycles: whole(1, 100, 1, 'Latency of an integer unit, pipelined'),
  multiplyCycles: whole(1, 1000, 3, 'Latency of a multiplication, pipelined'),
  divideCycles: whole(1, 1000, 12, 'Latency of a division, which holds its unit throughout'),
  floatAdders: whole(1, MAX_WIDTH, 4, 'Floating-point units that add, compare, convert and move'),
  floatMultipliers: whole(1, MAX_WIDTH, 1, 'Floating-point units that multiply, divide and take square roots'),
  floatAddCycles: whole(1, 1000, 2, 'Latency of a floating-point adder, pipelined'),
  floatMultiplyCycles: whole(1, 1000, 4, 'Latency of a floating-point multiplication, pipelined'),
  floatFusedCycles: derived(1, 2000, 'Latency of a fused multiply-add, pipelined; null for the sum of its two parts'),
  floatDivideCycles: whole(1, 1000, 12, 'Latency of a floating-point division, which holds its unit throughout'),
  floatRootCycles: whole(1, 1000, 24, 'Latency of a square root, which holds its unit throughout'),
});

export type PredictorOptions = z.infer<typeof predictorOptions> & { readonly kind: string };
export type CoreOptions = z.infer<typeof pipelineOptions> & { readonly predictor: PredictorOptions };

/** Indexed by `Kind`, and zero for those that use no floating-point unit. */
export function floatLatencies(options: CoreOptions): Int32Array {
  const latencies = new Int32Array(Kind.IndirectJump + 1);
  latencies[Kind.FloatAdd] = options.floatAddCycles;
  latencies[Kind.FloatMultiply] = options.floatMultiplyCycles;
  latencies[Kind.FloatFused] = options.floatFusedCycles ?? options.floatMultiplyCycles + options.floatAddCycles;
  latencies[Kind.FloatDivide] = options.floatDivideCycles;
  latencies[Kind.FloatRoot] = options.floatRootCycles;
  return latencies;
}

export function coreOptions(predictors: Iterable<string>): z.ZodType<CoreOptions> {
  const predictor = z
    .strictObject({ kind: choice(predictors, 'How conditional branches are predicted'), ...predictorOptions.shape })
    .refine(({ entries, historyBits }) => 2 ** (historyBits ?? 0) <= entries, {
      path: ['historyBits'],
      error: 'must be at most log2 of core.predictor.entries',
    });
  return pipelineOptions.extend({ predictor: predictor.prefault({}) });
}
