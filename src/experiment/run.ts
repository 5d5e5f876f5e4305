/** The commands that take one program. */
import { Guest } from '../guest/guest.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { writeUserFile } from '../input/files.js';
import { boundOf, type BoundOptions, type Ends, heuristicNotices, prefetches } from './bound.js';
import type { Config } from './config.js';
import {
  asked,
  type Job,
  programEnds,
  type Reference,
  referenceOf,
  runOriginal,
  runRewritten,
  type Watcher,
} from './job.js';
import { baselineNotices, comparisonNotices } from './caveats.js';
import type { Part } from './part.js';
import { chosen } from './plugins.js';
import type {
  AcceleratedTiming,
  BaselineResult,
  CompileResult,
  ExecResult,
  PointResult,
  RunResult,
  Timing,
} from './results.js';
import { rewrite, type Rewritten } from './rewrite.js';
import { checkBitsFor, checkCompiled, checkHasBits, summarize } from './rfuops.js';
import { type CheckOptions, inSession, type ProgramOptions, type Session } from './session.js';
import { type Idle, PREFETCH_KEYS } from './idle.js';
import { Recorder } from './trace/recorder.js';
import { callsPathOf, TraceWriter } from './trace/writer.js';

export interface ComparisonOptions extends ProgramOptions, Part, BoundOptions {}

export interface ExecOptions extends ProgramOptions, CheckOptions {}

export interface CompileOptions extends ProgramOptions {
  /** Adds `regions` to the result. */
  readonly explain?: boolean;
}

export interface RunOptions extends ComparisonOptions, CheckOptions {
  /** A YAML or JSON file to which the RFUOP calls are written as a trace. Its calls go to a CSV file beside it. */
  readonly record?: string;
  /** Compresses that CSV file. */
  readonly gzip?: boolean;
}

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
  return inSession(program, options, (session) => {
    const { record, gzip } = options;
    if (record === undefined && gzip) throw new InputError('--gzip compresses a recording; give --record FILE');
    if (record === undefined) return compare(session, () => undefined, options).result;
    session.checkOutputs([record, callsPathOf(record, gzip)]);
    const writer = new TraceWriter(record, gzip);
    try {
      const { config, plugins } = session;
      const { result, watcher } = compare(
        session,
        (rewritten) => new Recorder(writer, summarize(rewritten, config, plugins, {})),
        options,
      );
      watcher.commit(result);
      return result;
    } finally {
      writer.discard();
    }
  });
}

