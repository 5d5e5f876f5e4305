import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { normalize, resolve } from 'node:path';
import { type Failure, InputError, Status } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { checkOutputs, makeTemporaryFolder } from '../../input/files.js';
import { prefetches } from '../bound.js';
import type { Detail } from '../detail.js';
import {
  type AnyResult,
  isTimed,
  type PointResult,
  type SweepPoint,
  type SweepResult,
  type SweptResult,
} from '../results.js';
import { startStopwatch } from '../session.js';
import { CONFIG_AXIS, valueAt } from './grid.js';
import { type Plan, type PlanOptions, planSweep } from './plan.js';
import { checkSlurm, slurmExecutor } from './slurm.js';
import { Store, type StoredPoint } from './store.js';
import { studyWorkload } from './study-work.js';
import { buildId, type Executor, keyOf, needsOf, shelfOf, type Stage, type Task, type Workload } from './tasks.js';
import { traceWorkload } from './trace-work.js';
import type { LoadedProgram, ShellInput } from './workloads.js';

export interface SweepOptions extends PlanOptions {
  /** Keeps each finished point, so that the sweep can resume. */
  readonly out?: string;
  /** Threads; under Slurm, tasks at once. */
  readonly jobs?: number;
  readonly executor?: 'local' | 'slurm';
  /** Flags for sbatch, a word each. */
  readonly sbatch?: readonly string[];
  /** Stops the sweep, and cancels its Slurm job. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (finishedPoints: number, points: number) => void;
}

export interface Sweep {
  readonly result: SweepResult<SweptResult>;
  /** For one point of each program or trace: the nearest to the configuration without the axes. */
  readonly details: ReadonlyMap<SweepPoint<AnyResult>, Detail>;
}

interface Planned extends Pick<SweepPoint, 'workload' | 'set'> {
  readonly key: string;
  readonly task: Task;
}

/**
 * Times workloads under every combination of the axes. A point that fails has an `error`, and loses no others.
 * `Result` says whether the workloads are programs, traces, task sets, graphs or several of those.
 */
export async function sweep<Result extends SweptResult = PointResult>(
  options: SweepOptions,
): Promise<SweepResult<Result>> {
  return (await sweepInDetail(options, [])).result as SweepResult<Result>;
}

/** `outputs` are files that the caller will write; they are checked first. */
export async function sweepInDetail(options: SweepOptions & ShellInput, outputs: readonly string[]): Promise<Sweep> {
  const hostReport = startStopwatch();
  checkExecutor(options);
  const plan = await planSweep(options);
  const store = new Store(resolve(options.out ?? makeTemporaryFolder('rfusim-sweep-', 'give --out')));
  try {
    store.create();
    checkOutputs(outputs, plan.files);
    plan.notices.forEach((notice) => options.onNotice?.(notice));
    const planned = await pointsOf(plan, store, options);
    const { failures, reused, computed } = await complete(planned, store, options);
    const { points, details } = collect(planned, plan, failures, options);
    const { description, preset, set, axes, compiledFor } = plan;
    const compilation = { compileOnce: compiledFor !== undefined, compiledFor };
    return {
      result: {
        format: 1,
        description,
        preset,
        set,
        axes,
        ...compilation,
        points,
        host: { ...hostReport(), reused, computed },
      },
      details,
    };
  } finally {
    if (options.out === undefined) rmSync(store.folder, { recursive: true, force: true });
  }
}

function checkExecutor({ executor = 'local', jobs, out, sbatch = [] }: SweepOptions): void {
  checkCount('jobs', jobs, 1);
  if (executor !== 'local' && executor !== 'slurm')
    throw new InputError(`--executor is ${String(executor)}, but must be local or slurm`);
  if (executor === 'local' && sbatch.length > 0)
    throw new InputError(`${sbatch[0]} is for Slurm; add --executor slurm`);
  if (executor === 'local') return;
  if (out === undefined) throw new InputError('--executor slurm needs --out, a folder that the nodes share');
  checkSlurm(sbatch, out);
}

