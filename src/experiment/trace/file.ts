/** A trace: its modules, and where its calls are. */
import { existsSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { type BitFile, checkSamePart, readSoundBitFile } from '../../bitstream/file/read.js';
import { holdsGraph } from '../../comma/graph-file.js';
import { commaMend, complaintOf } from '../../input/complaints.js';
import { type Document, DOCUMENT_EXTENSION, readDocument, refuseEmpty } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { pathFrom } from '../../input/files.js';
import { nearest } from '../../input/nearest.js';
import { packagePath } from '../../input/package.js';
import { isSection } from '../../input/settings.js';
import { loosely } from '../../input/shape.js';
import { areaOf, type Size } from '../../reconfig/placement/rectangles.js';
import { ROW_BITS } from '../../rfu/array/row.js';
import { MAX_RFUOPS } from '../../rfu/image.js';
import { MAX_ROWS } from '../../rfu/options.js';
import { shapesOf } from './plane.js';

export interface TraceModule {
  readonly name: string;
  /** For a rectangle, its cells. */
  readonly size?: number;
  readonly width?: number;
  readonly height?: number;
  readonly at?: number;
  readonly loadCycles?: number;
  /** It is not read if there are `loadCycles`. */
  readonly bitstream?: BitFile;
}

/** The array that a trace was planned for. Each module has its place in it. */
export interface OwnArray {
  readonly rows: number;
  readonly rowBits?: number;
  /** What the port alone takes over a row, which is all that a load takes under the ideal memory. */
  readonly rowCycles?: number;
  /** Whether a call of no cycles is part of the next, and so keeps its module in the array until that ends. */
  readonly joinsCalls?: boolean;
}

export interface Trace {
  /** As the user gave it. */
  readonly name: string;
  readonly document: Document;
  readonly description: string | undefined;
  readonly synthetic: boolean;
  readonly clockMHz: number | undefined;
  /** The host's cycles after the last call. */
  readonly tailCycles: number;
  readonly array: OwnArray | undefined;
  readonly modules: readonly TraceModule[];
  /** By module, if they are rectangles. */
  readonly shapes: readonly Size[] | undefined;
  /** A CSV file's path, or the list as it was written. */
  readonly calls: string | readonly unknown[];
}

export const BUNDLED_TRACES: ReadonlyMap<string, string> = new Map(
  ['phases-recorded', 'h264-like', 'gzip-like', 'optical-flow-unmerged', 'optical-flow-merged'].map((name) => [
    name,
    packagePath(`traces/${name}.yaml`),
  ]),
);

function whole(min: number, max: number): z.ZodOptional<z.ZodType<number>> {
  const message = `must be a whole number from ${min} to ${max.toLocaleString('en-US')}`;
  const error = ({ input }: { input: unknown }): string =>
    message + (commaMend(input) || (typeof input === 'string' ? ', and not text' : ''));
  return loosely('number', z.int({ error }).min(min, message).max(max, message)).optional();
}

const CLOCK = 'must be a number from 0.1 to 100,000';
const clock = z
  .number({ error: ({ input }) => CLOCK + commaMend(input) })
  .min(0.1, CLOCK)
  .max(100_000, CLOCK);
const module = z.strictObject(
  {
    size: whole(1, 1 << 16),
    width: whole(1, 1 << 16),
    height: whole(1, 1 << 16),
    at: whole(0, 1 << 16),
    loadCycles: whole(0, 1e12),
    bitstream: z.string('must be a path').optional(),
  },
  'must be a section, as in { size: 4, loadCycles: 4000 }',
);
const ownArray = z.strictObject(
  {
    rows: whole(1, MAX_ROWS).unwrap(),
    // Synthetic bits come in units of 64, and a row is stored in the room of one of Chimaera's.
    rowBits: whole(64, ROW_BITS),
    rowCycles: whole(0, 1e6),
    joinsCalls: loosely('boolean', z.boolean('must be true or false')).optional(),
  },
  'must be a section, as in { rows: 64 }',
);
const schema = z.strictObject({
  description: z.string('must be text').nullish(),
  synthetic: loosely('boolean', z.boolean('must be true or false')).optional(),
  clockMHz: loosely('number', clock).optional(),
  tailCycles: whole(0, 1e15),
  array: z.unknown().optional(),
  modules: z.custom<Record<string, unknown>>(isSection, 'must give each module by its name'),
  calls: z.union([z.string().min(1), z.array(z.unknown())], 'must be a CSV file or a list'),
});

/** Tells a trace from a program by its name alone. */
export function isTrace(name: string): boolean {
  return BUNDLED_TRACES.has(name) || DOCUMENT_EXTENSION.test(name);
}

export function readTrace(name: string, onNotice?: (notice: string) => void): Trace {
  const path = BUNDLED_TRACES.get(name) ?? name;
  if (/\.csv(\.gz)?$/i.test(path))
    throw new InputError(`${path}: give the YAML or JSON file that names this as its calls`);
  if (!existsSync(path)) {
    throw new InputError(
      `${path}: no such file or trace; the bundled ones are ${[...BUNDLED_TRACES.keys()].join(', ')}`,
    );
  }
  const document = readDocument(path, onNotice);
  refuseEmpty(document, 'modules and calls');
  if (holdsGraph(document))
    throw new InputError(`${path}: this is a graph, and not a trace; rfusim comma --trace OUT.yaml makes one of it`);
  const {
    description,
    synthetic = false,
    clockMHz,
    tailCycles = 0,
    array: given,
    modules,
    calls,
  } = checked(schema, document.data, document, []);
  const entries = Object.entries(modules);
  if (entries.length > MAX_RFUOPS) {
    throw new InputError(
      `${document.placeOf(['modules'])}: there are ${entries.length} modules, over the limit of ${MAX_RFUOPS}`,
    );
  }
  const readBitstream = bitstreamReader();
  const listed = entries.map(([key, value]) => moduleOf(key, value, document, readBitstream));
  const shapes = shapesOf(listed, document);
  const array = given === undefined ? undefined : checked(ownArray, given, document, ['array']);
  if (array) checkPlaces(listed, array, document);
  return {
    ...{ name, document, description: description ?? undefined, synthetic, clockMHz, tailCycles, array, shapes },
    modules: shapes ? listed.map((own, id) => ({ ...own, size: areaOf(shapes[id]) })) : listed,
    calls: typeof calls === 'string' ? beside(path, calls) : calls,
  };
}

export function filesOf({ document, calls, modules }: Trace): string[] {
  const bitstreams = new Set(modules.flatMap(({ bitstream }) => bitstream?.path ?? []));
  return [document.path, ...(typeof calls === 'string' ? [calls] : []), ...bitstreams];
}

/** A trace that is reached through a link has its files beside the link, or else beside itself. */
function beside(path: string, name: string): string {
  const near = pathFrom(dirname(path), name);
  const far = existsSync(near) ? near : pathFrom(dirname(realpathSync(path)), name);
  return existsSync(far) ? far : near;
}

function checked<T extends z.ZodObject>(shape: T, value: unknown, document: Document, key: PropertyKey[]): z.infer<T> {
  const { data, error } = shape.safeParse(value);
  if (error === undefined) return data;
  const issues = error.issues.map((issue) => ({ ...issue, path: [...key, ...issue.path] }));
  throw new InputError(
    complaintOf(
      issues,
      (path) => document.placeOf(path),
      () => Object.keys(shape.shape),
    ),
  );
}

type ReadBitstream = (path: string, place: string) => BitFile;

/** Reads each file once, and refuses one that is for another part than the first. `place` names where it is given. */
function bitstreamReader(): ReadBitstream {
  const files = new Map<string, BitFile>();
  return (path, place) => {
    try {
      const file = files.get(path) ?? readSoundBitFile(path);
      const [first = file] = files.values();
      checkSamePart(first, file);
      files.set(path, file);
      return file;
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
    }
  };
}

function moduleOf(name: string, value: unknown, document: Document, read: ReadBitstream): TraceModule {
  const { bitstream, ...fields } = checked(module, value, document, ['modules', name]);
  if (bitstream === undefined || fields.loadCycles !== undefined) return { name, ...fields };
  return {
    name,
    ...fields,
    bitstream: read(beside(document.path, bitstream), document.placeOf(['modules', name, 'bitstream'])),
  };
}

function checkPlaces(modules: readonly TraceModule[], { rows }: OwnArray, document: Document): void {
  for (const { name, size, at } of modules) {
    const subject = (key: string): string => `${document.placeOf(['modules', name, key])}: module ${name}`;
    if (size === undefined || at === undefined)
      throw new InputError(`${subject('at')} needs a size and an \`at\`, since the trace has its own array`);
    if (at + size > rows)
      throw new InputError(`${subject('at')} at ${at} needs ${at + size} rows, but array.rows is ${rows}`);
  }
}

export function hasOnlyASize({ bitstream, loadCycles }: TraceModule): boolean {
  return bitstream === undefined && loadCycles === undefined;
}

export function hasOwnTimes({ modules }: Trace): boolean {
  return modules.every(({ loadCycles }) => loadCycles !== undefined);
}

/** Follows the name of a module that the trace lacks. */
export function unknownModule(text: string, { modules, document }: Trace): string {
  const guess = nearest(
    text.slice(0, 100),
    modules.map(({ name }) => name),
  );
  const encoding = /\P{ASCII}/u.test(text) ? '; if the name looks garbled, save both files as UTF-8' : '';
  return `but must name a module of ${document.path}${guess ? `; did you mean ${guess}?` : encoding}`;
}
