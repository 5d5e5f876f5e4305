import { z } from 'zod';
import { derived, whole } from '../input/fields.js';
import { MAX_INPUTS } from '../rfu/graph.js';

export const compilerOptions = z.strictObject({
  passes: z
    .array(z.enum(['localize', 'swar', 'combine']))
    .default(['localize', 'combine'])
    .describe(
      'localize turns branches into selects; swar packs the turns of byte loops; combine collapses dependent instructions',
    ),
  selection: z
    .enum(['profit', 'fit', 'all'])
    .default('profit')
    .describe('Which RFUOPs of hot code are kept: those estimated to save cycles, those that the array holds, or all'),
  maxInputs: whole(1, MAX_INPUTS, MAX_INPUTS, 'Source registers of an RFUOP'),
  maxRows: derived(1, 1 << 16, 'Rows of one RFUOP; null for rfu.rows, which is the limit in any case'),
  sharing: z
    .enum(['auto', 'always', 'never'])
    .default('auto')
    .describe(
      'When routed RFUOPs with logic in common get one mapping; auto is on the in-order host, or to fit the array',
    ),
  confirm: z.boolean().default(true).describe('Whether profit selection times its result, and keeps only what gains'),
  trialInstructions: whole(0, 1e15, 10_000_000, 'How many more instructions it may time, to try other selections'),
  tryPrefetches: z
    .boolean()
    .default(true)
    .describe('Whether a prefetch pass times its result, and takes out what loses'),
  hotShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.001)
    .describe('The share of executed instructions from which a stretch of code counts as hot'),
});

export type CompilerOptions = z.infer<typeof compilerOptions>;
