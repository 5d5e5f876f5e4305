/** A sweep's work, as plain data that a thread or another machine can be handed. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Failure } from '../../input/errors.js';
import { packagePath, packageVersion } from '../../input/package.js';
import type { Config } from '../config.js';
import type { Part } from '../part.js';
import { rewriteSettings } from '../rfuops.js';
import { sha256, type Shelf } from './store.js';

export type Stage = 'profile' | 'baseline' | 'compile' | 'point';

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

export interface Context {
  readonly folder: string;
  readonly plugins: readonly { readonly path: string; readonly hash: string }[];
  readonly build: string;
}

export interface Task {
  readonly stage: Stage;
  readonly context: Context;
  readonly workload: Workload;
  readonly config: Config;
  readonly compiledFor: Config;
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

export function shelfOf(stage: Stage): Shelf {
  return stage === 'point' ? 'points' : 'shared';
}

export function needsOf(task: Task): Task[] {
  const compiled: Stage[] = task.workload.hasRfuops ? [] : ['compile'];
  const needs: Record<Stage, Stage[]> = {
    profile: [],
    baseline: [],
    compile: ['profile'],
    point: ['profile', 'baseline', ...compiled],
  };
  return needs[task.stage].map((stage) => ({ ...task, stage }));
}

/** A hash of all that a task's result depends on, but for the files that the guest opens. Equal keys share a result. */
export function keyOf({ stage, context, workload, config, compiledFor }: Task): string {
  const profile = [compiledFor.guest, compiledFor.seed];
  const compile = [profile, rewriteSettings(compiledFor)];
  const settings = { profile, baseline: [config.guest, config.core, config.memory], compile, point: [config, compile] };
  const plugins = context.plugins.map(({ hash }) => hash);
  return sha256(JSON.stringify([stage, context.build, plugins, { ...workload, dir: undefined }, settings[stage]]));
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
