/** Each module has one place, and evicts the whole of every module that it overlaps. */
import { type Layout, NO_MODULES, NOWHERE, type Placement, type Room, type Worth } from './layout.js';

const NOBODY = -1;
const MASK_BITS = 30;

export function overlap(places: ArrayLike<number>, sizes: ArrayLike<number>, a: number, b: number): boolean {
  return places[a] < places[b] + sizes[b] && places[b] < places[a] + sizes[a];
}

/** It counts in the strips between the rows at which modules start, since any overlap includes such a row. */
class Strips {
  readonly count: number;
  /** By module. */
  readonly first: Int32Array;
  readonly end: Int32Array;

  constructor(places: Int32Array, sizes: Int32Array) {
    const starts = [...new Set(places)];
    const stripsBelow = (row: number): number => starts.filter((start) => start < row).length;
    this.count = starts.length;
    this.first = places.map((row) => stripsBelow(row));
    this.end = places.map((row, module) => stripsBelow(row + sizes[module]));
  }
}

export class FixedArray implements Layout {
  readonly firstRow: Int32Array;
  usedRows = 0;
  private readonly strips: Strips;
  /** By strip. */
  private readonly owners: Int32Array;

  constructor(
    private readonly places: Int32Array,
    private readonly sizes: Int32Array,
  ) {
    this.firstRow = new Int32Array(sizes.length).fill(NOWHERE);
    this.strips = new Strips(places, sizes);
    this.owners = new Int32Array(this.strips.count).fill(NOBODY);
  }

  place(module: number, worth: Worth): Placement | undefined {
    const { owners, firstRow, sizes } = this;
    const { first, end } = this.strips;
    for (let strip = first[module]; strip < end[module]; strip++) {
      if (owners[strip] !== NOBODY && worth(owners[strip]) === Infinity) return undefined;
    }
    let evicted = NO_MODULES;
    for (let strip = first[module]; strip < end[module]; strip++) {
      const victim = owners[strip];
      if (victim !== NOBODY) {
        evicted = evicted.length === 0 ? [victim] : [...evicted, victim];
        firstRow[victim] = NOWHERE;
        this.usedRows -= sizes[victim];
        for (let own = first[victim]; own < end[victim]; own++) owners[own] = NOBODY;
      }
      owners[strip] = module;
    }
    this.usedRows += sizes[module];
    return { firstRow: (firstRow[module] = this.places[module]), evicted, moved: NO_MODULES };
  }
}

export class StripClaims implements Room {
  private readonly strips: Strips;
  /** By module, a bit for each of its strips; or undefined if there are too many for a word, and then `claimed` is used. */
  private readonly masks: Int32Array | undefined;
  private readonly claimed: Uint8Array;

  constructor(places: Int32Array, sizes: Int32Array) {
    const { count, first, end } = (this.strips = new Strips(places, sizes));
    this.masks = count <= MASK_BITS ? first.map((strip, module) => (1 << end[module]) - (1 << strip)) : undefined;
    this.claimed = new Uint8Array(count);
  }

  select(candidates: Int32Array, count: number, inTurn: boolean, chosen: Int32Array): number {
    const { masks, claimed, strips } = this;
    let length = 0;
    if (masks !== undefined) {
      for (let i = 0, free = (1 << strips.count) - 1; i < count && free !== 0; i++) {
        const mask = masks[candidates[i]];
        const fits = +((mask & ~free) === 0);
        chosen[length] = candidates[i];
        length += fits;
        if (inTurn || fits === 1) free &= ~mask;
      }
      return length;
    }
    claimed.fill(0);
    for (let i = 0, free = strips.count; i < count && free > 0; i++) {
      const module = candidates[i];
      let taken = 0;
      for (let strip = strips.first[module]; strip < strips.end[module]; strip++) taken += claimed[strip];
      if (taken === 0) chosen[length++] = module;
      if (taken > 0 && !inTurn) continue;
      for (let strip = strips.first[module]; strip < strips.end[module]; strip++) claimed[strip] = 1;
      free -= strips.end[module] - strips.first[module] - taken;
    }
    return length;
  }
}
