import { type Layout, NO_MODULES, NOWHERE, type Placement, type Room, type Shape, type Worth } from './layout.js';

/** A module takes contiguous rows, anywhere, and stays there until it is evicted. */
export class RowArray implements Layout {
  readonly firstRow: Int32Array;
  usedRows = 0;
  /** The first `count` are the residents from the lowest row up, and what each is worth. */
  protected readonly residents: Int32Array;
  protected readonly worths: Float64Array;
  protected readonly sizes: Int32Array;
  protected count = 0;

  constructor(
    readonly rows: number,
    sizes: ArrayLike<number>,
  ) {
    this.sizes = Int32Array.from(sizes);
    this.firstRow = new Int32Array(sizes.length).fill(NOWHERE);
    this.residents = new Int32Array(sizes.length);
    this.worths = new Float64Array(sizes.length);
  }

  /**
   * Takes the lowest gap that fits; or else the rows whose best module is worth least, and of those the fewest. It uses
   * plain loops, because a program that thrashes comes here every few instructions.
   */
  place(module: number, worth: Worth): Placement | undefined {
    const { residents, worths, firstRow, sizes, count, rows } = this;
    const size = sizes[module];
    
    for (let i = 0; i < count; i++) worths[i] = worth(residents[i]);

    let bestFrom = 0;
    let bestTo = 0;
    let bestLoss = Infinity;
    let bestLostRows = rows + 1;
    // Any other start could slide down to the end of a resident without evicting more.
    for (let from = 0; from <= count; from++) {
      const end = this.rowAfter(from) + size;
      if (end > rows) break;
      let to = from;
      let loss = -Infinity;
      let lostRows = 0;
      for (; to < count && loss <= bestLoss && firstRow[residents[to]] < end; to++) {
        if (worths[to] > loss) loss = worths[to];
        lostRows += sizes[residents[to]];
      }
      if (loss > bestLoss || (loss === bestLoss && lostRows >= bestLostRows)) continue;
      bestFrom = from;
      bestTo = to;
      bestLoss = loss;
      bestLostRows = lostRows;
    }
    if (bestLoss === Infinity) return undefined;
    firstRow[module] = this.rowAfter(bestFrom);
    this.usedRows += size - bestLostRows;
    return { firstRow: firstRow[module], evicted: this.replace(bestFrom, bestTo, module), moved: NO_MODULES };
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
  private free = 0;

  constructor(private readonly shape: Shape) {
    this.clear();
  }

  get isFull(): boolean {
    return this.free <= 0;
  }

  clear(): void {
    this.free = this.shape.rows;
  }

  fits(module: number): boolean {
    return this.shape.sizes[module] <= this.free;
  }

  claim(module: number): void {
    this.free -= this.shape.sizes[module];
  }
}