async function pointsOf(plan: Plan, store: Store, { maxInstructions, bound }: SweepOptions): Promise<Planned[]> {
  const { workloads, cells, plugins, compiledFor } = plan;
  const context = { folder: store.folder, plugins, build: buildId() };
  const planned: Planned[] = [];
  for (const loaded of workloads) {
    const workload =
      'trace' in loaded
        ? await traceWorkload(loaded.name, loaded.trace)
        : 'study' in loaded
          ? await studyWorkload(loaded)
          : programWorkload(loaded, store, maxInstructions);
    for (const cell of cells) {
      const config = loaded.configAt(cell);
      const bounded = !('study' in loaded) && (bound ?? prefetches(config));
      const task: Task = { stage: 'point', context, workload, config, compiledFor: compiledFor ?? config, bounded };
      planned.push({ workload: loaded.name, set: cell.set, task, key: keyOf(task) });
    }
  }
  return planned;
}

function programWorkload(
  { name, program, args, stdin, dir, part }: LoadedProgram,
  store: Store,
  maxInstructions?: number,
): Workload {
  return {
    argv: [name, ...args],
    program: store.putBytes(program.elf.bytes),
    stdin: store.putBytes(stdin),
    hasRfuops: program.image !== undefined,
    dirName: normalize(`${dir}/`),
    dir: resolve(dir),
    part,
    maxInstructions,
  };
}

interface Completion {
  readonly failures: ReadonlyMap<string, Failure | undefined>;
  readonly reused: number;
  readonly computed: Record<Stage, number>;
}

/** Runs whatever the store lacks. */
async function complete(planned: readonly Planned[], store: Store, options: SweepOptions): Promise<Completion> {
  const tasks = new Map<string, Task>();
  const seen = new Set<string>();
  const require = (task: Task): void => {
    const key = keyOf(task);
    if (seen.has(key)) return;
    seen.add(key);
    if (store.get(shelfOf(task.stage), key, task.workload.dir) !== undefined) return;
    needsOf(task).forEach(require);
    tasks.set(key, task);
  };
  for (const { task } of planned) require(task);

  const failures = new Map<string, Failure | undefined>();
  const computed = { profile: 0, baseline: 0, compile: 0, bound: 0, point: 0 };
  const reused = planned.filter(({ key }) => !tasks.has(key)).length;
  let finished = reused;
  if (tasks.size === 0) return { failures, reused, computed };
  const executor = await executorOf(options, store);
  await executor(tasks, (key, outcome) => {
    failures.set(key, outcome.failure);
    for (const stage of outcome.computed) computed[stage]++;
    if (tasks.get(key)?.stage === 'point') finished++;
    options.onProgress?.(finished, planned.length);
  });
  return { failures, reused, computed };
}

async function executorOf({ executor, jobs, sbatch = [], signal }: SweepOptions, { folder }: Store): Promise<Executor> {
  if (executor === 'slurm') return slurmExecutor({ folder, jobs, flags: sbatch, signal });
  return (await import('./local.js')).localExecutor(jobs ?? availableParallelism(), signal);
}

function collect(
  planned: readonly Planned[],
  { base, axes }: Plan,
  failures: Completion['failures'],
  { onNotice }: SweepOptions,
): Pick<SweepResult<SweptResult>, 'points'> & Pick<Sweep, 'details'> {
  // A new store, which has not yet seen the input files: they may have changed since the first look.
  const store = new Store(planned[0].task.context.folder);
  const stale = { message: 'an input file changed while the sweep ran; run it again', status: Status.BadInput };
  const likeness = ({ config }: Task): number =>
    axes.filter((key) => key !== CONFIG_AXIS && String(valueAt(config, key)) === String(valueAt(base, key))).length;
  const notices = new Set<string>();
  const nearest = new Map<string, { point: SweepPoint<AnyResult>; detail: Detail; likeness: number }>();
  const points = planned.map(({ workload, set, key, task }): SweepPoint<SweptResult> => {
    const stored = store.get<StoredPoint>('points', key, task.workload.dir)?.value;
    if (stored === undefined) return { workload, set, result: null, error: failures.get(key) ?? stale };
    const { result, detail } = stored;
    for (const notice of stored.notices) notices.add(`${workload}: ${notice}`);
    if (detail && isTimed(result) && likeness(task) > (nearest.get(workload)?.likeness ?? -1)) {
      nearest.set(workload, { point: { workload, set, result }, detail, likeness: likeness(task) });
    }
    return { workload, set, result };
  });
  notices.forEach((notice) => onNotice?.(notice));
  return { points, details: new Map([...nearest.values()].map(({ point, detail }) => [point, detail])) };
}
