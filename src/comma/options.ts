import { z } from 'zod';
import { choice, derived, whole } from '../input/fields.js';
import { CHANNEL_WIDTHS, PARTS } from './device.js';

function real(min: number, max: number, fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.number().min(min).max(max).default(fallback).describe(description);
}

export const commaOptions = z.strictObject({
  device: choice(PARTS.keys(), 'The Virtex-4 LX part'),
  channelWidth: z.literal(CHANNEL_WIDTHS).default(4).describe('The CLBs of wiring between two slots'),
  merge: choice(['greedy', 'dp', 'none'], 'How epochs are grouped into periods'),
  cluster: z.boolean().default(true).describe('Whether small modules share a slot'),
  slotLoad: choice(
    ['largest-module', 'whole-slot'],
    'What a load into a slot writes: the columns of the largest module that it ever holds, or all',
  ),
  harnessLoad: choice(['route', 'wire'], "What a harness's load is charged for: each route, or each of its bits"),
  repeats: whole(1, 1e6, 1, 'How often the whole schedule runs'),
  bufferClbs: whole(1, 1024, 16, 'The size of each of the two modules that carry data between epochs'),
  relaxation: real(1, 1000, 1, 'Divides the frames of each load between epochs'),
  wiresPerClb: whole(1, 1000, 22, "A channel's wires in each direction, for each CLB of its width"),
  saturation: real(0.05, 1, 0.8, 'σ: the share of those wires that the router may use'),
  congestion: real(0, 100, 1, "θ: the share by which a saturated channel's delay grows"),
  likelyShare: real(0, 1, 0.5, 'ν: in merging, what a bit that may be shared is worth against one that is'),
  emptySlotBits: derived(0, 1e9, 'φ: in merging, what an empty slot is worth; null for 8.8 for each of its columns'),
  countHostBits: z.boolean().default(true).describe('Whether merging avoids slots that have many wires already'),
});

export type CommaOptions = z.infer<typeof commaOptions>;
