import { fstatSync } from 'node:fs';
import type { Argv, InferredOptionTypes } from 'yargs';
import { partOf } from '../experiment/part.js';
import { sweepInDetail, type SweepOptions } from '../experiment/sweep/sweep.js';
import { MAX_STDIN_MIB, type ShellInput } from '../experiment/sweep/workloads.js';
import { InputError } from '../input/errors.js';
import { readUserFile, STANDARD_INPUT, writeUserFile } from '../input/files.js';
import { parseAxis } from '../input/settings.js';
import { failureLines, sweepText } from '../report/sweep.js';
import {
  BOUND_FLAGS,
  boundOption,
  distinctOutputs,
  guestArguments,
  INPUT_FLAGS,
  JOBS_FLAG,
  PART_FLAGS,
  repeatable,
  SETUP_FLAGS,
  setupOptions,
  single,
} from './flags.js';
import { untilInterrupted } from './interrupt.js';
import { print, showCount, tell } from './terminal.js';

const SLURM_FLAGS = ['partition', 'time', 'account', 'qos', 'mem'] as const;

const FLAGS = {
  vary: repeatable('vary', 'key=a,b,c: an axis; repeatable. The key `config` takes presets and files'),
  experiment: single('experiment', 'A bundled experiment or an experiment file'),
  'compile-once': { type: 'boolean', describe: 'Keep one set of RFUOPs at every point' },
  out: single('out', 'A folder that keeps finished points, so that the sweep can resume'),
  jobs: JOBS_FLAG,
  csv: single('csv', 'Write a row for each point'),
  html: single('html', 'Write a self-contained report'),
  ...SETUP_FLAGS,
  ...INPUT_FLAGS,
  ...PART_FLAGS,
  ...BOUND_FLAGS,
  executor: single('executor', 'local (the default) or slurm'),
  partition: single('partition', 'For sbatch'),
  time: single('time', 'For sbatch: the limit for each task'),
  account: single('account', 'For sbatch'),
  qos: single('qos', 'For sbatch'),
  mem: single('mem', 'For sbatch'),
  sbatch: repeatable('sbatch', 'Any other flag for sbatch, as in --sbatch=--constraint=fast; repeatable'),
} as const;

export function add(cli: Argv, usage: string, summary: string): void {
  cli.command(
    usage,
    summary,
    (yargs) =>
      yargs
        .positional('workloads', {
          type: 'string',
          array: true,
          describe: 'Programs, traces and task sets (default: all the bundled programs)',
        })
        .options(FLAGS),
    async (flags) => {
      const { csv, html } = flags;
      const options = { ...optionsOf(flags), workloads: flags.workloads };
      const outputs = distinctOutputs(csv, html);
      const outcome = await untilInterrupted(
        (signal) => sweepInDetail({ ...options, signal }, outputs),
        options.out === undefined ? 'stopped; with --out, a sweep can resume' : 'stopped; the same command resumes',
      );
      if (outcome === undefined) return;
      const { result } = outcome;
      print(flags.json, result, () => sweepText(result));
      failureLines(result).forEach((line) => tell(line));
      process.exitCode = result.points.find(({ error }) => error)?.error?.status;
      if (csv !== undefined) writeUserFile(csv, (await import('../report/csv.js')).sweepCsv(result));
      if (html !== undefined) writeUserFile(html, (await import('../report/html/report.js')).sweepHtml(outcome));
    },
  );
}

function optionsOf(flags: InferredOptionTypes<typeof FLAGS>): SweepOptions & ShellInput {
  const axes = (flags.vary ?? []).map((text) => parseAxis(text, '--vary'));
  const repeated = axes.find(([key], index) => axes.findIndex(([other]) => other === key) < index);
  if (repeated) throw new InputError(`--vary: ${repeated[0]} is varied twice; give all its values at once`);
  const named = SLURM_FLAGS.flatMap((name) => (flags[name] === undefined ? [] : `--${name}=${flags[name]}`));
  // A shell's `< file` is plainly meant for the guest. A pipe may be anything's, and never end.
  const shellInput = flags.stdin === undefined ? fstatSync(0) : undefined;
  return {
    ...setupOptions(flags),
    ...partOf(flags),
    ...boundOption(flags),
    experiment: flags.experiment,
    vary: Object.fromEntries(axes),
    compileOnce: flags['compile-once'],
    args: guestArguments(flags),
    dir: flags.dir,
    stdin: flags.stdin === '/dev/stdin' ? readUserFile(STANDARD_INPUT, MAX_STDIN_MIB) : flags.stdin,
    defaultStdin() {
      if (shellInput?.isFIFO()) tell('the guests get no input from a pipe unless you give --stdin /dev/stdin');
      return shellInput?.isFile() ? readUserFile(STANDARD_INPUT, MAX_STDIN_MIB) : undefined;
    },
    maxInstructions: flags['max-instructions'],
    out: flags.out,
    jobs: flags.jobs,
    executor: flags.executor as SweepOptions['executor'],
    sbatch: [...named, ...(flags.sbatch ?? [])],
    onProgress: showCount(' points'),
  };
}
