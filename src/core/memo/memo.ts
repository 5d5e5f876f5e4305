import type { Routine } from '../../kernel/wasm/runtime.js';
import type { Common } from '../common.js';
import type { Monitor } from '../loop.js';
import { Halt, playerOf } from './player.js';
import { Recorder } from './recorder.js';
import { Situations } from './situations.js';
import type { Memoizable } from './snapshot.js';
import { Leaf, Root, Tape } from './tape.js';

interface Workings {
  readonly record: Routine;
  readonly play: Routine;
  readonly situations: Situations;
}

/**
 * Spares the rules a stretch of instructions that they have timed before, from the same state and with the same answers.
 * The idea is Schnarr and Larus's, in "Fast Out-Of-Order Processor Simulation Using Memoization".
 */
export class Memo {
  /** The instructions that the rules were spared, and the segments that they were not. */
  replayed = 0;
  misses = 0;

  private readonly tape: Tape;
  private readonly recorder: Recorder;
  private workings: Workings | undefined;
  /** Where the segment in hand is to hang, or 0 if it is not to be kept; and the charges before it. */
  private link = 0;
  private readonly charges: Int32Array;

  constructor(
    private readonly common: Common,
    private readonly pipeline: Memoizable,
    private readonly loopFor: (monitor: Monitor) => Routine,
  ) {
    const { state, stream, charged } = common;
    this.tape = new Tape(state);
    this.recorder = new Recorder(state, this.tape, stream.slots, pipeline.isRedirected);
    this.charges = new Int32Array(charged.length);
  }

  get wordsMoved(): number {
    return this.workings?.situations.wordsMoved ?? 0;
  }

  /** Times the stream up to a position, or nearly, and leaves the pipeline as good as the plain loop would. */
  run(end: number): void {
    const { tape, recorder } = this;
    const { state, stream } = this.common;
    const workings = (this.workings ??= this.build());
    state.words[tape.start.index] = state.words[stream.position.index];
    state.words[tape.logEnd.index] = 0;
    recorder.begin();
    while (workings.record(end) < end) {
      if (!recorder.hasEnded) this.moveOn();
      else if (!this.skip(workings, end)) break;
    }
    this.link = 0;
    tape.discard();
  }

  forget(): void {
    this.workings?.situations.clear();
    this.link = 0;
    this.common.hasReneged = false;
    this.tape.clear();
  }

  private build(): Workings {
    const { common, pipeline, tape } = this;
    // The player needs the types of entry that the loop has come upon.
    const record = this.loopFor(this.recorder);
    return {
      record,
      play: playerOf(common, tape, pipeline.limit),
      situations: new Situations(common.state, pipeline, (situation) => tape.newRoot(situation)),
    };
  }

  private moveOn(): void {
    this.link = 0;
    this.common.state.collect();
    this.pipeline.moveOn();
  }

  /** At the end of a segment: keeps it, and replays as many as are known from here. True if it stops at a new one. */
  private skip(workings: Workings, end: number): boolean {
    const { tape, pipeline, charges, common } = this;
    const { state, stream, charged } = common;
    const from = state.words[stream.position.index];
    const base = pipeline.rebase();
    this.misses++;
    if (common.hasReneged) this.forget();
    const leaf = this.keepSegment(from, base);
    const root = tape.isFull ? undefined : workings.situations.rootOf(state.words[(stream.slots + from) >> 2], base);
    if (root === undefined) {
      this.forget();
      return false;
    }
    if (leaf !== undefined) state.words[(leaf + Leaf.Root) >> 2] = root;
    state.words[tape.root.index] = root;
    state.words[tape.start.index] = from;
    state.words[tape.base.index] = base;
    while ((this.link = this.replay(workings, end)) === Halt.AtLimit) this.moveOn();
    for (let cause = 0; cause < charges.length; cause++) charges[cause] = state.words[charged[cause].index];
    this.recorder.begin();
    return this.link !== Halt.AtEnd;
  }

  /** Leaves the pipeline at the start of the segment in which the player stopped, and says why it did. */
  private replay({ play, situations }: Workings, end: number): number {
    const { tape } = this;
    const { state, stream } = this.common;
    const from = state.words[stream.position.index];
    const outcome = play(end);
    const { words } = state;
    const to = (words[stream.position.index] = words[tape.start.index]);
    if (to > from) situations.restore(words[(words[tape.root.index] + Root.Situation) >> 2], words[tape.base.index]);
    this.replayed += (to - from) >> 2;
    return outcome;
  }

  /** Gives its leaf, which lacks only the root. */
  private keepSegment(end: number, base: number): number | undefined {
    const { tape, charges } = this;
    const { state, charged } = this.common;
    const { words } = state;
    if (this.link === 0 || this.recorder.isSpoilt) return void tape.discard();
    const leaf = tape.graft(this.link, end - words[tape.start.index]);
    words[(leaf + Leaf.Cycles) >> 2] = base - words[tape.base.index];
    for (let cause = 0; cause < charges.length; cause++)
      words[((leaf + Leaf.Charges) >> 2) + cause] = words[charged[cause].index] - charges[cause];
    return leaf;
  }
}
