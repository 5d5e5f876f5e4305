import type { Wait } from '../observer.js';
import { NO_MODULES, type Placement } from '../placement/layout.js';
import type { PrefetchContext, Queue } from './prefetcher.js';

/** The share of the stall on demand that a policy may lose in trying. */
const ALLOWANCE = 0.01;
/** In longest loads: the first profit to be shown on paper, the most that a good spell leaves for a bad one, and the deepest debt from which to try again. */
const FIRST_PROOF = 1.5;
const MAX_CREDIT = 16;
const MAX_DEBT = 2;

/** A queue that loads nothing. */
class Paper implements Queue {
  /** Whether it has a module that is not ready. */
  wouldLoad = false;
  private readonly rounds: Float64Array;
  private round = 1;

  constructor(private readonly isReady: ArrayLike<number>) {
    this.rounds = new Float64Array(isReady.length);
  }

  set(modules: Int32Array, count: number): void {
    this.round++;
    this.wouldLoad = false;
    for (let i = 0; i < count; i++) {
      this.rounds[modules[i]] = this.round;
      this.wouldLoad ||= this.isReady[modules[i]] === 0;
    }
  }

  has(module: number): boolean {
    return this.rounds[module] === this.round;
  }
}

/**
 * Holds a policy against an array that loads on demand. The policy fills a queue on paper until that shows a profit, and
 * goes back to paper when it has lost what it gained. It must then show twice the profit.
 */
export class Guard {
  isLive = false;
  readonly paper: Paper;

  /** The stall saved against loading on demand, with the allowance; and how far it may fall while live. */
  private credit = 0;
  private floor = 0;
  private paperProfit = 0;
  private proof = FIRST_PROOF;
  private longestLoad = 0;
  private previousStart = 0;

  constructor(private readonly context: PrefetchContext) {
    this.paper = new Paper(context.isReady);
  }

  /** `placement` is the call's load on demand. */
  settle(module: number, time: number, wait: Wait | undefined, placement: Placement | undefined): void {
    const { usage, options } = this.context;
    const loadCycles = usage.loadCycles[module];
    let avoidable = placement === undefined ? 0 : loadCycles;
    for (const other of placement?.moved ?? NO_MODULES) avoidable += usage.rows[other] * options.moveCycles;
    const longest = (this.longestLoad = Math.max(this.longestLoad, loadCycles));
    this.credit += (1 + ALLOWANCE) * avoidable - (wait === undefined ? 0 : wait.end - wait.start);
    this.credit = Math.min(this.credit, MAX_CREDIT * longest);

    if (!this.isLive) {
      const wanted = this.paper.has(module);
      // The queue might have evicted any module that it did not want.
      if (wait === undefined && !wanted && this.paper.wouldLoad) this.paperProfit -= loadCycles;
      if (wait !== undefined && wanted) this.paperProfit += Math.min(loadCycles, time - this.previousStart);
      this.paperProfit = Math.max(0, this.paperProfit);
      this.isLive = this.paperProfit > this.proof * longest && this.credit > -MAX_DEBT * longest;
      this.floor = Math.min(0, this.credit);
    } else if (this.credit < this.floor) {
      this.isLive = false;
      this.paperProfit = 0;
      this.proof *= 2;
    } else if (this.credit === MAX_CREDIT * longest) this.proof = FIRST_PROOF;
    this.previousStart = wait?.end ?? time;
  }
}
