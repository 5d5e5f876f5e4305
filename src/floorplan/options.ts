import { z } from 'zod';
import { whole } from '../input/fields.js';
import type { Size } from '../reconfig/placement/rectangles.js';
import { OFFLINE_METHODS } from './offline/methods.js';
import { ALLOCATORS } from './online/allocators.js';

export interface PlaceSettings {
  readonly chip: string | null;
  readonly method: string | null;
  readonly effort: number;
  readonly keep: number | null;
  readonly cellDelay: number | null;
  readonly lookahead: number;
  readonly rotate: boolean;
}

export const MAX_SIDE = 1 << 16;
const MAX_DECIMALS = 9;

/** From text such as 64x48. */
export function parseChip(text: string): Size | undefined {
  const [width, height] = (/^\s*(\d+)\s*[x×]\s*(\d+)\s*$/i.exec(text) ?? []).slice(1).map(Number);
  return [width, height].every((side) => side >= 1 && side <= MAX_SIDE) ? { width, height } : undefined;
}

export function sizeText({ width, height }: Size): string {
  return `${width}x${height}`;
}

/** The least power of ten that makes a cell delay whole. Time is counted in such steps, and so stays exact. */
export function stepsPerUnit(cellDelay: number): number | undefined {
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++)
    if (Number(cellDelay.toFixed(decimals)) === cellDelay) return 10 ** decimals;
  return undefined;
}

export const placeSettings: z.ZodType<PlaceSettings, Partial<PlaceSettings>> = z.strictObject({
  chip: z
    .string()
    .refine(parseChip, `must be a width and a height from 1 to ${MAX_SIDE}, as in 64x48`)
    .nullable()
    .default(null)
    .describe("The chip for a task set, as in 64x48; null for a bundled set's own"),
  method: z
    .enum([...OFFLINE_METHODS.keys(), ...ALLOCATORS.keys()])
    .nullable()
    .default(null)
    .describe('How tasks are placed; null for ltsa if they have a start and an end, and else for repacking'),
  effort: z.number().min(0.001).max(10_000).default(1).describe("Annealing's moves, as a multiple of the usual"),
  keep: z
    .number()
    .min(0)
    .max(100)
    .nullable()
    .default(null)
    .describe('The percentage of tasks, largest first, that KAMER places; null for 100, or 20 under ltsa and ztsa'),
  cellDelay: z
    .number()
    .min(0)
    .max(1e9)
    .refine(stepsPerUnit, `must have at most ${MAX_DECIMALS} decimals`)
    .nullable()
    .default(0.001)
    .describe('The time to load or move one cell of a task; null, or a reconfig.memory that you set, uses that memory'),
  lookahead: whole(1, 2, 2, 'The moves that are tried ahead when those of a rearrangement are ordered'),
  rotate: z.boolean().default(true).describe('Whether a task that queues may be turned before its load'),
});
