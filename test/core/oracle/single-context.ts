import { Kind } from '#src/isa/table.js';
import { Pipeline } from './pipeline.js';

/** The pipeline with an array of one context, loads of a fixed time, and PREFETCH instructions that act. */
export class SingleContextPipeline extends Pipeline {
  owner = undefined;
  wholeAt = 0;
  wanted = undefined;
  loads = 0;

  constructor(config, trace, rfuops) {
    super(config, trace, rfuops);
    this.fixedCycles = config.reconfig.fixedCycles;
    this.array = { place: () => undefined };
  }

  dispatch() {
    this.turnTo(this.wanted);
    super.dispatch();
  }

  configure({ kind, rfuop, prefetched }) {
    if (kind === Kind.Prefetch) this.turnTo((this.wanted = prefetched));
    if (!rfuop) return true;
    if (this.owner !== rfuop && this.wanted !== rfuop) this.wanted = undefined;
    this.turnTo(rfuop);
    return this.owner === rfuop && this.now >= this.wholeAt;
  }

  turnTo(rfuop) {
    if (!rfuop || rfuop === this.owner || this.rfuScheduler.some((older) => !older.finished?.())) return;
    [this.owner, this.wholeAt] = [rfuop, this.now + this.fixedCycles];
    this.loads++;
  }
}
