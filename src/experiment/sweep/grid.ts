/** The configurations of a sweep: every combination of its axes, each resolved and checked. */
import { InputError } from '../../input/errors.js';
import { assignmentLayer, fileLayers, isSection, type Layer } from '../../input/settings.js';
import { type Config, DEFAULT_PRESET, PRESETS, resolveConfig } from '../config.js';
import type { Plugins } from '../plugins.js';
import { type Idle, idleNotices } from '../idle.js';
import { givenKeys } from '../setup.js';
import type { Axis } from './experiment-file.js';

export interface GridRequest {
  readonly config: string | undefined;
  /** Laid over `config`, and under the axes. */
  readonly layers: readonly Layer[];
  readonly axes: readonly Axis[];
  readonly compileOnce: boolean;
  readonly plugins: Plugins;
  readonly onNotice: ((notice: string) => void) | undefined;
}

export interface Cell {
  /** Each axis's value, as the resolved configuration has it. */
  readonly set: Readonly<Record<string, unknown>>;
  readonly config: Config;
  /** The keys that the user set or varied. Each file of a `config` axis has its own. */
  readonly given: readonly string[];
}

export interface Grid {
  /** The last axis changes fastest. */
  readonly cells: readonly Cell[];
  /** The configuration with no axis applied. */
  readonly base: Config;
  /** With `compileOnce`, what every point's RFUOPs are compiled for. */
  readonly compiledFor: Config | undefined;
  /** The configuration files that were read. */
  readonly files: readonly string[];
}

export const CONFIG_AXIS = 'config';
const MAX_CELLS = 20_000;
const MAX_POINTS = 100_000;

export function gridOf(request: GridRequest): Grid {
  const { config = DEFAULT_PRESET, layers, axes, compileOnce, plugins, onNotice } = request;
  checkAxes(axes, compileOnce);
  const configAxis = axes.find(({ key }) => key === CONFIG_AXIS);
  const bases = new Map(
    (configAxis?.values ?? [config]).map((name) => {
      const own = [...fileLayers(String(name), PRESETS, configAxis?.folder, onNotice), ...layers];
      return [name, { layers: own, given: [...new Set([...givenKeys(own), ...axes.map(({ key }) => key)])] }];
    }),
  );
  const [firstBase] = bases.values();
  const combinations = axes.reduce<unknown[][]>(
    (partial, { values }) => partial.flatMap((chosen) => values.map((value) => [...chosen, value])),
    [[]],
  );
  const cells = combinations.map((values): Cell => {
    const base = bases.get(configAxis ? values[axes.indexOf(configAxis)] : config) ?? firstBase;
    const varied = axes.flatMap((axis, i) =>
      axis === configAxis ? [] : assignmentLayer({ [axis.key]: values[i] }, axis.origin),
    );
    const resolved = resolveConfig([...base.layers, ...varied], plugins);
    const set = axes.map(({ key }, i): [string, unknown] => [
      key,
      key === CONFIG_AXIS ? values[i] : valueAt(resolved, key),
    ]);
    return { set: Object.fromEntries(set), config: resolved, given: base.given };
  });
  for (const { key, values, origin } of axes) {
    if (new Set(cells.map(({ set }) => JSON.stringify(set[key]))).size === values.length) continue;
    throw new InputError(`${origin}: ${key} has a value twice; give each once`);
  }

  const base = baseOf(firstBase.layers, plugins, cells[0].config, compileOnce);
  // Every RFUOP has to fit the smallest array.
  const smallest = Math.min(...cells.map((cell) => cell.config.rfu.rows));
  const tooLarge = smallest < Math.min(base.rfu.rows, base.compiler.maxRows ?? Infinity);
  const compiledFor = tooLarge ? { ...base, compiler: { ...base.compiler, maxRows: smallest } } : base;
  const files = [...bases.values()].flatMap((own) => own.layers.flatMap(({ path }) => path ?? []));
  return { cells, base, compiledFor: compileOnce ? compiledFor : undefined, files };
}

/** Notices of the keys that affect no point. `idleOf` gives a list for each workload. */
export function idleAtEveryPoint({ cells }: Grid, idleOf: (cell: Cell) => Idle[][]): string[] {
  const lists = cells.flatMap(idleOf);
  const given = [...new Set(cells.flatMap((cell) => cell.given))];
  return idleNotices(
    given.filter((key) => lists.every((idle) => idleNotices([key], idle).length > 0)),
    lists[0],
  );
}

export function valueAt(config: Config, key: string): unknown {
  return key.split('.').reduce<unknown>((section, name) => (section as Record<string, unknown>)[name], config);
}

/** Settings may be valid only beside an axis's values. That matters only if RFUOPs are to be compiled for them. */
function baseOf(layers: readonly Layer[], plugins: Plugins, fallback: Config, needed: boolean): Config {
  try {
    return resolveConfig(layers, plugins);
  } catch (error) {
    if (needed) throw error;
    return fallback;
  }
}

function checkAxes(axes: readonly Axis[], compileOnce: boolean): void {
  for (const { key, values, origin } of axes) {
    const refuse = (cause: string): never => {
      throw new InputError(`${origin}: ${key} ${cause}`);
    };
    if (!Array.isArray(values)) refuse('must have a list of values');
    if (values.length === 0) refuse('has no values; give at least one');
    if (values.some(isSection)) {
      refuse('has a section as a value; vary each key by its dotted name');
    }
    if (compileOnce && (key.startsWith('compiler.') || key === 'seed'))
      refuse('cannot vary while --compile-once holds the RFUOPs fixed');
  }
}

/** It comes before any configuration is resolved or any workload is read. */
export function checkSize(axes: readonly Axis[], workloads: number): void {
  const size = axes.reduce((product, { values }) => product * values.length, 1);
  if (size > MAX_CELLS)
    throw new InputError(`the axes make ${size} configurations, over the limit of ${MAX_CELLS}; split the sweep`);
  if (size * workloads > MAX_POINTS)
    throw new InputError(`there are ${size * workloads} points, over the limit of ${MAX_POINTS}; split the sweep`);
}
