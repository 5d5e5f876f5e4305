/** A sweep's work, as plain data that a thread or another machine can be handed. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Failure } from '../../input/errors.js';
import { packagePath, packageVersion } from '../../input/package.js';
import type { Config } from '../config.js';
import type { Part } from '../part.js';
import { confirms, rewriteSettings } from '../rewrite.js';
import { sha256, type Shelf } from './store.js';

export type Stage = 'profile' | 'baseline' | 'compile' | 'bound' | 'point';

export interface Workload {
  readonly argv: readonly string[];
  /** Hashes of bytes in the store. */
  readonly program: string;
  readonly stdin: string;
  readonly hasRfuops: boolean;
  /** As it was given, which unlike `dir` stays the same when a study is moved. */
  readonly dirName: string;
  readonly dir: string;
  readonly part: Part;
  readonly maxInstructions?: number;
}

/** A workload whose files are read where they are. */
export interface InPlace {
  readonly name: string;
  /** Of the contents of its files. */
  readonly hash: string;
  /** Their sizes and times, by which a worker sees cheaply that they have not changed since. */
  readonly stamp: string;
  readonly dir: string;
}

export interface TraceWorkload extends InPlace {
  /** An absolute path. */
  readonly trace: string;
}

/** `kind` names its planner. The path is absolute. */
export type StudyWorkload = InPlace & { readonly kind: string } & (
    { readonly path: string } | { readonly bundled: string }
  );

export interface Context {
  readonly folder: string;
  readonly plugins: readonly { readonly path: string; readonly hash: string }[];
  readonly build: string;
}

export interface Task<W = Workload | TraceWorkload | StudyWorkload> {
  readonly stage: Stage;
  readonly context: Context;
  readonly workload: W;
  readonly config: Config;
  readonly compiledFor: Config;
  /** Whether a point is held against the bound. */
  readonly bounded: boolean;
}

export interface Outcome {
  /** The stages that were worked out, and not found in the store. */
  readonly computed: readonly Stage[];
  readonly failure?: Failure;
}

/** Runs each task once those that it needs have, and tells `settle` of it. No task is run after one that it needs fails. */
export type Executor = (
  tasks: ReadonlyMap<string, Task>,
  settle: (key: string, outcome: Outcome) => void,
) => Promise<void>;

const NO_POLICY = { prefetch: 'none', learningRate: 1, history: 1 };

export function shelfOf(stage: Stage): Shelf {
  return stage === 'point' ? 'points' : 'shared';
}

/** The task that gives one of another's stages. Every policy shares the bound of the run with no prefetching. */
export function stageOf<W>(task: Task<W>, stage: Stage): Task<W> {
  if (stage !== 'bound') return { ...task, stage };
  const { config } = task;
  return { ...task, stage, config: { ...config, reconfig: { ...config.reconfig, ...NO_POLICY } } };
}

export function needsOf(task: Task): Task[] {
  const { workload, stage } = task;
  const compiled: Stage[] = 'hash' in workload ? [] : workload.hasRfuops ? ['profile'] : ['profile', 'compile'];
  const baseline: Stage[] = 'hash' in workload ? [] : ['baseline'];
  const needs: Record<Stage, Stage[]> = {
    profile: [],
    baseline: [],
    compile: ['profile'],
    bound: compiled,
    point: [...compiled, ...baseline, ...(task.bounded ? (['bound'] as const) : [])],
  };
  const { compiledFor } = task;
  const confirming =
    stage === 'compile' && confirms(compiledFor) ? [stageOf({ ...task, config: compiledFor }, 'baseline')] : [];
  return [...needs[stage].map((need) => stageOf(task, need)), ...confirming];
}

/** A hash of all that a task's result depends on, but for the files that the guest opens. Equal keys share a result. */
export function keyOf({ stage, context, workload, config, compiledFor, bounded }: Task): string {
  const profile = [compiledFor.guest, compiledFor.seed];
  const compile = [profile, rewriteSettings(config, compiledFor)];
  const baseline = [config.guest, config.core, config.memory];
  const settings = { profile, baseline, compile, bound: [config, compile], point: [config, compile, bounded] };
  const plugins = context.plugins.map(({ hash }) => hash);
  const contents = { ...workload, dir: undefined, trace: undefined, path: undefined, stamp: undefined };
  return sha256(JSON.stringify([stage, context.build, plugins, contents, settings[stage]]));
}

let build: string | undefined;

/** The version, and a hash of the simulator's code: two checkouts of one version need not give the same numbers. */
export function buildId(): string {
  const folder = packagePath('dist');
  const hashes = (): string[] =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.js') && !/^(cli|report)\b/.test(file))
      .sort()
      .map((file) => sha256(readFileSync(join(folder, file))));
  return (build ??= `${packageVersion()} ${sha256(hashes().join())}`);
}
