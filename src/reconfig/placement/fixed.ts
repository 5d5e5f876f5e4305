/** Each module has one place, and evicts the whole of every module that it overlaps. */
import { type Layout, NO_MODULES, NOWHERE, type Placement, type Room, type Worth } from './layout.js';

export class FixedArray implements Layout {
  readonly firstRow: Int32Array;
  usedRows = 0;
  /** The first `count` have their rows. */
  private readonly residents: Int32Array;
  private count = 0;

  constructor(
    private readonly places: Int32Array,
    private readonly sizes: Int32Array,
  ) {
    this.firstRow = new Int32Array(sizes.length).fill(NOWHERE);
    this.residents = new Int32Array(sizes.length);
  }

  place(module: number, worth: Worth): Placement | undefined {
    const { residents, firstRow, places, sizes, count } = this;
    for (let i = 0; i < count; i++) {
      if (overlap(places, sizes, module, residents[i]) && worth(residents[i]) === Infinity) return undefined;
    }
    const evicted: number[] = [];
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const resident = residents[i];
      if (overlap(places, sizes, module, resident)) {
        evicted.push(resident);
        firstRow[resident] = NOWHERE;
        this.usedRows -= sizes[resident];
      } else residents[kept++] = resident;
    }
    residents[kept] = module;
    this.count = kept + 1;
    this.usedRows += sizes[module];
    return { firstRow: (firstRow[module] = places[module]), evicted, moved: NO_MODULES };
  }
}

export function overlap(places: ArrayLike<number>, sizes: ArrayLike<number>, a: number, b: number): boolean {
  return places[a] < places[b] + sizes[b] && places[b] < places[a] + sizes[a];
}

/** It counts in the strips between the rows at which modules start, since an overlap always includes such a row. */
export class StripClaims implements Room {
  private readonly firstStrip: Int32Array;
  private readonly endStrip: Int32Array;
  /** A strip is claimed if it holds the present `round`. */
  private readonly claims: Float64Array;
  private round = 1;
  private claimed = 0;

  constructor(places: Int32Array, sizes: Int32Array) {
    const starts = [...new Set(places)];
    const stripsBelow = (row: number): number => starts.filter((start) => start < row).length;
    this.firstStrip = places.map((row) => stripsBelow(row));
    this.endStrip = places.map((row, module) => stripsBelow(row + sizes[module]));
    this.claims = new Float64Array(starts.length);
  }

  get isFull(): boolean {
    return this.claimed === this.claims.length;
  }

  clear(): void {
    this.round++;
    this.claimed = 0;
  }

  fits(module: number): boolean {
    const { claims, round } = this;
    for (let strip = this.firstStrip[module]; strip < this.endStrip[module]; strip++) {
      if (claims[strip] === round) return false;
    }
    return true;
  }

  claim(module: number): void {
    const { claims, round } = this;
    for (let strip = this.firstStrip[module]; strip < this.endStrip[module]; strip++) {
      if (claims[strip] !== round) this.claimed++;
      claims[strip] = round;
    }
  }
}
