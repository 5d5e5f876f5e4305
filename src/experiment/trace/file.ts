/** A trace: its modules, and where its calls are. */
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { complaintOf } from '../../input/complaints.js';
import { type Document, readDocument } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { nearest } from '../../input/nearest.js';
import { packagePath } from '../../input/package.js';
import { isSection } from '../../input/settings.js';
import { MAX_RFUOPS } from '../../rfu/image.js';
import type { Config } from '../config.js';
import { chosen, type Plugins } from '../plugins.js';

export interface TraceModule {
  readonly name: string;
  readonly size?: number;
  readonly at?: number;
  readonly loadCycles?: number;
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
  readonly modules: readonly TraceModule[];
  /** A CSV file's path, or the list as it was written. */
  readonly calls: string | readonly unknown[];
}

export const BUNDLED_TRACES: ReadonlyMap<string, string> = new Map(
  ['phases-recorded', 'h264-like', 'gzip-like'].map((name) => [name, packagePath(`traces/${name}.yaml`)]),
);

/** The configurations of all the modules must fit the address space. */
const MAX_TOTAL_ROWS = 1 << 23;

function whole(min: number, max: number): z.ZodOptional<z.ZodInt> {
  const message = `must be a whole number from ${min} to ${max.toLocaleString('en-US')}`;
  const error = ({ input }: { input: unknown }): string =>
    typeof input === 'string' ? `${message}, and not text` : message;
  return z.int({ error }).min(min, message).max(max, message).optional();
}

const CLOCK = 'must be a number from 0.1 to 100,000';
const module = z.strictObject(
  {
    size: whole(1, 1 << 16),
    at: whole(0, 1 << 16),
    loadCycles: whole(0, 1e12),
    bitstream: z.string('must be a path').optional(),
  },
  'must be a section, as in { size: 4, loadCycles: 4000 }',
);
const schema = z.strictObject({
  description: z.string('must be text').nullish(),
  synthetic: z.boolean('must be true or false').optional(),
  clockMHz: z.number(CLOCK).min(0.1, CLOCK).max(100_000, CLOCK).optional(),
  tailCycles: whole(0, 1e15),
  modules: z.custom<Record<string, unknown>>(isSection, 'must give each module by its name'),
  calls: z.union([z.string().min(1), z.array(z.unknown())], 'must be a CSV file or a list'),
});

/** Tells a trace from a program by its name alone. */
export function isTrace(name: string): boolean {
  return BUNDLED_TRACES.has(name) || /\.(ya?ml|json)$/i.test(name);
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
  const document = readDocument(path, () =>
    onNotice?.(`${path} is not UTF-8, and is read as Windows-1252; save it as UTF-8`),
  );
  const {
    description,
    synthetic = false,
    clockMHz,
    tailCycles = 0,
    modules,
    calls,
  } = checked(schema, document.data, document, []);
  const entries = Object.entries(modules);
  if (entries.length > MAX_RFUOPS) {
    throw new InputError(
      `${document.placeOf(['modules'])}: there are ${entries.length} modules, over the limit of ${MAX_RFUOPS}`,
    );
  }
  return {
    ...{ name, document, description: description ?? undefined, synthetic, clockMHz, tailCycles },
    modules: entries.map(([key, value]) => moduleOf(key, value, document)),
    calls: typeof calls === 'string' ? beside(path, calls) : calls,
  };
}

export function filesOf({ document, calls }: Trace): string[] {
  return typeof calls === 'string' ? [document.path, calls] : [document.path];
}

/** A trace that is reached through a link has its calls beside the link, or else beside itself. */
function beside(path: string, calls: string): string {
  if (isAbsolute(calls)) return calls;
  const near = join(dirname(path), calls);
  const far = existsSync(near) ? near : join(dirname(realpathSync(path)), calls);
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

function moduleOf(name: string, value: unknown, document: Document): TraceModule {
  const { bitstream, ...fields } = checked(module, value, document, ['modules', name]);
  if (bitstream !== undefined && fields.loadCycles === undefined) {
    const place = document.placeOf(['modules', name, 'bitstream']);
    throw new InputError(
      `${place}: no configuration memory reads bitstreams; give ${name} its loadCycles, or a size alone`,
    );
  }
  return { name, ...fields };
}

/** Follows the name of a module that the trace lacks. */
export function unknownModule(text: string, { modules, document }: Trace): string {
  const guess = nearest(
    text.slice(0, 100),
    modules.map(({ name }) => name),
  );
  return `but must name a module of ${document.path}${guess ? `; did you mean ${guess}?` : ''}`;
}

/** Refuses a configuration under which the trace cannot run. */
export function checkTrace(
  { modules, document, name: trace }: Trace,
  { rfu, reconfig }: Config,
  plugins: Plugins,
): void {
  if (chosen(plugins.prefetchers, reconfig.prefetch).isStatic) {
    const cause = `reconfig.prefetch=${reconfig.prefetch} is a compiler pass, and needs a program`;
    throw new InputError(`${trace}: ${cause}; on a trace, use a predictor such as markov, or auto`);
  }
  const isPlaced = reconfig.placement === 'fixed' && modules.some(({ at }) => at !== undefined);
  let total = 0;
  for (const { name, size, at, loadCycles } of modules) {
    const refuse = (key: string, cause: string): never => {
      throw new InputError(`${document.placeOf(['modules', name, key])}: module ${name} ${cause}`);
    };
    const rows = size ?? 1;
    if (size === undefined && (reconfig.placement !== 'single-context' || loadCycles === undefined)) {
      refuse('size', 'has no size; give the rows that it takes');
    }
    if (rows > rfu.rows) refuse('size', `has size ${rows}, but rfu.rows is ${rfu.rows}; raise rfu.rows`);
    if ((total += rows) > MAX_TOTAL_ROWS)
      refuse('size', `brings the sizes to over ${MAX_TOTAL_ROWS}; use a larger unit`);
    if (!isPlaced) continue;
    if (at === undefined) refuse('at', 'has no `at`; give every module its first row, or give none');
    else if (at + rows > rfu.rows)
      refuse('at', `at ${at} needs ${at + rows} rows, but rfu.rows is ${rfu.rows}; raise rfu.rows`);
  }
}
