/** From a sweep's options to its points, with everything checked that can be before anything runs. */
import { resolve } from 'node:path';
import { Host } from '../../guest/os/host.js';
import type { Program } from '../../guest/program.js';
import { InputError } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { isSpecialFile, readUserFile } from '../../input/files.js';
import { assignmentLayer } from '../../input/settings.js';
import type { BoundOptions } from '../bound.js';
import { type Config, DEFAULT_PRESET } from '../config.js';
import { checkPart, type Part, partOf } from '../part.js';
import type { Study } from '../planner.js';
import { plannerKindOf, PLANNERS } from '../planners.js';
import { loadPlugins, pluginHash } from '../plugin-files.js';
import { chosen } from '../plugins.js';
import { checkBitsFor, checkCompiled } from '../rfuops.js';
import { type ProgramOptions, withOwnChoices } from '../session.js';
import { givenKeys, idleIn, type SetupOptions } from '../setup.js';
import { checkTrace, filesOf, isTrace, readTrace, type Trace } from '../trace/file.js';
import { refusePipe, refuseProgramOptions } from '../trace/replay.js';
import { configFor, idleOn } from '../trace/timing.js';
import { ordinaryWorkloads, loadProgram } from '../workload.js';
import { type Axis, type Experiment, readExperiment, type WorkloadSpec } from './experiment-file.js';
import { type Cell, checkSize, CONFIG_AXIS, type Grid, gridOf, idleAtEveryPoint, valueAt } from './grid.js';
import type { Context } from './tasks.js';

/** Each option that is given replaces the experiment file's. */
export interface PlanOptions
  extends SetupOptions, BoundOptions, Part, Pick<ProgramOptions, 'args' | 'dir' | 'stdin' | 'maxInstructions'> {
  /** A bundled experiment's name, or a file's path. */
  readonly experiment?: string;
  /** By default, all the bundled ones. */
  readonly workloads?: readonly (string | WorkloadSpec)[];
  /** The values of each key; the key `config` takes presets and files. */
  readonly vary?: Readonly<Record<string, readonly unknown[]>>;
  readonly compileOnce?: boolean;
}

export interface ShellInput {
  /** Stands in for `stdin`. It is called only if there is a program to read it. */
  readonly defaultStdin?: () => Uint8Array | undefined;
}

export interface LoadedProgram {
  readonly name: string;
  readonly program: Program;
  readonly args: readonly string[];
  readonly stdin: Uint8Array;
  readonly dir: string;
  readonly part: Part;
}

export interface LoadedTrace {
  readonly name: string;
  readonly trace: Trace;
}

export interface LoadedStudy {
  readonly name: string;
  readonly kind: string;
  readonly source: string;
  readonly study: Study;
}

type Loaded = LoadedProgram | LoadedTrace | LoadedStudy;

export interface Plan extends Grid {
  readonly notices: readonly string[];
  /** The configuration under which a workload runs at a cell. */
  configOf(workload: Loaded, cell: Cell): Config;
  readonly description: string | undefined;
  readonly preset: string | null;
  readonly set: Readonly<Record<string, unknown>>;
  readonly axes: readonly string[];
  readonly workloads: readonly Loaded[];
  readonly plugins: Context['plugins'];
  /** The user's files that the sweep reads. */
  readonly inputs: readonly string[];
}

