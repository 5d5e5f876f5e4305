/** Runs tasks as Slurm job arrays. The nodes must see the sweep's folder, Node and rfusim at the same paths. */
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve as resolvePath } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorCode, type Failure, InputError, Status } from '../../input/errors.js';
import { writeUserFile } from '../../input/files.js';
import { type Executor, keyOf, needsOf, type Outcome, type Stage, type Task } from './tasks.js';

export interface SlurmOptions {
  readonly folder: string;
  /** How many tasks may run at once. */
  readonly jobs: number | undefined;
  /** For sbatch, a word each. */
  readonly flags: readonly string[];
  readonly signal: AbortSignal | undefined;
}

/** Paths reach the script as its arguments, so no name is ever part of its text. */
const SCRIPT = '#!/bin/sh\nexec "$1" "$2" "$3"\n';
/** An array for each. A point compiles for itself, which takes less time than a wait in the queue. */
const WAVES: readonly (readonly Stage[])[] = [['profile', 'baseline'], ['bound'], ['point']];
const DEFAULT_ARRAY_SIZE = 1001;
const POLL_MS = 500;
const OWN_FLAGS = ['--array', '--output', '--wait', '--wrap', '--parsable', '--test-only'];
const SHOWN_ERROR_LINES = 4;

export function checkSlurm(flags: readonly string[], out: string): void {
  for (const flag of flags) {
    const refuse = (cause: string): never => {
      throw new InputError(`--sbatch ${flag}: ${cause}`);
    };
    // sbatch takes any start of a long flag that is not ambiguous.
    const means = (name: string): boolean => name.startsWith(flag.split('=')[0]);
    if (!/^--?\w/.test(flag)) refuse('give a whole flag, as in --sbatch=--constraint=fast');
    if (/^-[aoW]/.test(flag) || OWN_FLAGS.some(means)) refuse('rfusim sets that itself; remove it');
    if (flag.startsWith('-Q') || means('--quiet')) refuse("it hides the job's ID, which rfusim needs; remove it");
  }
  if (resolvePath(out).includes('\\'))
    throw new InputError(`${out}: Slurm cannot name a task's log under a path with a backslash; give another --out`);
  if (errorCode(spawnSync('sbatch', ['--version']).error) === undefined) return;
  throw new InputError('--executor slurm: there is no sbatch here; run on a login node, or install slurm-client');
}

export function slurmExecutor(options: SlurmOptions): Executor {
  return async (tasks, settle) => {
    const limit = arrayLimit();
    const failures = new Map<string, Failure | undefined>();
    const record = (key: string, outcome: Outcome): void => {
      failures.set(key, outcome.failure);
      settle(key, outcome);
    };
    for (const stages of WAVES) {
      const ready: [string, Task][] = [];
      for (const [key, task] of [...tasks].filter(([, { stage }]) => stages.includes(stage))) {
        const failure = needsOf(task)
          .map((need) => failures.get(keyOf(need)))
          .find(Boolean);
        if (failure) record(key, { computed: [], failure });
        else ready.push([key, task]);
      }
      while (ready.length > 0) await runArray(ready.splice(0, limit), options, record);
    }
  };
}

/** The most tasks that the cluster takes in one array. */
function arrayLimit(): number {
  const { stdout } = spawnSync('scontrol', ['show', 'config'], { encoding: 'utf8' });
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(stdout ?? '')?.[1] ?? DEFAULT_ARRAY_SIZE);
  if (size === 0) throw new InputError('--executor slurm: this cluster allows no job arrays (MaxArraySize is 0)');
  return Math.min(size, Number(/max_array_tasks=([1-9]\d*)/.exec(stdout ?? '')?.[1] ?? size));
}

async function runArray(
  tasks: readonly [string, Task][],
  { folder: root, jobs, flags, signal }: SlurmOptions,
  settle: (key: string, outcome: Outcome) => void,
): Promise<void> {
  signal?.throwIfAborted();
  mkdirSync(join(root, 'slurm'), { recursive: true });
  const folder = mkdtempSync(join(root, 'slurm', 'array-'));
  const script = join(folder, 'job.sh');
  writeUserFile(script, SCRIPT, 0o755);
  tasks.forEach(([, task], index) => writeUserFile(join(folder, `${index}.task`), JSON.stringify(task)));

  const waiting = new Map(tasks.map(([key], index) => [`${index}.outcome`, key]));
  const finished = new AbortController();
  const collect = (): void => {
    for (const file of readdirSync(folder)) {
      const key = waiting.get(file);
      if (key === undefined) continue;
      settle(key, JSON.parse(readFileSync(join(folder, file), 'utf8')) as Outcome);
      waiting.delete(file);
    }
    if (waiting.size === 0) finished.abort();
  };
  const poll = setInterval(() => {
    try {
      collect();
    } catch {
      // A shared file system may fail for a moment. The last look, below, is not forgiven.
    }
  }, POLL_MS);
  try {
    await submit(
      [
        ...['--job-name=rfusim', '--wait', '--parsable', `--array=0-${tasks.length - 1}${jobs ? `%${jobs}` : ''}`],
        ...[`--output=${join(folder.replaceAll('%', '%%'), '%a.log')}`, ...flags],
        ...[script, process.execPath, fileURLToPath(new URL('./slurm-task.js', import.meta.url)), folder],
      ],
      signal,
      finished.signal,
    );
  } finally {
    clearInterval(poll);
  }
  collect();
  for (const [file, key] of waiting) {
    const log = join(folder, file.replace('outcome', 'log'));
    const message = `its Slurm task was lost (cancelled, or out of time or memory); see ${log}, and run the sweep again to resume`;
    settle(key, { computed: [], failure: { message, status: Status.GuestFault } });
  }
  if (waiting.size === 0) rmSync(folder, { recursive: true, force: true });
}

/** Ends when the array has. sbatch fails both when it refuses a job and when a task does; only the second has an ID. */
function submit(args: readonly string[], signal: AbortSignal | undefined, finished: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = spawn('sbatch', args, { stdio: ['ignore', 'pipe', 'pipe'] });
    let [output, errors] = ['', ''];
    const job = (): (string | undefined)[] =>
      /^(?:Submitted batch job )?(\d+)(?:;(\S+))?/m.exec(output)?.slice(1) ?? [];
    const cancel = (): void => {
      // IDs are a cluster's own, and the job may have gone to another than the default.
      const [id, cluster] = job();
      if (id !== undefined) spawnSync('scancel', cluster === undefined ? [id] : [`--clusters=${cluster}`, id]);
      child.kill();
    };
    signal?.addEventListener('abort', cancel);
    // sbatch looks only every half minute or so, and we know sooner.
    finished.addEventListener('abort', () => child.kill());
    child.stdout.on('data', (data: Buffer) => (output += data.toString()));
    child.stderr.on('data', (data: Buffer) => (errors += data.toString()));
    child.on('error', reject).on('close', (status) => {
      signal?.removeEventListener('abort', cancel);
      if (signal?.aborted) reject(signal.reason as Error);
      else if (status === 0 || finished.aborted || job().length > 0) resolve();
      else reject(new InputError(`Slurm refused the job: ${reasonIn(errors)}`));
    });
  });
}

/** The last line is general, those before it give the cause, and a site may put its own first. */
function reasonIn(errors: string): string {
  const lines = errors.split('\n').map((line) => line.replace(/^sbatch: (error: )?/, '').trim());
  return lines.filter(Boolean).slice(-SHOWN_ERROR_LINES).join('; ');
}
