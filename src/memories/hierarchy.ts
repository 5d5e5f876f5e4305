import { Bus } from './bus.js';
import { ABSENT, Cache } from './cache.js';
import type { HierarchyOptions } from './options.js';

/**
 * The caches and main memory. Each access gives the cycle at which a first-level hit would end, and gets back the
 * cycles that it takes beyond that. `now` is a cycle before which nothing will be asked any more.
 */
export class Hierarchy {
  readonly l1i: Cache;
  readonly l1d: Cache;
  readonly l2: Cache;
  private readonly bus: Bus;
  private readonly dramCycles: number;
  /** How long the latest transfer waited for the bus. */
  private queuedCycles = 0;

  constructor(options: HierarchyOptions) {
    this.l1i = new Cache(options.l1i);
    this.l1d = new Cache(options.l1d);
    this.l2 = new Cache(options.l2);
    this.bus = new Bus(options.outstandingMisses);
    this.dramCycles = options.dramCycles;
  }

  /** Fetch blocks on a miss, so it has one transfer of its own and never waits for the bus. */
  fetch(address: number, time: number): number {
    const { l1i } = this;
    if (l1i.find(address) !== ABSENT) return 0;
    l1i.misses++;
    const cycles = this.readSecondLevel(address, time, undefined);
    l1i.fill(l1i.victimFor(address), address, time, cycles);
    return cycles;
  }

  load(address: number, time: number, now: number): number {
    const { l1d } = this;
    const frame = l1d.find(address);
    l1d.accesses++;
    return l1d.waitFor(frame === ABSENT ? this.allocate(address, time, now) : frame, time);
  }

  /** A store that misses waits only until the bus takes its request. */
  store(address: number, time: number, now: number): number {
    const { l1d } = this;
    const frame = l1d.find(address);
    l1d.accesses++;
    l1d.dirty[frame === ABSENT ? this.allocate(address, time, now) : frame] = 1;
    return frame === ABSENT ? this.queuedCycles : 0;
  }

  /** Reads one line of L2 for a client that has no first-level cache, and returns how long that takes. */
  transfer(address: number, time: number, now: number): number {
    this.bus.forget(now);
    return this.readSecondLevel(address, time, this.bus);
  }

  private allocate(address: number, time: number, now: number): number {
    const { l1d } = this;
    const frame = l1d.victimFor(address);
    const cycles = this.transfer(address, time, now);
    l1d.misses++;
    if (l1d.dirty[frame]) this.writeBack(l1d.addressIn(frame), time);
    l1d.fill(frame, address, time, cycles);
    return frame;
  }

  /** A write buffer hides the time, but the line takes its place in L2. */
  private writeBack(address: number, time: number): void {
    const { l2 } = this;
    if (l2.find(address) === ABSENT) l2.fill(l2.victimFor(address), address, time, 0);
  }

  private readSecondLevel(address: number, time: number, bus: Bus | undefined): number {
    const { l2 } = this;
    const frame = l2.find(address);
    const beyondHit = (start: number): number =>
      frame === ABSENT ? this.dramCycles : l2.waitFor(frame, start + l2.hitCycles);
    const start = bus?.reserve(time, l2.hitCycles + beyondHit(time)) ?? time;
    const cycles = l2.hitCycles + beyondHit(start);
    l2.accesses++;
    if (frame === ABSENT) {
      l2.misses++;
      l2.fill(l2.victimFor(address), address, start + l2.hitCycles, this.dramCycles);
    }
    this.queuedCycles = (start - time) | 0;
    return this.queuedCycles + cycles;
  }
}
