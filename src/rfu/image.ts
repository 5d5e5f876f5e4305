/** What a rewritten ELF carries beside its code: the RFUOPs, and the way back to the original program. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { InputError } from '../input/errors.js';
import { contains, type Elf } from '../isa/elf.js';
import { type Graph, inputsOf, MAX_INPUTS, OPERAND_COUNTS, type Operator } from './graph.js';
import type { RfuopCosts } from './latency.js';

/** The ID is a 12-bit immediate. */
export const MAX_RFUOPS = 4096;

/** The most entries of a graph's table. */
export const MAX_ENTRIES = 1024;
/** Format 1 has neither bits nor tables. */
const FORMAT = 2;

export interface Rfuop extends Omit<RfuopCosts, 'nanoseconds'> {
  readonly graph: Graph;
  /** The original addresses of the instructions that it replaced, at the first place where it is used. */
  readonly origins: readonly number[];
  /** Through the test chip, if it is routed, and so has bits. */
  readonly picoseconds?: number;
  /** The first RFUOP of its mapping, if that is another. `rows` are then those of the whole mapping. */
  readonly sharesWith?: number;
  readonly isHandWritten?: boolean;
}

/** Two addresses, or an address and a word. */
export type Pair = readonly [number, number];

export interface RfuImage {
  /** By ID. */
  readonly rfuops: readonly Rfuop[];
  /** The vector table: a word for each ID, with the address of its configuration. */
  readonly tableAddress: number;
  /** Each patched address, and the word that it held. */
  readonly patches: readonly Pair[];
  /** Each address in the new code, and the original address that it stands for. */
  readonly origins: readonly Pair[];
  /** Each copied control transfer's original address, and its new one. Both versions are in the same state there. */
  readonly entries: readonly Pair[];
  /** Each RFUOP's first row, if it was compiled for fixed places. */
  readonly places?: readonly number[];
  /** `rfu.mapping`; absent for `estimate`. */
  readonly mapping?: 'routed';
  /** The pass that inserted its PREFETCH instructions, if one ran. */
  readonly prefetch?: string;
}

const address = z.int().min(0).max(0xffffffff);
const count = z
  .int()
  .min(1)
  .max(1 << 20);
const pairs = z.array(z.tuple([address, address]));
const node = z
  .object({
    op: z.enum(Object.keys(OPERAND_COUNTS) as Operator[]),
    args: z.array(z.int().min(0)),
    value: z.int32(),
    entries: z.array(z.int32()).max(MAX_ENTRIES).optional(),
  })
  .refine(({ op, entries = [] }) => op !== 'table' || Number.isInteger(Math.log2(entries.length)));
const graph = z
  .array(node)
  .min(1)
  .refine((nodes) => inputsOf(nodes).length <= MAX_INPUTS && inputsOf(nodes).every((r) => r > 0 && r < 32))
  .refine((nodes) => nodes.every(({ op, args }, i) => args.length === OPERAND_COUNTS[op] && args.every((a) => a < i)));
const rfuop = z.object({
  graph,
  replaced: count,
  criticalPath: count,
  levels: count,
  rows: count,
  origins: z.array(address).min(1),
  picoseconds: z.int().min(1).max(1e9).optional(),
  sharesWith: z.int().min(0).optional(),
  isHandWritten: z.boolean().optional(),
});
const schema = z
  .object({
    format: z.literal([1, FORMAT]),
    rfuops: z.array(rfuop).max(MAX_RFUOPS),
    tableAddress: address,
    patches: pairs,
    origins: pairs,
    entries: pairs,
    places: z
      .array(
        z
          .int()
          .min(0)
          .max(1 << 16),
      )
      .optional(),
    mapping: z.literal('routed').optional(),
    prefetch: z.string().optional(),
  })
  .refine(({ rfuops }) =>
    rfuops.every(
      ({ sharesWith: first }, id) => first === undefined || (first < id && rfuops[first].sharesWith === undefined),
    ),
  )
  .refine(({ rfuops, places = rfuops }) => places.length === rfuops.length);

export function encodeImage(image: RfuImage): Uint8Array {
  const hasBits = image.rfuops.some(({ picoseconds }) => picoseconds !== undefined);
  const table = { format: hasBits ? FORMAT : 1, ...image };
  return Buffer.from(JSON.stringify({ ...table, sha256: hashOf(table) }));
}

function hashOf(table: object): string {
  return createHash('sha256').update(JSON.stringify(table)).digest('hex');
}

/** A changed digit would be a valid table, and a wrong speed-up. Files from before the checksum have none. */
function isIntact({ sha256, ...table }: Record<string, unknown>): boolean {
  return sha256 === undefined || sha256 === hashOf(table);
}

/** The image of a rewritten file; undefined for any other. */
export function readImage(elf: Elf): RfuImage | undefined {
  if (elf.rfuNote === undefined) return undefined;
  let parsed: unknown;
  try {
    parsed = JSON.parse(Buffer.from(elf.rfuNote).toString());
  } catch {
    // Reported as damage below.
  }
  const format = z.object({ format: z.int() }).safeParse(parsed).data?.format ?? 1;
  if (format > FORMAT)
    throw new InputError(`${elf.name}: its RFUOP table is format ${format}; upgrade rfusim to read it`);
  const image = schema.safeParse(parsed).data;
  if (image === undefined || !isIntact(parsed as Record<string, unknown>))
    throw new InputError(`${elf.name}: its RFUOP table is damaged; compile the original again`);
  return image;
}

/** The program as it was before it was rewritten. */
export function originalOf(elf: Elf, image: RfuImage): Elf {
  const segments = elf.segments
    .filter((segment) => !segment.added)
    .map((segment) => {
      const data = Buffer.from(segment.data);
      const whole = { address: segment.address, size: data.length - 3 };
      for (const [at, word] of image.patches) if (contains(whole, at)) data.writeUInt32LE(word, at - segment.address);
      return { ...segment, data };
    });
  return { ...elf, segments, rfuNote: undefined };
}
