import { type Batch, Retired, Slot } from '../isa/retired.js';
import { keepHot, LONG_RUN, specialize } from '../kernel/specialize.js';
import { later } from './local-time.js';
import { type CoreParts, Cycles, Pipeline } from './pipeline.js';
import { type Run, stagesOf } from './stages.js';

/** The cycles of one instruction's stages. */
export interface Stages {
  readonly address: number;
  readonly fetch: number;
  readonly dispatch: number;
  readonly issue: number;
  readonly writeBack: number;
  readonly commit: number;
}

/** The timing code, bound to the arrays of one batch. */
interface Loop extends Omit<Batch, 'count'> {
  readonly run: Run;
  /** The count of instructions at which to make a faster copy. */
  readonly specializeAt: number;
}

/** The out-of-order processor of docs/machine.md. */
export class Core {
  instructions = 0;
  /** Cycles by `Cause`. They sum to `cycles`. */
  readonly stack: Float64Array;
  /** Called for each instruction while it is set. */
  tracer: ((stages: Stages) => void) | undefined = undefined;

  private readonly pipeline: Pipeline;
  private loop: Loop | undefined;

  constructor(parts: CoreParts) {
    this.pipeline = new Pipeline(parts);
    this.stack = this.pipeline.stack;
  }

  /** From the first fetch, in cycle 0, to the last commit. */
  get cycles(): number {
    return this.pipeline.epoch + this.pipeline.explained + 1;
  }

  /** Times the instructions of `batch` from `from` up to `to`. It is fastest if every batch has the same arrays. */
  consume(batch: Batch, from = 0, to = batch.count): void {
    const { pipeline } = this;
    const { run } = this.loopFor(batch);
    if ((this.instructions % Retired.BatchSize) + to - from >= Retired.BatchSize) keepHot(() => run(0, 0));
    for (let n = from; n < to;) {
      if (pipeline.lastDispatch > Cycles.Epoch) pipeline.moveEpoch(pipeline.lastDispatch);
      n = run(n, this.tracer === undefined ? to : n + 1);
      this.tracer?.(this.latestStages(batch.code[batch.slots[n - 1] + Slot.Address]));
    }
    this.instructions += to - from;
    pipeline.parts.hierarchy.l1i.accesses += to - from;
  }

  private loopFor(batch: Batch): Loop {
    const { loop, pipeline, instructions } = this;
    const { code, slots, data } = batch;
    const same = loop?.code === code && loop.slots === slots && loop.data === data;
    if (same && instructions < loop.specializeAt) return loop;
    const run = (same ? specialize(stagesOf) : stagesOf)(pipeline, batch, later);
    return (this.loop = { code, slots, data, run, specializeAt: same ? Infinity : instructions + LONG_RUN });
  }

  private latestStages(address: number): Stages {
    const { epoch, fetches, position, lastDispatch, lastIssue, lastWriteBack, explained } = this.pipeline;
    return {
      address: address >>> 0,
      fetch: epoch + fetches[position],
      dispatch: epoch + lastDispatch,
      issue: epoch + lastIssue,
      writeBack: epoch + lastWriteBack,
      commit: epoch + explained,
    };
  }
}
