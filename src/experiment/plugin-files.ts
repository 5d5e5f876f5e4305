/** Users' plug-in modules: loaded, checked, and wrapped so that a fault in one is reported as the file's. */
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createHash } from 'node:crypto';
import { calling, type PredictorModel } from '../core/predictors.js';
import { causeOf, InputError } from '../input/errors.js';
import { readUserFile } from '../input/files.js';
import { nearest } from '../input/nearest.js';
import { isSection } from '../input/settings.js';
import { timedMemory } from '../memories/configuration/constant.js';
import { ARCHITECTURES } from '../memories/models.js';
import { replacementBy, type Usage } from '../reconfig/replacement.js';
import type { LatencyModel } from '../rfu/latency.js';
import { BUILT_IN, type Plugins } from './plugins.js';

type Replacement = (module: number, usage: Usage) => number;
/** Makes, for each run, what is told of each call and gives the new queue; undefined keeps the old one. */
type Prefetcher = () => (module: number, usage: Usage, time: number) => readonly number[] | undefined;

/** What a plug-in file exports by default. Each entry becomes a value of the key that its comment names. */
export interface Plugin {
  readonly format?: 1;
  /** `rfu.latencyModel` */
  readonly latencyModels?: Readonly<Record<string, LatencyModel>>;
  /** `reconfig.replacement` */
  readonly replacements?: Readonly<Record<string, Replacement>>;
  /** `reconfig.prefetch` */
  readonly prefetchers?: Readonly<Record<string, Prefetcher>>;
  /** `core.predictor.kind` */
  readonly predictors?: Readonly<Record<string, PredictorModel>>;
  /** `reconfig.memory`: the cycles that a load takes. */
  readonly memories?: Readonly<Record<string, (module: { id: number; rows: number; rowBits: number }) => number>>;
}

type Callback = (...args: never[]) => unknown;
/** Calls into the plug-in, and checks what comes back. */
type Guard = <T>(call: () => T, isValid: (result: T) => boolean, expected: string) => T;

const MAX_PLUGIN_MIB = 16;
/** Built-in models that are newer than their kind of plug-in. A user's own of that name wins, so that it goes on working. */
const YIELDING = [
  'latencyModels.chip',
  ...['fifo', 'random', 'cost-aware', 'clairvoyant'].map((name) => `replacements.${name}`),
  ...[...ARCHITECTURES.keys()].map((name) => `memories.${name}`),
];

const ADAPTERS: {
  [K in keyof Plugins]: (entry: Callback, guard: Guard) => Plugins[K] extends ReadonlyMap<string, infer T> ? T : never;
} = {
  latencyModels: (entry, guard) => (rfuop, clockMHz) =>
    guard(() => (entry as LatencyModel)(rfuop, clockMHz), Number.isFinite, 'a number'),
  replacements: (entry, guard) =>
    replacementBy((module, usage) =>
      guard(() => (entry as Replacement)(module, usage), Number.isFinite, 'a finite number'),
    ),
  prefetchers: (entry, guard) => ({
    create({ queue, usage }) {
      const predict = guard(entry as Prefetcher, (made) => typeof made === 'function', 'a function');
      const isId = (id: number): boolean => Number.isInteger(id) && id >= 0 && id < usage.rows.length;
      const isQueue = (ids: unknown): boolean => ids === undefined || (Array.isArray(ids) && ids.every(isId));
      return {
        called(module, time) {
          const ids = guard(() => predict(module, usage, time), isQueue, 'a list of IDs, or undefined');
          const distinct = ids && Int32Array.from(new Set(ids));
          if (distinct) queue.set(distinct, distinct.length);
        },
      };
    },
  }),
  predictors: (entry, guard) =>
    calling((options) => {
      const create = (): ReturnType<PredictorModel> => (entry as PredictorModel)(options);
      const predictor = guard(create, (made) => typeof made?.predict === 'function', 'an object with predict()');
      const isBoolean = (result: unknown): boolean => typeof result === 'boolean';
      return { predict: (address, taken) => guard(() => predictor.predict(address, taken), isBoolean, 'a boolean') };
    }),
  memories: (entry, guard) =>
    timedMemory([], ({ id, rows, rowBits }) => {
      const ask = (): number => (entry as (module: object) => number)({ id, rows, rowBits });
      return guard(ask, (n) => Number.isInteger(n) && n >= 0 && n <= 1e12, 'a whole number of cycles');
    }),
};

export function pluginHash(path: string): string {
  return createHash('sha256').update(readUserFile(path, MAX_PLUGIN_MIB)).digest('hex');
}

export async function loadPlugins(paths: readonly string[]): Promise<Plugins> {
  let plugins = BUILT_IN;
  for (const path of paths) {
    const { format = 1, ...sections } = await exportsOf(path);
    if (format !== 1) throw new InputError(`${path}: its format is ${JSON.stringify(format)}, but this rfusim reads 1`);
    for (const [kind, entries] of Object.entries(sections)) plugins = withSection(plugins, path, kind, entries);
  }
  return plugins;
}

async function exportsOf(path: string): Promise<Record<string, unknown>> {
  // With the hash in its URL, a file that was edited is not taken from the module cache.
  const url = `${pathToFileURL(resolve(path)).href}?${pluginHash(path)}`;
  let exported: unknown;
  try {
    exported = ((await import(url)) as { default?: unknown }).default;
  } catch (error) {
    throw new InputError(
      `${path}: cannot load: ${causeOf(error).split('\n')[0]}; a plug-in is JavaScript, as in an .mjs file`,
    );
  }
  if (isSection(exported) && Object.keys(exported).some((key) => key !== 'format')) return exported;
  throw new InputError(
    `${path}: it adds nothing; export default an object with any of ${Object.keys(BUILT_IN).join(', ')}`,
  );
}

function withSection(plugins: Plugins, path: string, kind: string, entries: unknown): Plugins {
  const kinds = Object.keys(BUILT_IN) as (keyof Plugins)[];
  const known = kinds.find((candidate) => candidate === kind);
  if (known === undefined) {
    const guess = nearest(kind, kinds);
    throw new InputError(
      `${path}: unknown kind ${kind}; ${guess ? `did you mean ${guess}?` : `there are ${kinds.join(', ')}`}`,
    );
  }
  if (!isSection(entries)) throw new InputError(`${path}: ${kind} must be an object of functions, by name`);
  const table = new Map<string, unknown>(plugins[known]);
  for (const [name, entry] of Object.entries(entries)) {
    const place = `${path}: ${kind}.${name}`;
    if (typeof entry !== 'function') throw new InputError(`${place} must be a function`);
    const yields = YIELDING.includes(`${known}.${name}`) && table.get(name) === BUILT_IN[known].get(name);
    if (table.has(name) && !yields) throw new InputError(`${place}: that name is taken; choose another`);
    table.set(name, ADAPTERS[known](entry as Callback, guardFor(place)));
  }
  return { ...plugins, [known]: table };
}

function guardFor(place: string): Guard {
  return (call, isValid, expected) => {
    let result;
    try {
      result = call();
    } catch (error) {
      throw new InputError(`${place} failed: ${causeOf(error).split('\n')[0]}`);
    }
    if (!isValid(result)) throw new InputError(`${place} gave ${String(result)}, but must give ${expected}`);
    return result;
  };
}
