/** The commands that take one program. */
import { Guest } from '../guest/guest.js';
import { digestOf } from '../guest/os/output.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { writeUserFile } from '../input/files.js';
import type { Config } from './config.js';
import { asked, type Job, type Reference, runOriginal, runRewritten, type Watcher } from './job.js';
import { baselineNotices, comparisonNotices } from './caveats.js';
import type { Part } from './part.js';
import type {
  AcceleratedTiming,
  BaselineResult,
  CompileResult,
  ExecResult,
  PointResult,
  RunResult,
  Timing,
} from './results.js';
import { checkFits, rewrite, summarize } from './rfuops.js';
import { checkOutput, inSession, type ProgramOptions, type Session } from './session.js';

export interface RunOptions extends ProgramOptions, Part {}

/** A finished comparison, with what is needed to time the rewritten program again. */
export interface Comparison<W> {
  readonly watcher: W;
  readonly result: RunResult;
  readonly rewritten: Program;
  readonly reference: Reference;
}

const EXECUTABLE = 0o755;

/** Times a program without the RFU and with it. */
export function run(program: string, options: RunOptions = {}): Promise<RunResult> {
  return inSession(program, options, (session) => compare(session, () => undefined).result);
}

/** Times a program without the RFU. */
export function runBaseline(program: string, options: RunOptions = {}): Promise<BaselineResult> {
  return inSession(program, options, (session) => {
    session.noteIdle(['with --no-rfu', 'rfu.', 'reconfig.', 'compiler.', 'seed']);
    const { stdout, stderr } = session.streams;
    const first = runOriginal(session.job, session.config, { profile: false, time: true, stdout, stderr });
    session.save(first.output);
    const baseline = asked(first.baseline);
    session.notify(baselineNotices(session.job.part, baseline));
    return { ...baselineResult(session.job, session.config, baseline), host: session.hostReport() };
  });
}

export function compare<W extends Watcher | undefined>(
  session: Session,
  watch: (rewritten: Program) => W,
): Comparison<W> {
  const { job, config, plugins, program, streams } = session;
  const given = program.image !== undefined;
  if (given) session.noteIdle(['on a file that has its RFUOPs already', 'compiler.', 'seed']);
  else session.noteIdle();
  checkFits(program, config);
  const first = runOriginal(job, config, { profile: !given, time: true, ...streams });
  const reference = { ...first, output: digestOf(first.output), clock: streams.clock };
  const { program: rewritten, notices } = given
    ? { program, notices: [] }
    : rewrite(job.original, asked(first.profile), config, plugins);
  session.notify(notices);
  const watcher = watch(rewritten);
  const accelerated = runRewritten(job, config, rewritten, reference, watcher);
  session.save(first.output);
  const baseline = asked(first.baseline);
  session.notify(comparisonNotices(job.part, baseline, accelerated));
  const result = { ...pointResult(job, config, baseline, accelerated), host: session.hostReport() };
  return { result, rewritten, reference, watcher };
}

function baselineResult({ argv, part }: Job, config: Config, baseline: Timing): Omit<BaselineResult, 'host'> {
  return { format: 1, program: argv[0], config, ...(Object.keys(part).length > 0 ? { part } : {}), baseline };
}

export function pointResult(job: Job, config: Config, baseline: Timing, accelerated: AcceleratedTiming): PointResult {
  return { ...baselineResult(job, config, baseline), accelerated, speedup: baseline.cycles / accelerated.cycles };
}

/** Runs a program, with or without RFUOPs, and times nothing. */
export function exec(name: string, options: ProgramOptions = {}): Promise<ExecResult> {
  const execute = (session: Session): ExecResult => {
    const { program, config, job, streams } = session;
    session.noteIdle(['on exec, which times nothing', 'core.', 'memory.', 'rfu.', 'reconfig.', 'compiler.', 'seed']);
    const { argv, host, maxInstructions } = job;
    const { stdout, stderr } = streams;
    const guest = new Guest({ program, argv, host, ...config.guest, maxInstructions, stdout, stderr });
    const output = guest.run(() => undefined);
    session.save(output);
    const { exitCode, stdoutSha256 } = output;
    return {
      format: 1,
      program: name,
      exitCode,
      instructions: guest.instructions,
      stdoutSha256,
      host: session.hostReport(),
    };
  };
  return inSession(name, options, execute, true);
}

/** Profiles a program, and writes it with RFUOPs to the path `output`. */
export function compile(name: string, output: string, options: ProgramOptions = {}): Promise<CompileResult> {
  return inSession(name, options, (session) => {
    const { job, config, plugins, streams } = session;
    if (session.program.image !== undefined)
      throw new InputError(`${name}: it has RFUOPs already; compile the original`);
    checkOutput(output, name, options);
    if (config.compiler.selection === 'profit') session.noteIdle();
    else session.noteIdle(['on compile unless compiler.selection=profit', 'core.', 'memory.', 'reconfig.']);
    const { stdout, stderr } = streams;
    const first = runOriginal(job, config, { profile: true, time: false, stdout, stderr });
    if (first.output.exitCode !== 0) session.notify([`the profiled run exited with status ${first.output.exitCode}`]);
    const { program, notices } = rewrite(job.original, asked(first.profile), config, plugins);
    const rfuops = summarize(program, config, plugins);
    session.notify(notices);
    writeUserFile(output, program.elf.bytes, EXECUTABLE);
    session.save(first.output);
    return { format: 1, program: name, config, rfuops, host: session.hostReport() };
  });
}
