import { z } from 'zod';
import { whole } from '../input/fields.js';
import { MAX_INPUTS } from '../rfu/graph.js';

export const compilerOptions = z.strictObject({
  passes: z
    .array(z.enum(['localize', 'combine']))
    .default(['localize', 'combine'])
    .describe('localize turns branches into selects; combine collapses dependent instructions'),
  selection: z
    .enum(['profit', 'all'])
    .default('profit')
    .describe('profit keeps the RFUOPs that are estimated to save cycles; all keeps every one in hot code'),
  maxInputs: whole(1, MAX_INPUTS, MAX_INPUTS, 'Source registers of an RFUOP'),
  hotShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.001)
    .describe('The share of executed instructions from which a stretch of code counts as hot'),
});

export type CompilerOptions = z.infer<typeof compilerOptions>;
