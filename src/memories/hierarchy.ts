import type { Scheduler } from '../kernel/scheduler.js';
import { Bus } from './bus.js';
import { Cache, Frame } from './cache.js';
import type { HierarchyOptions } from './options.js';

/**
 * The caches and main memory. Each access gives the cycle at which a first-level hit would end, and gets back the
 * cycles that it takes beyond that. `now` is a cycle before which nothing will be asked any more.
 *
 * A transfer's `supply` is the cycle in which L2 has its line: infinite if the transfer itself must go to memory.
 */
export class Hierarchy {
  declare readonly l1i: Cache;
  declare readonly l1d: Cache;
  declare readonly l2: Cache;
  declare private readonly bus: Bus;
  declare private readonly dramCycles: number;
  /** A prefetch shares L2 and the bus, so a first-level miss lets the events before it happen first. */
  declare private readonly scheduler: Scheduler;
  /** For each frame of `l1d`, the `supply` of the transfer that filled it. */
  declare private readonly supplies: Float64Array;
  /** How long the latest transfer waited for the bus. */
  private queuedCycles = 0;

  constructor(options: HierarchyOptions, scheduler: Scheduler) {
    this.scheduler = scheduler;
    this.l1i = new Cache(options.l1i);
    this.l1d = new Cache(options.l1d);
    this.l2 = new Cache(options.l2);
    this.bus = new Bus(options.outstandingMisses);
    this.dramCycles = options.dramCycles;
    this.supplies = new Float64Array(this.l1d.arrival.length);
  }

  /** Fetch blocks on a miss, so it has one transfer of its own and never waits for the bus. */
  fetch(address: number, time: number): number {
    const { l1i } = this;
    if (l1i.find(address) !== Frame.Absent) return 0;
    l1i.misses++;
    this.scheduler.catchUp(time);
    const supply = this.lookUpSecondLevel(address);
    const end = time + this.lengthOf(time, supply);
    if (supply === Infinity) this.l2.fill(address, end);
    l1i.fill(address, end);
    return (end - time) | 0;
  }

  /** An atomic is a load that `writes`. */
  load(address: number, time: number, now: number, writes: boolean): number {
    const { l1d } = this;
    let frame = l1d.find(address);
    l1d.accesses++;
    if (frame === Frame.Absent) frame = this.allocate(address, time, now);
    if (writes) l1d.dirty[frame] = 1;
    return l1d.arrival[frame] <= time ? 0 : this.waitFor(frame, time);
  }

  /** A store waits for no data. One that misses waits for its look-up to end, and for the bus to take its request. */
  store(address: number, time: number, now: number): number {
    const { l1d } = this;
    const frame = l1d.find(address);
    l1d.accesses++;
    l1d.dirty[frame === Frame.Absent ? this.allocate(address, time, now) : frame] = 1;
    return frame === Frame.Absent ? l1d.hitCycles + this.queuedCycles : 0;
  }

  /** Reads one line of L2 for a client that has no first-level cache, and returns how long that takes. */
  transfer(address: number, time: number, now: number): number {
    return (this.send(address, this.lookUpSecondLevel(address), time, now) - time) | 0;
  }

  /**
   * How long a load waits for a line that is on its way. Accesses come in program order, so it may be earlier than the
   * one that missed. It would then have been the miss, and waits no longer than a transfer of its own would take.
   */
  private waitFor(frame: number, time: number): number {
    const arrival = this.l1d.arrival[frame];
    const supply = this.supplies[frame];
    if (arrival <= time + this.lengthOf(time, supply)) return (arrival - time) | 0;
    const start = this.bus.firstFree(time);
    return (Math.min(arrival, this.bus.endOf(start, this.lengthOf(start, supply))) - time) | 0;
  }

  /** Brings a line into `l1d`, and returns its frame. */
  private allocate(address: number, time: number, now: number): number {
    const { l1d, l2 } = this;
    this.scheduler.catchUp(now);
    const supply = this.lookUpSecondLevel(address);
    const end = this.send(address, supply, time, now);
    const victim = l1d.dirtyVictimOf(address);
    // A write buffer hides the time of a write-back, but the line takes its place in L2.
    if (victim !== undefined && l2.find(victim) === Frame.Absent) l2.fill(victim, 0);
    l1d.misses++;
    const frame = l1d.fill(address, end);
    this.supplies[frame] = supply;
    return frame;
  }

  /** The `supply` of a transfer of this line. */
  private lookUpSecondLevel(address: number): number {
    const { l2 } = this;
    const frame = l2.find(address);
    l2.accesses++;
    if (frame !== Frame.Absent) return l2.arrival[frame];
    l2.misses++;
    return Infinity;
  }

  private lengthOf(start: number, supply: number): number {
    const { hitCycles } = this.l2;
    return Math.max(hitCycles, Math.min(supply - start, hitCycles + this.dramCycles));
  }

  /** Books a transfer, and returns its end. */
  private send(address: number, supply: number, time: number, now: number): number {
    const { bus } = this;
    bus.forget(now);
    const start = bus.firstFree(time);
    const end = bus.endOf(start, this.lengthOf(start, supply));
    bus.book(start, end);
    this.queuedCycles = (start - time) | 0;
    if (supply === Infinity) this.l2.fill(address, end);
    return end;
  }
}
