import type { CacheOptions } from './options.js';

export const ABSENT = -1;

/** The tags of a set-associative LRU cache, and when each line's data arrives. A *frame* is one way of one set. */
export class Cache {
  accesses = 0;
  misses = 0;
  readonly hitCycles: number;
  readonly lineShift: number;
  readonly dirty: Uint8Array;

  private readonly ways: number;
  private readonly setMask: number;
  private readonly lines: Int32Array;
  private readonly lastUse: Float64Array;
  private readonly arrival: Float64Array;
  private readonly missCycles: Int32Array;
  private uses = 0;

  constructor({ sizeKiB, ways, lineBytes, hitCycles }: CacheOptions) {
    const frames = ((sizeKiB * 1024) / lineBytes) | 0;
    this.hitCycles = hitCycles;
    this.lineShift = 31 - Math.clz32(lineBytes);
    this.ways = ways;
    this.setMask = (frames / ways - 1) | 0;
    this.lines = new Int32Array(frames).fill(ABSENT);
    this.dirty = new Uint8Array(frames);
    this.lastUse = new Float64Array(frames);
    this.arrival = new Float64Array(frames);
    this.missCycles = new Int32Array(frames);
  }

  /** The frame that holds `address`, which becomes the most recently used; or `ABSENT`. */
  find(address: number): number {
    const line = address >>> this.lineShift;
    const first = (line & this.setMask) * this.ways;
    for (let frame = first; frame < first + this.ways; frame++) {
      if (this.lines[frame] !== line) continue;
      this.lastUse[frame] = ++this.uses;
      return frame;
    }
    return ABSENT;
  }

  /** The frame that `address` would replace. */
  victimFor(address: number): number {
    const first = ((address >>> this.lineShift) & this.setMask) * this.ways;
    let victim = first;
    for (let frame = first + 1; frame < first + this.ways; frame++) {
      if (this.lastUse[frame] < this.lastUse[victim]) victim = frame;
    }
    return victim;
  }

  addressIn(frame: number): number {
    return this.lines[frame] << this.lineShift;
  }

  /** Puts in a line that was missed at `time`, and takes `cycles` to come. */
  fill(frame: number, address: number, time: number, cycles: number): void {
    this.lines[frame] = address >>> this.lineShift;
    this.dirty[frame] = 0;
    this.lastUse[frame] = ++this.uses;
    this.arrival[frame] = time + cycles;
    this.missCycles[frame] = cycles;
  }

  /**
   * How long an access at `time` waits for a line that is still on its way. Accesses come in program order, so this one
   * may be earlier than the one that missed. It would then have been the miss, and waits no longer than that took.
   */
  waitFor(frame: number, time: number): number {
    const wait = this.arrival[frame] - time;
    return wait <= 0 ? 0 : Math.min(wait, this.missCycles[frame]) | 0;
  }
}
