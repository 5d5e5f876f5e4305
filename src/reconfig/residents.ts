import type { Scheduler } from '../kernel/scheduler.js';
import type { Layout, Placement } from './placement/layout.js';
import type { Replacement } from './replacement.js';

const NOBODY = -1;

/** The books of who came into the array, at whose cost, and whether it was worth it. */
export class Residents {
  /** By module, how often it was given rows. */
  readonly loads: Float64Array;
  /** By module, its first row when it was last given any. */
  readonly lastRow: Int32Array;
  readonly prefetches = { issued: 0, useful: 0, late: 0, harmful: 0 };
  /** By module: 1 if a prefetch brought it, and it has not been called since. */
  readonly isSpeculative: Uint8Array;

  /** By module, the one whose prefetch evicted it, and the number of that prefetch. */
  private readonly displacedBy: Int32Array;
  private readonly displacedIn: Float64Array;
  /** By module, the count of prefetches when it was last called or blamed. Those up to it can do no more harm. */
  private readonly clearedUpTo: Float64Array;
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
    this.displacedBy = new Int32Array(length).fill(NOBODY);
    this.displacedIn = new Float64Array(length);
    this.clearedUpTo = new Float64Array(length);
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
      // To lose what only a prefetch had brought is no harm against loading on demand.
      if (isPrefetch && isSpeculative[victim] === 0) {
        displacedBy[victim] = module;
        this.displacedIn[victim] = prefetches.issued;
      }
      isSpeculative[victim] = 0;
    }
  }

  /**
   * Judges the prefetches that a call touches, before it is served. Gives whether it waits because of one: that evicted
   * its module, for another that has not been called since.
   */
  judge(module: number, waits: boolean, isLoaded: boolean): boolean {
    const { prefetches, displacedBy, clearedUpTo } = this;
    const culprit = displacedBy[module];
    const isHarmed = waits && culprit !== NOBODY && this.displacedIn[module] > clearedUpTo[culprit];
    if (isHarmed) {
      prefetches.harmful++;
      clearedUpTo[culprit] = this.displacedIn[module];
    }
    if (this.isSpeculative[module] === 1 && isLoaded) prefetches.useful++;
    else prefetches.late += this.isSpeculative[module];
    this.isSpeculative[module] = 0;
    displacedBy[module] = NOBODY;
    clearedUpTo[module] = prefetches.issued;
    return isHarmed;
  }
}
