/** The executions that a result is made of. A run does each in turn; a sweep shares them between its points. */
import { type Profile, Profiler } from '../compiler/profile.js';
import type { Code } from '../guest/code.js';
import { Guest } from '../guest/guest.js';
import type { ClockLog } from '../guest/os/clock.js';
import type { Host } from '../guest/os/host.js';
import { differenceOf, digestOf, type GuestOutput } from '../guest/os/output.js';
import type { Program } from '../guest/program.js';
import { GuestError } from '../input/errors.js';
import type { Batch } from '../isa/retired.js';
import type { ReconfigurationObserver } from '../reconfig/reconfiguration.js';
import type { Config } from './config.js';
import { type Anchor, Mode } from './divider.js';
import { buildMachine, NO_RFUOPS } from './machine.js';
import { Meter } from './meter.js';
import { dividerOf, type Part } from './part.js';
import type { Plugins } from './plugins.js';
import type { AcceleratedTiming, Timing } from './results.js';
import { checkFits, summarize } from './rfuops.js';

/** How far a pass has come, from 0 to `total` if that is known. */
export type Progress = (pass: string, instructions: number, total: number | undefined) => void;

/** A program with its input. */
export interface Job {
  /** Without RFUOPs. */
  readonly original: Program;
  readonly argv: readonly string[];
  readonly host: Host;
  readonly part: Part;
  readonly maxInstructions: number | undefined;
  readonly plugins: Plugins;
  readonly progress?: Progress;
}

/** What the original program did, and so what a rewritten one must do. */
export interface Reference {
  /** As `digestOf` gives it. */
  readonly output: GuestOutput;
  readonly instructions: number;
  readonly anchors: readonly Anchor[];
  readonly clock: ClockLog;
}

export interface OriginalPass {
  readonly profile: boolean;
  readonly time: boolean;
  /** Takes the clock's readings. */
  readonly clock?: ClockLog;
  readonly stdout?: (bytes: Uint8Array) => void;
  readonly stderr?: (bytes: Uint8Array) => void;
}

export interface OriginalRun extends Omit<Reference, 'clock' | 'output'> {
  readonly output: GuestOutput;
  readonly profile: Profile | undefined;
  readonly baseline: Timing | undefined;
}

/** Looks on at a timed run of a rewritten program. */
export interface Watcher extends ReconfigurationObserver {
  attach(meter: Meter, code: Code): void;
  /** Takes the meter's place as the consumer of instructions, and must pass them all on to it. */
  consume?(batch: Batch, from: number, to: number, mode: Mode): void;
}

/** More than a branch can grow by, when the arm that it skipped is always computed. */
const RUNAWAY_FACTOR = 200;

/** Runs the original once, profiling the part that counts, timing it, or both. */
export function runOriginal(job: Job, config: Config, pass: OriginalPass): OriginalRun {
  const { original: program, argv, host, maxInstructions } = job;
  const { stdout, stderr } = pass;
  const clock = (instructions: number): number => {
    pass.clock?.record(instructions);
    return instructions;
  };
  const guest = new Guest({ program, argv, host, ...config.guest, maxInstructions, clock, stdout, stderr });
  const profiler = pass.profile ? new Profiler(guest.code.words, config.seed) : undefined;
  const meter = pass.time ? new Meter(buildMachine(config, job.plugins, NO_RFUOPS)) : undefined;
  const divider = dividerOf(job.part, program, guest.code);
  const output = guest.run((batch) => {
    divider.divide(batch, (from, to, mode) => {
      if (mode === Mode.Count) profiler?.consume(batch, from, to);
      meter?.consume(batch, from, to, mode);
    });
    job.progress?.(pass.time ? 'baseline' : 'profile', guest.instructions, undefined);
  });
  const { instructions, flushedCode } = guest;
  const anchors = divider.finish();
  return { output, instructions, anchors, profile: profiler?.finish(flushedCode), baseline: meter?.timing(output) };
}

/** Times a rewritten program, and throws unless it does just what the original did. */
export function runRewritten(
  job: Job,
  config: Config,
  program: Program,
  reference: Reference,
  watcher?: Watcher,
): AcceleratedTiming {
  checkFits(program, config);
  const summaries = summarize(program, config, job.plugins);
  const mismatch = (what: string): Error =>
    new Error(
      `${program.elf.name}: with RFUOPs, ${what}, so there is no speed-up to report. ` +
        'Either the program reads its own code or return addresses, or its input changed, or our compiler is wrong',
    );
  const nextReading = reference.clock.replay();
  const clock = (): number => {
    const reading = nextReading();
    if (reading === undefined) throw mismatch('it reads the clock more often');
    return reading;
  };
  const maxInstructions = RUNAWAY_FACTOR * reference.instructions;
  const guest = new Guest({ program, argv: job.argv, host: job.host, ...config.guest, maxInstructions, clock });
  const meter = new Meter(buildMachine(config, job.plugins, program.image ?? NO_RFUOPS, watcher));
  watcher?.attach(meter, guest.code);
  const consume = watcher?.consume?.bind(watcher) ?? meter.consume.bind(meter);
  const divider = dividerOf(job.part, program, guest.code, reference.anchors);
  let output: GuestOutput;
  let timing = false;
  try {
    output = guest.run((batch) => {
      timing = true;
      divider.divide(batch, (from, to, mode) => consume(batch, from, to, mode));
      timing = false;
      job.progress?.('with RFU', guest.instructions, reference.instructions);
    });
  } catch (error) {
    if (timing || !(error instanceof GuestError)) throw error;
    throw mismatch(guest.instructions >= maxInstructions ? 'it does not end' : `it faults (${error.message})`);
  }
  const difference = differenceOf(reference.output, digestOf(output));
  if (difference !== undefined) throw mismatch(`${difference} differs`);
  divider.finish();
  return meter.acceleratedTiming(output, summaries, config.rfu.rows);
}

/** For a field of `OriginalRun` that the pass asked for. */
export function asked<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a pass did not give what it was asked for');
  return value;
}