/** Times a program without the RFU. */
export function runBaseline(program: string, options: RunOptions = {}): Promise<BaselineResult> {
  return inSession(program, options, (session) => {
    if (options.record !== undefined || options.gzip || options.bound || options.checkArray) {
      throw new InputError('--no-rfu makes no RFUOP calls, so there is nothing to record, bound or check');
    }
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
  { bound: wantsBound = prefetches(session.config), checkArray }: BoundOptions & CheckOptions,
): Comparison<W> {
  const { job, config, plugins, program, streams } = session;
  const given = program.image !== undefined;
  if (given)
    session.noteIdle([
      'on a file that has its RFUOPs already',
      'compiler.',
      ...(config.reconfig.replacement === 'random' ? [] : ['seed']),
    ]);
  else session.noteIdle();
  session.notify(checkCompiled(program, config, plugins).map((notice) => `${program.elf.name}: ${notice}`));
  const first = runOriginal(job, config, { profile: !given, time: true, ...streams });
  const reference = referenceOf(first, streams.clock);
  const baseline = asked(first.baseline);
  const made: Omit<Rewritten, 'refused' | 'explain'> = given
    ? { program, plain: program, notices: [] }
    : rewrite(job, asked(first.profile), reference, config, config, baseline.cycles);
  const { program: rewritten, plain, notices } = made;
  session.notify(notices);
  const watcher = watch(rewritten);
  if (checkArray) session.notify(checkHasBits(rewritten));
  const known = watcher === undefined && !checkArray ? made.timing : undefined;
  const accelerated = known ?? runRewritten({ ...job, checkArray }, config, rewritten, reference, watcher);
  session.save(first.output);
  session.notify([...comparisonNotices(job.part, baseline, accelerated), ...heuristicNotices(config, false)]);
  const ends = wantsBound ? programEnds(job, config, plain, reference, accelerated) : undefined;
  const result = { ...pointResult(job, config, baseline, accelerated, ends), host: session.hostReport() };
  return { result, rewritten, reference, watcher };
}

function baselineResult({ argv, part }: Job, config: Config, baseline: Timing): Omit<BaselineResult, 'host'> {
  return { format: 1, program: argv[0], config, ...(Object.keys(part).length > 0 ? { part } : {}), baseline };
}

export function pointResult(
  job: Job,
  config: Config,
  baseline: Timing,
  accelerated: AcceleratedTiming,
  ends: Ends | undefined,
): PointResult {
  const bound = ends && { bound: boundOf(ends, accelerated, false) };
  return {
    ...baselineResult(job, config, baseline),
    accelerated,
    speedup: baseline.cycles / accelerated.cycles,
    ...bound,
  };
}

/** Runs a program, with or without RFUOPs, and times nothing. */
export function exec(name: string, options: ExecOptions = {}): Promise<ExecResult> {
  const execute = (session: Session): ExecResult => {
    const { program, config, job, streams } = session;
    session.noteIdle(['on exec, which times nothing', 'core.', 'memory.', 'rfu.', 'reconfig.', 'compiler.', 'seed']);
    const { argv, host, maxInstructions } = job;
    const { stdout, stderr } = streams;
    const { checkArray } = options;
    if (checkArray) session.notify(checkHasBits(program));
    const guest = new Guest({ program, argv, host, ...config.guest, maxInstructions, stdout, stderr, checkArray });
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
export function compile(name: string, output: string, options: CompileOptions = {}): Promise<CompileResult> {
  return inSession(name, options, (session) => {
    const { config, plugins } = session;
    if (session.program.image !== undefined)
      throw new InputError(`${name}: it has RFUOPs already; compile the original`);
    session.checkOutputs([output]);
    const { program, refused, explain } = compileIn(session);
    const rfuops = summarize(program, config, plugins, { places: program.image?.places });
    const regions = options.explain ? { regions: explain() } : {};
    writeUserFile(output, program.elf.bytes, EXECUTABLE);
    return { format: 1, program: name, config, rfuops, refused, ...regions, host: session.hostReport() };
  });
}

/** Profiles the session's program and rewrites it, and times neither. */
export function compileIn(session: Session): Rewritten {
  const { job, config, plugins, streams } = session;
  const isStatic = chosen(plugins.prefetchers, config.reconfig.prefetch).isStatic ?? false;
  // A pass tries its PREFETCH instructions on the machine as it is set.
  const isTried = isStatic && config.compiler.tryPrefetches;
  const unread = [
    ...(isTried ? [] : ['replacement', 'moveCycles']),
    ...(isStatic ? [] : ['prefetch', ...PREFETCH_KEYS]),
  ].map((key) => `reconfig.${key}`);
  const idle: Idle[] = [['on compile; set that when the file is run', ...unread]];
  if (config.compiler.selection !== 'profit' && !isStatic) {
    idle.push([
      'on compile unless compiler.selection=profit',
      /^core\.(?!kind|clockMHz)/,
      'memory.',
      /^reconfig\.(?!placement)/,
    ]);
  }
  checkBitsFor(job.original, config, job.plugins);
  session.noteIdle(...idle);
  const first = runOriginal(job, config, { profile: true, time: false, ...streams });
  if (first.output.exitCode !== 0) session.notify([`the profiled run exited with status ${first.output.exitCode}`]);
  const rewritten = rewrite(job, asked(first.profile), referenceOf(first, streams.clock), config);
  session.notify(rewritten.notices);
  session.save(first.output);
  return rewritten;
}
