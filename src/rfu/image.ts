/** What a rewritten ELF carries beside its code: the RFUOPs, and the way back to the original program. */
import { z } from 'zod';
import { InputError } from '../input/errors.js';
import { contains, type Elf } from '../isa/elf.js';
import { wordsOf } from '../isa/elf-write.js';
import { registerSet } from '../isa/registers.js';
import { type Graph, inputsOf, MAX_INPUTS, OPERAND_COUNTS, type Operator } from './graph.js';
import type { RfuopCosts } from './latency.js';

export const ROW_BITS = 1674;
export const ROW_BYTES = Math.ceil(ROW_BITS / 8);
/** The source vector and the row count. */
export const CONFIGURATION_HEADER_BYTES = 8;
/** The ID is a 12-bit immediate. */
export const MAX_RFUOPS = 4096;

export interface Rfuop extends RfuopCosts {
  readonly graph: Graph;
  /** The original addresses of the instructions that it replaced, at the first place where it is used. */
  readonly origins: readonly number[];
}

/** Two addresses, or an address and a word. */
export type Pair = readonly [number, number];

export interface RfuImage {
  readonly format: 1;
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
  /** The pass that inserted its PREFETCH instructions, if one ran. */
  readonly prefetch?: string;
}

const address = z.int().min(0).max(0xffffffff);
const count = z
  .int()
  .min(1)
  .max(1 << 20);
const pairs = z.array(z.tuple([address, address]));
const node = z.object({
  op: z.enum(Object.keys(OPERAND_COUNTS) as Operator[]),
  args: z.array(z.int().min(0)),
  value: z.int32(),
});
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
});
const schema = z
  .object({
    format: z.literal(1),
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
    prefetch: z.string().optional(),
  })
  .refine(({ rfuops, places = rfuops }) => places.length === rfuops.length);

export function encodeImage(image: RfuImage): Uint8Array {
  return Buffer.from(JSON.stringify(image));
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
  if (format > 1) throw new InputError(`${elf.name}: its RFUOP table is format ${format}; upgrade rfusim to read it`);
  const image = schema.safeParse(parsed).data;
  if (image === undefined) throw new InputError(`${elf.name}: its RFUOP table is damaged; compile the original again`);
  return image;
}

function configurationBytes(rows: number): number {
  return 4 * Math.ceil((CONFIGURATION_HEADER_BYTES + rows * ROW_BYTES) / 4);
}

/** The configurations follow the vector table, in the order of their IDs. */
export function configurationAddresses(rfuops: readonly Pick<Rfuop, 'rows'>[], tableAddress: number): number[] {
  let end = tableAddress + 4 * rfuops.length;
  return rfuops.map(({ rows }) => (end += configurationBytes(rows)) - configurationBytes(rows));
}

/** The loadable section: the vector table, then each configuration. An estimated mapping's row bits are zero. */
export function configurationSection(rfuops: readonly Rfuop[], tableAddress: number): Uint8Array {
  const configurations = rfuops.map(({ graph, rows }) => {
    const configuration = Buffer.alloc(configurationBytes(rows));
    configuration.set(wordsOf([registerSet(inputsOf(graph)), rows]));
    return configuration;
  });
  return Buffer.concat([wordsOf(configurationAddresses(rfuops, tableAddress)), ...configurations]);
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
