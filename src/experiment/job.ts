/** The executions that a result is made of. A run does each in turn; a sweep shares them between its points. */
import { type Profile, Profiler } from '../compiler/profile.js';
import type { LinkTimer } from '../core/processor.js';
import type { Code } from '../guest/code.js';
import { Guest } from '../guest/guest.js';
import type { ClockLog } from '../guest/os/clock.js';
import type { Host } from '../guest/os/host.js';
import { differenceOf, digestOf, type GuestOutput } from '../guest/os/output.js';
import type { Program } from '../guest/program.js';
import { GuestError } from '../input/errors.js';
import { type Batch, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import { loadedConfiguration, ownersOf } from '../rfu/configurations.js';
import { type Ends, spanOf, withPolicy } from './bound.js';
import type { Config } from './config.js';
import { type Anchor, type Divider, Mode } from './divider.js';
import type { FabricInputs } from './fabric.js';
import { Foresight } from './foresight.js';
import { buildMachine, NO_RFUOPS } from './machine.js';
import { Meter } from './meter.js';
import type { Onlooker } from './onlooker.js';
import { dividerOf, type Part } from './part.js';
import type { Plugins } from './plugins.js';
import type { AcceleratedTiming, Span, Timing } from './results.js';
import { checkBitsFor, checkFits, placesIn, summarize } from './rfuops.js';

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
  /** Whether a run with RFUOPs evaluates their bits too. */
  readonly checkArray?: boolean;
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

interface OriginalPass {
  readonly profile: boolean;
  readonly time: boolean;
  /** Takes the clock's readings. */
  readonly clock?: ClockLog;
  readonly stdout?: (bytes: Uint8Array) => void;
  readonly stderr?: (bytes: Uint8Array) => void;
}

interface OriginalRun extends Omit<Reference, 'clock' | 'output'> {
  readonly output: GuestOutput;
  readonly profile: Profile | undefined;
  readonly baseline: Timing | undefined;
}

/** Looks on at a timed run of a rewritten program. */
export interface Watcher extends Onlooker {
  /** Takes the meter's place as the consumer of instructions, and must pass them all on to it. */
  consume?(batch: Batch, from: number, to: number, mode: Mode, meter: Meter, code: Code): void;
  readonly linkTimer?: LinkTimer;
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

export function referenceOf({ output, instructions, anchors }: OriginalRun, clock: ClockLog): Reference {
  return { output: digestOf(output), instructions, anchors, clock };
}

/** Runs a rewritten program, and throws unless it does just what the original did. `watch` makes its consumer. */
export function executeRewritten(
  job: Job,
  config: Config,
  program: Program,
  reference: Reference,
  pass: string,
  watch: (code: Code) => (batch: Batch) => void,
): GuestOutput {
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
  const { argv, host, checkArray } = job;
  const guest = new Guest({ program, argv, host, ...config.guest, maxInstructions, clock, checkArray });
  const consume = watch(guest.code);
  let output: GuestOutput;
  let consuming = false;
  try {
    output = guest.run((batch) => {
      consuming = true;
      consume(batch);
      consuming = false;
      job.progress?.(pass, guest.instructions, reference.instructions);
    });
  } catch (error) {
    if (consuming || !(error instanceof GuestError)) throw error;
    throw mismatch(guest.instructions >= maxInstructions ? 'it does not end' : `it faults (${error.message})`);
  }
  const difference = differenceOf(reference.output, digestOf(output));
  if (difference !== undefined) throw mismatch(`${difference} differs`);
  return output;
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
  checkBitsFor(program, config, job.plugins);
  const inputs = foresee(job, config, program, reference);
  const summaries = summarize(program, config, job.plugins, inputs);
  const { elf, image } = program;
  const table = image ? { ...image, bitsOf: (id: number) => loadedConfiguration(elf, image, id)?.bits } : NO_RFUOPS;
  const meter = new Meter(
    buildMachine(config, job.plugins, table, { ...inputs, observer: watcher }, watcher?.linkTimer),
  );
  watcher?.attach(meter);
  const output = divided(job, config, program, reference, 'with RFU', (batch, from, to, mode, code) =>
    watcher?.consume ? watcher.consume(batch, from, to, mode, meter, code) : meter.consume(batch, from, to, mode),
  );

  return meter.acceleratedTiming(output, summaries, config.rfu.rows);
}

function foresee(job: Job, config: Config, program: Program, reference: Reference): FabricInputs {
  const sizes = Int32Array.from(program.image?.rfuops ?? [], ({ rows }) => rows);
  const foresight = new Foresight(config, job.plugins, sizes, placesIn(program, config));
  if (foresight.needsPass && sizes.length > 0) {
    const owners = ownersOf(program.image?.rfuops ?? []);
    divided(job, config, program, reference, 'looking ahead', ({ code, slots }, from, to, mode) => {
      for (let n = from; n < to && mode !== Mode.Skip; n++) {
        if ((code[slots[n] + Slot.Shape] & 255) === Kind.Rfu) foresight.call(owners[code[slots[n] + Slot.Immediate]]);
      }
    });
  }
  return foresight.finish();
}

/** Runs a rewritten program, and hands on each span of one mode. */
function divided(
  job: Job,
  config: Config,
  program: Program,
  reference: Reference,
  pass: string,
  span: (batch: Batch, from: number, to: number, mode: Mode, code: Code) => void,
): GuestOutput {
  let divider: Divider | undefined;
  const output = executeRewritten(job, config, program, reference, pass, (code) => {
    const own = (divider = dividerOf(job.part, program, code, reference.anchors));
    return (batch) => own.divide(batch, (from, to, mode) => span(batch, from, to, mode, code));
  });
  divider?.finish();
  return output;
}

/** The runs that a prefetch policy is held against. `known` is the run under `config`, which need not be made again. */
export function programEnds(job: Job, config: Config, plain: Program, reference: Reference, known?: Span): Ends {
  const under = (policy: 'none' | 'optimal'): Span =>
    spanOf(
      known && config.reconfig.prefetch === policy
        ? known
        : runRewritten(job, withPolicy(config, policy, job.plugins), plain, reference),
    );
  return { onDemand: under('none'), optimal: under('optimal') };
}

/** For a field of `OriginalRun` that the pass asked for. */
export function asked<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a pass did not give what it was asked for');
  return value;
}
