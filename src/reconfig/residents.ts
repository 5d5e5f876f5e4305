import type { Scheduler } from '../kernel/scheduler.js';
import type { Layout, Placement } from './placement/layout.js';
import type { Replacement } from './replacement.js';

/** The books of who came into the array, at whose cost, and whether it was worth it. */
export class Residents {
  /** By module, how often it was given rows. */
  readonly loads: Float64Array;
  /** By module, its first row when it was last given any. */
  readonly lastRow: Int32Array;
  readonly prefetches = { issued: 0, useful: 0, late: 0, harmful: 0 };
  /** By module: 1 if a prefetch brought it, and it has not been called since. */
  readonly isSpeculative: Uint8Array;

  /** By module, the number of the prefetch that evicted it since its latest call; else 0. */
  private readonly displacedBy: Float64Array;
  private rowCycles = 0;
  private countedRows = 0;
  private countedUpTo = 0;

  constructor(
    readonly layout: Layout,
    readonly replacement: Replacement,
    private readonly scheduler: Scheduler,
  ) {
    const { length } = layout.firstRow;
    this.loads = new Float64Array(length);
    this.lastRow = new Int32Array(length);
    this.isSpeculative = new Uint8Array(length);
    this.displacedBy = new Float64Array(length);
  }

  /** The sum, over the cycles before `time`, of the rows that were allocated. */
  occupiedRowCycles(time: number): number {
    return this.rowCycles + this.countedRows * (time - this.countedUpTo);
  }

  placed(module: number, { firstRow, evicted }: Placement, isPrefetch: boolean): void {
    const { isSpeculative, displacedBy, prefetches } = this;
    const { now } = this.scheduler;
    this.rowCycles = this.occupiedRowCycles(now);
    this.countedUpTo = now;
    this.countedRows = this.layout.usedRows;
    this.loads[module]++;
    this.lastRow[module] = firstRow;
    this.replacement.placed?.(module, evicted);
    if (isPrefetch) prefetches.issued++;
    isSpeculative[module] = +isPrefetch;
    for (const victim of evicted) {
      if (isPrefetch && displacedBy[victim] === 0) displacedBy[victim] = prefetches.issued;
      isSpeculative[victim] = 0;
    }
  }

  /** At a call: settles the prefetch that brought the module, if one did. */
  claim(module: number, isWhole: boolean): void {
    if (isWhole) this.prefetches.useful += this.isSpeculative[module];
    else this.prefetches.late += this.isSpeculative[module];
    this.isSpeculative[module] = 0;
    this.displacedBy[module] = 0;
  }

  /** At a call that waits, and would not have without prefetching. A prefetch counts once, however many it evicted. */
  blame(module: number): void {
    const { displacedBy } = this;
    const culprit = displacedBy[module];
    if (culprit === 0) return;
    this.prefetches.harmful++;
    for (let other = 0; other < displacedBy.length; other++) if (displacedBy[other] === culprit) displacedBy[other] = 0;
  }
}
