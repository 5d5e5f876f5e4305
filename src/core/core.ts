import { type Batch, Retired } from '../isa/retired.js';
import { keepHot, LONG_RUN, specialize } from '../kernel/specialize.js';
import { later } from './local-time.js';
import { Pipeline } from './pipeline.js';
import type { CoreParts, Processor, Tracer } from './processor.js';
import { type Run, stagesOf } from './stages.js';

/** The timing code, and the arrays and the tracer that it is bound to. */
interface Loop extends Omit<Batch, 'count'> {
  readonly tracer: Tracer | undefined;
  readonly run: Run;
  /** The count of instructions at which to make a faster copy. */
  readonly specializeAt: number;
}

/** The out-of-order processor of docs/machine.md. */
export class Core implements Processor {
  instructions = 0;
  readonly stack: Float64Array;
  readonly rfuCalls: Float64Array;
  tracer: Tracer | undefined = undefined;

  private readonly pipeline: Pipeline;
  private loop: Loop | undefined;

  constructor(parts: CoreParts) {
    this.pipeline = new Pipeline(parts);
    this.stack = this.pipeline.stack;
    this.rfuCalls = this.pipeline.rfuCalls;
  }

  get cycles(): number {
    return this.pipeline.epoch + this.pipeline.explained + 1;
  }

  /** It is fastest if every batch has the same arrays. */
  consume(batch: Batch, from = 0, to = batch.count): void {
    const { pipeline } = this;
    const { run } = this.loopFor(batch);
    if ((this.instructions % Retired.BatchSize) + to - from >= Retired.BatchSize) keepHot(() => run(0, 0));
    for (let n = from; n < to; n = run(n, to)) {
      if (pipeline.lastDispatch > pipeline.epochCycles) pipeline.moveEpoch(pipeline.lastDispatch);
    }
    this.instructions += to - from;
    pipeline.parts.hierarchy.l1i.accesses += to - from;
  }

  private loopFor(batch: Batch): Loop {
    const { loop, pipeline, instructions, tracer } = this;
    const { code, slots, data } = batch;
    const same = loop?.code === code && loop.slots === slots && loop.data === data && loop.tracer === tracer;
    if (same && instructions < loop.specializeAt) return loop;
    const run = (same ? specialize(stagesOf) : stagesOf)(pipeline, batch, later, tracer);
    return (this.loop = { code, slots, data, tracer, run, specializeAt: same ? Infinity : instructions + LONG_RUN });
  }
}
