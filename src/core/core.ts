import type { Batch } from '../isa/retired.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import type { BranchCounts } from './branch-unit.js';
import { Common } from './common.js';
import { InOrder } from './in-order.js';
import { InstructionTable } from './instructions.js';
import { timingLoop } from './loop.js';
import { OutOfOrder } from './out-of-order.js';
import type { CoreParts, Processor, Tracer } from './processor.js';
import type { Pipeline } from './step.js';

/** A processor of docs/machine.md: its rules as code for this one configuration, and the feeding of that code. */
export class Core implements Processor {
  instructions = 0;
  readonly stack: Float64Array;
  readonly rfuCalls: Float64Array;
  readonly branchCounts: BranchCounts;
  tracer: Tracer | undefined = undefined;

  private readonly common: Common;
  private readonly pipeline: Pipeline;
  private readonly table: InstructionTable;
  private plainLoop: Routine | undefined;
  private tracingLoop: Routine | undefined;

  constructor(parts: CoreParts) {
    const common = (this.common = new Common(parts));
    this.pipeline = new (parts.options.kind === 'in-order' ? InOrder : OutOfOrder)(common);
    this.table = new InstructionTable(common.state);
    this.stack = common.stack;
    this.rfuCalls = common.rfuCalls;
    this.branchCounts = common.branchUnit.counts;
  }

  get cycles(): number {
    const { state } = this.common;
    const { latest, tailCycles } = this.pipeline;
    return state.isOpen ? state.epoch + state.words[latest.index] + tailCycles : 0;
  }

  consume(batch: Batch, from = 0, to = batch.count): void {
    if (from === to) return;
    const { state, stream, parts } = this.common;
    if (!state.isOpen) {
      state.open();
      this.pipeline.moveOn();
    }
    const loop = this.loop();
    this.table.follow(batch);
    for (let n = from; n < to;) {
      const count = stream.take(batch, n, to);
      const end = state.words[stream.position.index] + 4 * count;
      for (; loop(end) < end; this.pipeline.moveOn()) state.collect();
      state.collect();
      n += count;
    }
    this.instructions += to - from;
    parts.hierarchy.l1i.accesses += to - from;
  }

  private loop(): Routine {
    const { common, pipeline, table } = this;
    if (this.tracer === undefined) return (this.plainLoop ??= timingLoop(common, pipeline, table));
    return (this.tracingLoop ??= timingLoop(common, pipeline, table, (address, ...times) => {
      const [fetch, dispatch, issue, writeBack, commit] = times.map((time) => common.state.epoch + time);
      this.tracer?.({ address: address >>> 0, fetch, dispatch, issue, writeBack, commit });
    }));
  }
}
