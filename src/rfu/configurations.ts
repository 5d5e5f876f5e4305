/** The section of a rewritten file from which the array is loaded: a vector table, then each mapping's configuration. */
import { InputError } from '../input/errors.js';
import { contains, type Elf, wordAt } from '../isa/elf.js';
import { wordsOf } from '../isa/elf-write.js';
import { registerSet, registersIn } from '../isa/registers.js';
import { ROW_BYTES } from './array/row.js';
import { inputsOf, MAX_INPUTS } from './graph.js';
import type { Rfuop, RfuImage } from './image.js';

/** The source vector and the row count. */
export const CONFIGURATION_HEADER_BYTES = 8;

export interface Configuration {
  /** Registers, in ascending order. */
  readonly sources: readonly number[];
  readonly bits: Uint8Array;
}

/** By ID, the first RFUOP of its mapping. That one stands for them all in the array. */
export function ownersOf(rfuops: readonly Pick<Rfuop, 'sharesWith'>[]): Int32Array {
  return Int32Array.from(rfuops, ({ sharesWith }, id) => sharesWith ?? id);
}

/** By ID, a bit for each register that its mapping reads. */
export function sourceVectorsOf(rfuops: readonly Pick<Rfuop, 'graph' | 'sharesWith'>[]): Int32Array {
  const owners = ownersOf(rfuops);
  const vectors = new Int32Array(rfuops.length);
  rfuops.forEach(({ graph }, id) => (vectors[owners[id]] |= registerSet(inputsOf(graph))));
  return owners.map((owner) => vectors[owner]);
}

function configurationBytes(rows: number): number {
  return 4 * Math.ceil((CONFIGURATION_HEADER_BYTES + rows * ROW_BYTES) / 4);
}

/** By ID. The configurations follow the vector table, in the order of their IDs. */
export function configurationAddresses(
  rfuops: readonly Pick<Rfuop, 'rows' | 'sharesWith'>[],
  tableAddress: number,
): number[] {
  let end = tableAddress + 4 * rfuops.length;
  const addresses: number[] = [];
  for (const { rows, sharesWith } of rfuops) {
    addresses.push(sharesWith === undefined ? end : addresses[sharesWith]);
    if (sharesWith === undefined) end += configurationBytes(rows);
  }
  return addresses;
}

/** `bits` are by the ID of a mapping's first RFUOP. An estimated mapping has none, and its rows are zero. */
export function configurationSection(
  rfuops: readonly Rfuop[],
  bits: ReadonlyMap<number, Uint8Array>,
  tableAddress: number,
): Uint8Array {
  const vectors = sourceVectorsOf(rfuops);
  const configurations = rfuops.flatMap(({ rows, sharesWith }, id) => {
    if (sharesWith !== undefined) return [];
    const configuration = Buffer.alloc(configurationBytes(rows));
    configuration.set(wordsOf([vectors[id], rows]));
    configuration.set(bits.get(id) ?? [], CONFIGURATION_HEADER_BYTES);
    return [configuration];
  });
  return Buffer.concat([wordsOf(configurationAddresses(rfuops, tableAddress)), ...configurations]);
}

/** As the array's loader finds it, by way of the vector table. Undefined for an estimated mapping. */
export function loadedConfiguration(elf: Elf, image: RfuImage, id: number): Configuration | undefined {
  if (image.rfuops[id].picoseconds === undefined) return undefined;
  const address = wordAt(elf, image.tableAddress + 4 * id) >>> 0;
  const [sources, rows] = [registersIn(wordAt(elf, address)), wordAt(elf, address + 4)];
  const segment = elf.segments.find((own) => contains(own, address));
  const start = address + CONFIGURATION_HEADER_BYTES - (segment?.address ?? 0);
  const bits = segment?.data.subarray(start, start + rows * ROW_BYTES);
  if (bits?.length !== image.rfuops[id].rows * ROW_BYTES || sources.length > MAX_INPUTS)
    throw new InputError(`${elf.name}: the configuration of RFUOP ${id} is damaged; compile the original again`);
  return { sources, bits };
}
