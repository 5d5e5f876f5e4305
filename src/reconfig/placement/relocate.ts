import {
  type Layout,
  NO_MODULES,
  NOWHERE,
  type Outlook,
  type Placement,
  type Room,
  type Shape,
  type Worth,
} from './layout.js';
import { Packing } from './packing.js';

/** A module takes contiguous rows, anywhere, and stays there until it is evicted. */
export class RowArray implements Layout {
  readonly firstRow: Int32Array;
  usedRows = 0;
  /** The first `count` are the residents from the lowest row up, and what each is worth. */
  protected readonly residents: Int32Array;
  protected readonly worths: Float64Array;
  protected readonly sizes: Int32Array;
  protected count = 0;
  private readonly packing: Packing;

  constructor(
    readonly rows: number,
    sizes: ArrayLike<number>,
  ) {
    this.sizes = Int32Array.from(sizes);
    this.firstRow = new Int32Array(sizes.length).fill(NOWHERE);
    this.residents = new Int32Array(sizes.length);
    this.worths = new Float64Array(sizes.length);
    this.packing = new Packing(rows, this.sizes, this.firstRow);
  }

  /**
   * Takes the lowest gap that fits; or else the rows whose best module is worth least, and of those the fewest. With an
   * outlook, it first keeps to the places that leave room for most of the queue. It uses plain loops, because a program
   * that thrashes comes here every few instructions.
   */
  place(module: number, worth: Worth, outlook?: Outlook): Placement | undefined {
    const { residents, worths, firstRow, sizes, count, rows, packing } = this;
    const size = sizes[module];
    let widest = 0;
    let floor = 0;
    for (let i = 0; i < count; i++) {
      if ((worths[i] = worth(residents[i])) < Infinity) continue;
      widest = Math.max(widest, firstRow[residents[i]] - floor);
      floor = this.rowAfter(i + 1);
    }
    if (size > widest && size > rows - floor) return undefined;
    const fullScore = outlook === undefined ? 0 : packing.fullScore(module, outlook);
    const tried = fullScore === 0 ? undefined : outlook;

    let bestRow = NOWHERE;
    let bestFrom = 0;
    let bestTo = 0;
    let bestScore = 0;
    let bestLoss = Infinity;
    let bestLostRows = rows + 1;
    // Any other start could slide to an edge of a resident without evicting more. Only an outlook needs the upper edges.
    for (let edge = 0; edge <= (outlook === undefined ? count : 2 * count + 1); edge++) {
      const above = edge - count - 1;
      const row = above < 0 ? this.rowAfter(edge) : (above === count ? rows : firstRow[residents[above]]) - size;
      if (row < 0 || row + size > rows) continue;
      let from = above < 0 ? edge : above;
      while (above >= 0 && this.rowAfter(from) > row) from--;
      if (above >= 0 && this.rowAfter(from) === row) continue;
      let to = from;
      let loss = -Infinity;
      let lostRows = 0;
      for (; to < count && firstRow[residents[to]] < row + size; to++) {
        if (worths[to] > loss) loss = worths[to];
        lostRows += sizes[residents[to]];
      }
      if (loss === Infinity) continue;
      const tidiness = outlook?.isCertain && (to === from || row === 0 || row + size === rows) ? 1 : 0;
      const needed = loss > bestLoss || (loss === bestLoss && lostRows >= bestLostRows) ? bestScore + 1 : bestScore;
      if (fullScore + tidiness < needed) continue;
      const score = (tried === undefined ? 0 : packing.score(module, row, tried)) + tidiness;
      if (score < needed) continue;
      bestRow = row;
      bestFrom = from;
      bestTo = to;
      bestScore = score;
      bestLoss = loss;
      bestLostRows = lostRows;
    }
    if (bestRow === NOWHERE) return undefined;
    if (tried !== undefined && bestScore < fullScore && bestScore < packing.score(module, NOWHERE, tried))
      return undefined;
    firstRow[module] = bestRow;
    this.usedRows += size - bestLostRows;
    return { firstRow: bestRow, evicted: this.replace(bestFrom, bestTo, module), moved: NO_MODULES };
  }

  /** The row after the lowest `count` residents. */
  protected rowAfter(count: number): number {
    return count === 0 ? 0 : this.firstRow[this.residents[count - 1]] + this.sizes[this.residents[count - 1]];
  }

  /** Puts `module` in the place of the residents from `from` up to `to`, and returns those, least worth first. */
  private replace(from: number, to: number, module: number): number[] {
    const { residents, worths, count } = this;
    const evicted = new Array<number>(to - from);
    for (let i = from; i < to; i++) {
      let rank = 0;
      for (let j = from; j < to; j++) if (worths[j] < worths[i] || (worths[j] === worths[i] && j < i)) rank++;
      evicted[rank] = residents[i];
      this.firstRow[residents[i]] = NOWHERE;
    }
    if (to === from) for (let i = count; i > from; i--) residents[i] = residents[i - 1];
    else for (let i = to; i < count; i++) residents[i - to + from + 1] = residents[i];
    residents[from] = module;
    this.count += 1 - evicted.length;
    return evicted;
  }
}

/** Modules that can go anywhere fit together if their rows add up. */
export class RowCount implements Room {
  constructor(private readonly shape: Shape) {}

  select(candidates: Int32Array, count: number, inTurn: boolean, chosen: Int32Array): number {
    const { sizes } = this.shape;
    let length = 0;
    for (let i = 0, free = this.shape.rows; i < count && free > 0; i++) {
      const size = sizes[candidates[i]];
      if (size <= free) chosen[length++] = candidates[i];
      if (size <= free || inTurn) free -= size;
    }
    return length;
  }
}
