import type { CacheOptions } from './options.js';

export const enum Frame {
  Absent = -1,
}

/** No address shifts to this. */
const NO_LINE = -1;

/** The tags of a set-associative LRU cache, and when each line's data arrives. A *frame* is one way of one set. */
export class Cache {
  accesses = 0;
  misses = 0;
  declare readonly hitCycles: number;
  declare readonly lineShift: number;
  declare readonly dirty: Uint8Array;
  declare readonly arrival: Float64Array;

  declare private readonly ways: number;
  declare private readonly setMask: number;
  declare private readonly lines: Int32Array;
  /** Each set's frames, from the most recently used. So most hits take one comparison and change nothing. */
  declare private readonly order: Int32Array;

  constructor({ sizeKiB, ways, lineBytes, hitCycles }: CacheOptions) {
    const frames = ((sizeKiB * 1024) / lineBytes) | 0;
    this.hitCycles = hitCycles | 0;
    this.lineShift = 31 - Math.clz32(lineBytes);
    this.ways = ways | 0;
    this.setMask = (frames / ways - 1) | 0;
    this.lines = new Int32Array(frames).fill(NO_LINE);
    this.order = new Int32Array(frames).map((_, frame) => frame);
    this.dirty = new Uint8Array(frames);
    this.arrival = new Float64Array(frames);
  }

  /** Whether `address` is in the most recently used line of its set, so that an access would hit and change nothing. */
  isNewest(address: number): boolean {
    const line = address >>> this.lineShift;
    return this.lines[this.order[Math.imul(line & this.setMask, this.ways)]] === line;
  }

  /** The frame that holds `address`, which becomes the most recently used; or `Frame.Absent`. */
  find(address: number): number {
    const line = address >>> this.lineShift;
    const first = Math.imul(line & this.setMask, this.ways);
    const frame = this.order[first];
    return this.lines[frame] === line ? frame : this.findOlder(line, first);
  }

  /** The frame that `address` would replace. */
  victimFor(address: number): number {
    return this.order[(((address >>> this.lineShift) & this.setMask) + 1) * this.ways - 1];
  }

  addressIn(frame: number): number {
    return this.lines[frame] << this.lineShift;
  }

  /** Puts a clean line in the place of its victim, and returns the frame. */
  fill(address: number, arrival: number): number {
    const frame = this.victimFor(address);
    this.lines[frame] = address >>> this.lineShift;
    this.dirty[frame] = 0;
    this.arrival[frame] = arrival;
    return this.find(address);
  }

  private findOlder(line: number, first: number): number {
    const { order, lines } = this;
    for (let rank = first + 1; rank < first + this.ways; rank++) {
      const frame = order[rank];
      if (lines[frame] !== line) continue;
      for (; rank > first; rank--) order[rank] = order[rank - 1];
      return (order[first] = frame);
    }
    return Frame.Absent;
  }
}
