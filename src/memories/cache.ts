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
  declare readonly setMask: number;
  declare readonly dirty: Uint8Array;
  declare readonly arrival: Float64Array;

  declare private readonly ways: number;
  /** Each set's lines and their frames, from the most recently used. So most hits take one test and change nothing. */
  declare private readonly lines: Int32Array;
  declare private readonly frames: Int32Array;

  constructor({ sizeKiB, ways, lineBytes, hitCycles }: CacheOptions) {
    const count = ((sizeKiB * 1024) / lineBytes) | 0;
    this.hitCycles = hitCycles | 0;
    this.lineShift = 31 - Math.clz32(lineBytes);
    this.ways = ways | 0;
    this.setMask = (count / ways - 1) | 0;
    this.lines = new Int32Array(count).fill(NO_LINE);
    this.frames = new Int32Array(count).map((_, frame) => frame);
    this.dirty = new Uint8Array(count);
    this.arrival = new Float64Array(count);
  }

  /** The frame that holds `address`, which becomes the most recently used; or `Frame.Absent`. */
  find(address: number): number {
    const line = address >>> this.lineShift;
    const first = Math.imul(line & this.setMask, this.ways);
    return this.lines[first] === line ? this.frames[first] : this.findOlder(line, first);
  }

  /** The address of the line that `address` would replace, if that line is dirty. */
  dirtyVictimOf(address: number): number | undefined {
    const last = this.lastOfSet(address);
    return this.dirty[this.frames[last]] ? this.lines[last] << this.lineShift : undefined;
  }

  /** Puts a clean line in the place of the least recently used, and returns the frame. */
  fill(address: number, arrival: number): number {
    this.lines[this.lastOfSet(address)] = address >>> this.lineShift;
    const frame = this.find(address);
    this.dirty[frame] = 0;
    this.arrival[frame] = arrival;
    return frame;
  }

  private lastOfSet(address: number): number {
    return (((address >>> this.lineShift) & this.setMask) + 1) * this.ways - 1;
  }

  private findOlder(line: number, first: number): number {
    const { frames, lines } = this;
    for (let rank = first + 1; rank < first + this.ways; rank++) {
      if (lines[rank] !== line) continue;
      const frame = frames[rank];
      for (; rank > first; rank--) {
        lines[rank] = lines[rank - 1];
        frames[rank] = frames[rank - 1];
      }
      lines[first] = line;
      return (frames[first] = frame);
    }
    return Frame.Absent;
  }
}
