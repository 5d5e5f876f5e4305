import { type Batch, Slot } from '../isa/retired.js';
import { LONG_RUN, specialize } from '../kernel/specialize.js';
import { later } from './local-time.js';
import { type CoreParts, Pipeline } from './pipeline.js';
import { type Consume, stagesOf } from './stages.js';

/** The cycles of one instruction's stages. */
export interface Stages {
  readonly address: number;
  readonly fetch: number;
  readonly dispatch: number;
  readonly issue: number;
  readonly writeBack: number;
  readonly commit: number;
}

/** The out-of-order processor of docs/machine.md. */
export class Core {
  instructions = 0;
  /** Cycles by `Cause`. They sum to `cycles`. */
  readonly stack: Float64Array;
  /** Called for each instruction while it is set. */
  tracer: ((stages: Stages) => void) | undefined = undefined;

  private readonly pipeline: Pipeline;
  private stages: Consume;
  private specialized = false;

  constructor(parts: CoreParts) {
    this.pipeline = new Pipeline(parts);
    this.stack = this.pipeline.stack;
    this.stages = stagesOf(this.pipeline, later);
  }

  /** From the first fetch, in cycle 0, to the last commit. */
  get cycles(): number {
    return this.pipeline.epoch + this.pipeline.explained + 1;
  }

  /** Times the instructions of `batch` from `from` up to `to`. */
  consume(batch: Batch, from = 0, to = batch.count): void {
    if (this.instructions >= LONG_RUN) this.specialize();
    let n = from;
    for (; n < to && this.tracer !== undefined; n++) {
      this.stages(batch, n, n + 1);
      this.tracer(this.latestStages(batch.code[batch.slots[n] + Slot.Address]));
    }
    this.stages(batch, n, to);
    this.instructions += to - from;
    this.pipeline.parts.hierarchy.l1i.accesses += to - from;
  }

  /** Changes no result. A long run does this by itself. */
  specialize(): void {
    if (!this.specialized) this.stages = specialize(stagesOf)(this.pipeline, later);
    this.specialized = true;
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