export const MAX_STDIN_MIB = 1024;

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
  });

  if (grid.cells.some((cell) => grid.compiledFor && cell.config.rfu.mapping !== grid.compiledFor.rfu.mapping))
    throw new InputError('--compile-once keeps one set of mappings, so rfu.mapping cannot vary; remove one');

  const specs = given.map((spec) => (typeof spec === 'string' ? { program: spec } : spec));
  const kinds = specs.map(({ program }) => plannerKindOf(program));
  const hasPrograms = specs.some(({ program }, index) => !kinds[index] && !isTrace(program));
  if (!hasPrograms) refuseProgramOptions(options, specs[0].program, PLANNERS.get(kinds[0] ?? '')?.noun);
  if (options.bound !== undefined && kinds.every(Boolean))
    throw new InputError(`--${options.bound ? '' : 'no-'}bound is for a program or a trace; remove it`);
  const stdin =
    options.stdin === undefined ? (hasPrograms ? options.defaultStdin?.() : undefined) : bytesOf(options.stdin);
  const workloads: Loaded[] = [];
  for (const [index, spec] of specs.entries()) {
    const kind = kinds[index];
    if (kind !== undefined) workloads.push(await loadStudy(kind, spec, options));
    else workloads.push(isTrace(spec.program) ? loadTrace(spec, options) : load(spec, { ...options, stdin }));
  }
  const files = workloads.flatMap((own) =>
    'trace' in own ? filesOf(own.trace) : 'study' in own ? own.study.files : [],
  );

  const configOf = (workload: Loaded, { config: own }: Pick<Cell, 'config'>): Config => {
    if ('study' in workload) return workload.study.configFor(own, loaded, grid.given);
    if ('trace' in workload) return configFor(workload.trace, own, loaded, grid.given);
    return withOwnChoices({ config: own, plugins: loaded, given: grid.given }, workload.program).config;
  };
  const notices = idleAtEveryPoint(grid, (own) =>
    workloads.map((workload) => {
      if ('study' in workload) return workload.study.idle(configOf(workload, { config: own }), loaded);
      if ('program' in workload) return idleIn(own, loaded);
      const [{ trace }, config] = [workload, configOf(workload, { config: own })];
      return [...idleOn(trace, config, loaded), ...idleIn(config, loaded, trace.shapes !== undefined)];
    }),
  );
  const names = new Set<string>();
  for (const workload of workloads) {
    const { name } = workload;
    if (names.has(name)) {
      throw new InputError(`the workload ${name} is given twice; in an experiment file, give each a name`);
    }
    names.add(name);
    if ('study' in workload) continue;
    const configs = grid.cells.map((cell) => configOf(workload, cell));
    if ('trace' in workload) for (const own of configs) checkTrace(workload.trace, own, loaded);
    else if (workload.program.image === undefined)
      for (const own of configs) checkBitsFor(workload.program, own, loaded);
    else {
      const said = new Set(configs.flatMap((own) => checkCompiled(workload.program, own, loaded)));
      notices.push(
        `${name} has its RFUOPs already, and keeps them at every point`,
        ...[...said].map((notice) => `${name}: ${notice}`),
      );
    }
  }
  const paths = [
    options.experiment,
    config,
    options.stdin,
    ...pluginPaths,
    ...files,
    ...specs.flatMap((spec) => Object.values(spec) as unknown[]),
  ];
  const inputs = paths.filter((path) => typeof path === 'string');
  const keys = axes.map(({ key }) => key);
  const fixed = givenKeys(layers).filter((key) => !keys.includes(key));
  return {
    ...grid,
    compiledFor: hasPrograms ? grid.compiledFor : undefined,
    configOf,
    preset: keys.includes(CONFIG_AXIS) ? null : (config ?? DEFAULT_PRESET),
    set: Object.fromEntries(fixed.map((key) => [key, valueAt(grid.cells[0].config, key)])),
    notices,
    description: experiment.description,
    axes: keys,
    workloads,
    plugins,
    inputs,
  };
}

function axesOf({ vary = {}, set = {}, config }: PlanOptions, experiment: Experiment): Axis[] {
  const own = Object.entries(vary).map(([key, values]): Axis => ({ key, values, origin: '--vary' }));
  const axes = [...new Map([...experiment.axes, ...own].map((axis) => [axis.key, axis])).values()];
  for (const { key, origin } of axes) {
    const flag =
      key === CONFIG_AXIS && config !== undefined ? '--config' : Object.hasOwn(set, key) ? '--set' : undefined;
    if (flag === undefined) continue;
    throw new InputError(
      `${origin}: ${key} is varied, so ${flag} cannot fix it; for one value, give only --vary ${key}=VALUE`,
    );
  }
  return axes;
}

function loadTrace({ program, name = program, ...rest }: WorkloadSpec, { onNotice }: PlanOptions): LoadedTrace {
  refuseProgramOptions(rest, name);
  const trace = readTrace(program, onNotice);
  refusePipe(trace);
  return { name, trace };
}

async function loadStudy(kind: string, spec: WorkloadSpec, { onNotice }: PlanOptions): Promise<LoadedStudy> {
  const { program: source, name = source, ...rest } = spec;
  const planner = chosen(PLANNERS, kind);
  refuseProgramOptions(rest, name, planner.noun);
  if (!planner.bundled.has(source) && isSpecialFile(source))
    throw new InputError(`${source}: a sweep reads it more than once; give a file, not a pipe`);
  return { name, kind, source, study: await planner.open(source, name, onNotice) };
}

function load(spec: WorkloadSpec, options: PlanOptions): LoadedProgram {
  const program = loadProgram(spec.program);
  const ownPart = partOf(options);
  const part = Object.keys(ownPart).length > 0 ? ownPart : partOf(spec);
  checkPart(part, program);
  const stdin = bytesOf(options.stdin ?? spec.stdin ?? new Uint8Array());
  const dir = options.dir ?? spec.dir ?? '.';
  new Host({ dir, stdin }).close();
  const args = options.args?.length ? options.args : (spec.args ?? []);
  return { name: spec.name ?? spec.program, program, args, stdin, dir, part };
}

function bytesOf(source: string | Uint8Array): Uint8Array {
  return typeof source === 'string' ? readUserFile(source, MAX_STDIN_MIB) : source;
}
