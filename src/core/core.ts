import type { Batch } from '../isa/retired.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import type { BranchCounts } from './branch-unit.js';
import { Common } from './common.js';
import { InOrder } from './in-order.js';
import { InstructionTable } from './instructions.js';
import { type LoopOptions, timingLoop } from './loop.js';
import { Budget } from './memo/budget.js';
import { Memo } from './memo/memo.js';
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
  readonly memo: Memo | undefined;
  budget = new Budget();

  private readonly common: Common;
  private readonly pipeline: Pipeline;
  private readonly table: InstructionTable;
  private plainLoop: Routine | undefined;
  private tracingLoop: Routine | undefined;

  constructor(parts: CoreParts) {
    const common = (this.common = new Common(parts));
    const pipeline = (this.pipeline = new (parts.options.kind === 'in-order' ? InOrder : OutOfOrder)(common));
    this.table = new InstructionTable(common.state);
    // The in-order host's rules cost little more than its questions.
    if (pipeline instanceof OutOfOrder) this.memo = new Memo(common, pipeline, (monitor) => this.newLoop({ monitor }));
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
    if (this.table.follow(batch)) this.memo?.forget();
    for (let n = from; n < to;) {
      const count = stream.take(batch, n, to);
      this.time(count, state.words[stream.position.index] + 4 * count);
      state.collect();
      this.pipeline.settle?.();
      n += count;
    }
    this.instructions += to - from;
    parts.hierarchy.l1i.accesses += to - from;
  }

  private time(count: number, end: number): void {
    const { memo, budget } = this;
    if (memo !== undefined && this.tracer === undefined && budget.allows(count)) {
      memo.run(end);
      budget.update(memo);
    }
    for (const loop = this.loop(); loop(end) < end; this.pipeline.moveOn()) this.common.state.collect();
  }

  private loop(): Routine {
    if (this.tracer === undefined) return (this.plainLoop ??= this.newLoop({}));
    return (this.tracingLoop ??= this.newLoop({ tracer: this.trace }));
  }

  private newLoop(options: LoopOptions): Routine {
    return timingLoop(this.common, this.pipeline, this.table, options);
  }

  private readonly trace = (address: number, ...times: number[]): void => {
    const [fetch, dispatch, issue, writeBack, commit] = times.map((time) => this.common.state.epoch + time);
    this.tracer?.({ address: address >>> 0, fetch, dispatch, issue, writeBack, commit });
  };
}
