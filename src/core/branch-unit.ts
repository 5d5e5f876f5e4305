import { Link, Retired } from '../isa/retired.js';
import type { PredictorOptions } from './options.js';
import type { DirectionPredictor } from './predictors.js';

/** No instruction is at an odd address. */
const EMPTY = 1;

/** Predicts where fetch goes after a control transfer. Targets are slots, and every table learns at once. */
export class BranchUnit {
  branches = 0;
  branchMisses = 0;
  jumps = 0;
  jumpMisses = 0;
  returns = 0;
  returnMisses = 0;

  declare private readonly direction: DirectionPredictor;
  declare private readonly setMask: number;
  declare private readonly ways: number;
  /** The target buffer: pairs of an address and its target, each set from the most recently taken. */
  declare private readonly buffer: Int32Array;
  declare private readonly stack: Int32Array;
  private top = 0;

  constructor(options: PredictorOptions, direction: DirectionPredictor) {
    this.direction = direction;
    this.setMask = (options.targetSets - 1) | 0;
    this.ways = options.targetWays | 0;
    this.buffer = new Int32Array(2 * options.targetSets * options.targetWays).fill(EMPTY);
    this.stack = new Int32Array(options.returnStack);
  }

  /** Whether a conditional branch is mispredicted. `target` is `NotTaken` if it fell through to `next`. */
  missesBranch(address: number, next: number, target: number): boolean {
    const taken = target !== Retired.NotTaken;
    const guessTaken = this.direction.predict(address, taken);
    let missed = false;
    if (taken) {
      const known = this.exchange(address, next, target);
      missed = (guessTaken ? known : next) !== target;
    } else if (guessTaken) missed = this.lookUp(address, next) !== next;
    this.branches++;
    if (missed) this.branchMisses++;
    return missed;
  }

  missesJump(address: number, next: number, target: number, link: Link): boolean {
    const { stack } = this;
    let missed: boolean;
    if (link & Link.Pop && stack.length > 0) {
      missed = stack[this.top] !== target;
      this.top = (this.top === 0 ? stack.length : this.top) - 1;
      this.returns++;
      if (missed) this.returnMisses++;
    } else {
      missed = this.exchange(address, next, target) !== target;
      this.jumps++;
      if (missed) this.jumpMisses++;
    }
    if (link & Link.Push && stack.length > 0) {
      this.top = this.top + 1 === stack.length ? 0 : this.top + 1;
      stack[this.top] = next;
    }
    return missed;
  }

  /** Without an entry, fetch falls through to `next`. */
  private lookUp(address: number, next: number): number {
    const first = this.setOf(address);
    for (let i = first; i < first + 2 * this.ways; i += 2) if (this.buffer[i] === address) return this.buffer[i + 1];
    return next;
  }

  /** Looks up, and makes `target` the newest entry of the set. */
  private exchange(address: number, next: number, target: number): number {
    const { buffer } = this;
    const first = this.setOf(address);
    const unchanged = buffer[first] === address && buffer[first + 1] === target;
    return unchanged ? target : this.promote(first, address, next, target);
  }

  private promote(first: number, address: number, next: number, target: number): number {
    const { buffer } = this;
    let i = first;
    while (buffer[i] !== address && i < first + 2 * this.ways - 2) i += 2;
    const known = buffer[i] === address ? buffer[i + 1] : next;
    for (; i > first; i -= 2) {
      buffer[i] = buffer[i - 2];
      buffer[i + 1] = buffer[i - 1];
    }
    buffer[first] = address;
    buffer[first + 1] = target;
    return known;
  }

  private setOf(address: number): number {
    return ((address >> 2) & this.setMask) * 2 * this.ways;
  }
}
