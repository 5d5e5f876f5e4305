/** From a sweep's options to its points, with everything checked that can be before anything runs. */
import { resolve } from 'node:path';
import { InputError } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { assignmentLayer, keysIn } from '../../input/settings.js';
import { DEFAULT_PRESET } from '../config.js';
import { loadPlugins, pluginHash } from '../plugin-files.js';
import { givenKeys, type SetupOptions } from '../setup.js';
import { ordinaryWorkloads } from '../workload.js';
import { type Axis, type Experiment, readExperiment, type WorkloadSpec } from './experiment-file.js';
import { checkSize, CONFIG_AXIS, type Grid, gridOf, idleAtEveryPoint, valueAt } from './grid.js';
import type { Context } from './tasks.js';
import { type Loaded, loadWorkloads, type ShellInput, type WorkloadOptions } from './workloads.js';

/** Each option that is given replaces the experiment file's, but `set`, `vary` and `plugins` add to it. */
export interface PlanOptions extends SetupOptions, WorkloadOptions {
  /** A bundled experiment's name, or a file's path. */
  readonly experiment?: string;
  /** By default, all the bundled ones. */
  readonly workloads?: readonly (string | WorkloadSpec)[];
  /** The values of each key; the key `config` takes presets and files. */
  readonly vary?: Readonly<Record<string, readonly unknown[]>>;
  readonly compileOnce?: boolean;
}

export interface Plan extends Grid {
  readonly notices: readonly string[];
  readonly description: string | undefined;
  readonly preset: string | null;
  readonly set: Readonly<Record<string, unknown>>;
  readonly axes: readonly string[];
  readonly workloads: readonly Loaded[];
  readonly plugins: Context['plugins'];
  /** The user's files that the sweep reads. */
  readonly files: readonly string[];
}

export async function planSweep(options: PlanOptions & ShellInput): Promise<Plan> {
  const experiment: Experiment =
    options.experiment === undefined ? { axes: [], plugins: [] } : readExperiment(options.experiment, options.onNotice);
  checkCount('max-instructions', options.maxInstructions, 1);
  const pluginPaths = [...experiment.plugins, ...(options.plugins ?? [])];
  const plugins = pluginPaths.map((path) => ({ path: resolve(path), hash: pluginHash(path) }));
  const axes = axesOf(options, experiment);
  const given = options.workloads?.length ? options.workloads : (experiment.workloads ?? ordinaryWorkloads());
  checkSize(axes, given.length);
  const config = options.config ?? experiment.config;
  const layers = [...(experiment.set ? [experiment.set] : []), assignmentLayer(options.set ?? {}, '--set')];
  const loaded = await loadPlugins(pluginPaths);
  const grid = gridOf({
    config,
    layers,
    axes,
    compileOnce: options.compileOnce ?? experiment.compileOnce ?? false,
    plugins: loaded,
    onNotice: options.onNotice,
  });

  if (grid.cells.some((cell) => grid.compiledFor && cell.config.rfu.mapping !== grid.compiledFor.rfu.mapping))
    throw new InputError('--compile-once keeps one set of mappings, so rfu.mapping cannot vary; remove one');

  const specs = given.map((spec) => (typeof spec === 'string' ? { program: spec } : spec));
  const workloads = await loadWorkloads(specs, options, loaded);
  const notices = [
    ...idleAtEveryPoint(grid, (cell) => workloads.map((workload) => workload.idleAt(cell))),
    ...workloads.flatMap((workload) => workload.check(grid.cells)),
  ];
  const keys = axes.map(({ key }) => key);
  const fixed = givenKeys(layers).filter((key) => !keys.includes(key));
  return {
    ...grid,
    compiledFor: workloads.some((workload) => 'program' in workload) ? grid.compiledFor : undefined,
    preset: keys.includes(CONFIG_AXIS) ? null : (config ?? DEFAULT_PRESET),
    set: Object.fromEntries(fixed.map((key) => [key, valueAt(grid.cells[0].config, key)])),
    notices,
    description: experiment.description,
    axes: keys,
    workloads,
    plugins,
    files: [options.experiment ?? [], grid.files, pluginPaths, ...workloads.map(({ files }) => files)].flat(),
  };
}

function axesOf({ vary = {}, set = {}, config }: PlanOptions, experiment: Experiment): Axis[] {
  const own = Object.entries(vary).map(([key, values]): Axis => ({ key, values, origin: '--vary' }));
  const axes = [...new Map([...experiment.axes, ...own].map((axis) => [axis.key, axis])).values()];
  for (const { key, origin } of axes) {
    const flag =
      key === CONFIG_AXIS && config !== undefined ? '--config' : keysIn(set).includes(key) ? '--set' : undefined;
    if (flag === undefined) continue;
    throw new InputError(
      `${origin}: ${key} is varied, so ${flag} cannot fix it; for one value, give only --vary ${key}=VALUE`,
    );
  }
  return axes;
}
