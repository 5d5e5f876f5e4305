/** A Xilinx part as a device: its columns in the order of their addresses. */
import { type Family, identify } from './families.js';
import { type Column, type Configuration, type Device, gather, range } from './frames.js';
import { GEOMETRIES } from './geometries.js';
import { frameBytesOf, FRAMES_PER_CLB_COLUMN, nullColumn } from './nulls.js';

export interface Part extends Device {
  readonly family: Family;
  readonly columns: readonly Column[];
  /** If not, its columns are only the runs of frames in one file. */
  readonly hasGeometry: boolean;
  /** In the first generation, if it is known. */
  readonly clbRows: number | undefined;
  readonly clbColumns: readonly Column[];
}

/** From Virtex-II on, as Kuo, Ku, Xue, Diessel and Malik count them for Virtex-4; before it, an address and a count. */
const PACKET_BYTES = { 1: 8, 2: 23, 4: 23 };

/** For a first-generation part: whether it is a Virtex-E or a Spartan-IIE. */
export function isExtendedPart({ name }: Device): boolean {
  return name.endsWith('e');
}

export function partNames(): string[] {
  return [...GEOMETRIES.keys()];
}

/** Undefined for a part that is not in the table. */
export function partNamed(text: string): Part | undefined {
  const { name = '', family } = identify(text) ?? {};
  const geometry = GEOMETRIES.get(name);
  if (family === undefined || geometry === undefined) return undefined;
  const { fields } = family;
  const columns: Column[] = [];
  const runStarts = new Set<number>();
  let first = 0;
  geometry.blocks.forEach((halves, block) =>
    halves.forEach((rows, half) =>
      rows.forEach((sizes, row) => {
        runStarts.add(first);
        const start = (block << fields.block) | (half << fields.half) | (row << fields.row);
        sizes.forEach((frames, column) => {
          if (frames > 0) columns.push({ first, frames, address: start | (column << fields.column) });
          first += frames;
        });
      }),
    ),
  );
  const { clbRows, frameWords = family.frameWords ?? 0 } = geometry;
  const frameBytes = clbRows === undefined ? 4 * frameWords : frameBytesOf(clbRows);
  const part = { ...partOfColumns(name, family, frameBytes, columns), runStarts, hasGeometry: true, clbRows };
  if (clbRows === undefined) return part;
  const clbColumns = columns.filter(({ frames }) => frames === FRAMES_PER_CLB_COLUMN);
  const empty = nullColumn(clbRows, isExtendedPart(part));
  for (const column of clbColumns) part.nulls.set(empty, column.first * frameBytes);
  return { ...part, clbColumns };
}

export function partOfColumns(name: string, family: Family, frameBytes: number, columns: readonly Column[]): Part {
  const frames = columns.reduce((sum, column) => sum + column.frames, 0);
  return {
    ...{ name, family, frames, frameBytes, columns },
    frameBits: 8 * frameBytes,
    nulls: new Uint8Array(frames * frameBytes),
    runStarts: new Set(columns.map(({ first }) => first)),
    packetBytes: PACKET_BYTES[family.generation],
    portMHz: family.portMHz,
    hasGeometry: false,
    clbRows: undefined,
    clbColumns: [],
  };
}

/** A configuration of a part. */
export interface PartConfiguration extends Configuration {
  readonly device: Part;
}

/** What Malik's thesis counts of a first-generation part: a device of its CLB frames alone. Others are left as they are. */
export function clbFramesOf(configuration: PartConfiguration): PartConfiguration {
  const { device: part, addresses, data } = configuration;
  const { frameBytes, clbColumns } = part;
  if (clbColumns.length === 0) return configuration;
  const kept = framesIn(clbColumns);
  const renumbered = new Int32Array(part.frames).fill(-1);
  kept.forEach((address, index) => (renumbered[address] = index));
  const columns = clbColumns.map((column, index) => ({ ...column, first: index * FRAMES_PER_CLB_COLUMN }));
  const indices = range(addresses.length).filter((index) => renumbered[addresses[index]] >= 0);
  return {
    device: {
      ...{ ...part, columns, clbColumns: columns, frames: kept.length, runStarts: new Set() },
      nulls: gather(part.nulls, kept, frameBytes),
    },
    addresses: indices.map((index) => renumbered[addresses[index]]),
    data: gather(data, indices, frameBytes),
  };
}

export function framesIn(columns: readonly Column[]): Int32Array {
  return Int32Array.from(columns.flatMap(({ first, frames }) => [...range(frames, first)]));
}

/** The CLB columns from left to right. Their addresses go outwards from the centre, right first. */
export function clbColumnsAcross({ clbColumns }: Part): Column[] {
  const side = (parity: number): Column[] => clbColumns.filter((_, index) => index % 2 === parity);
  return [...side(1).reverse(), ...side(0)];
}

export function clbFramesAcross(part: Part): Int32Array {
  return framesIn(clbColumnsAcross(part));
}
