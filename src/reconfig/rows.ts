export const NOWHERE = -1;

export interface Placement {
  readonly firstRow: number;
  /** Least worth first. */
  readonly evicted: readonly number[];
}

/** Which module is in which rows. A module takes contiguous rows, anywhere, and stays there until it is evicted. */
export class RowArray {
  /** By module; `NOWHERE` for one that is not resident. */
  readonly firstRow: Int32Array;
  usedRows = 0;
  /** From the lowest row up. */
  private readonly residents: number[] = [];

  constructor(
    readonly rows: number,
    private readonly sizes: ArrayLike<number>,
  ) {
    this.firstRow = new Int32Array(sizes.length).fill(NOWHERE);
  }

  /** Takes the lowest gap that fits; or else the rows whose best module is worth least, and of those the fewest. */
  place(module: number, worth: (module: number) => number): Placement {
    const { residents, firstRow, sizes } = this;
    const size = sizes[module];
    const worths = residents.map(worth);
    let best: { row: number; from: number; to: number; loss: number; lostRows: number } | undefined;
    // Any other start could slide down to the end of a resident without evicting more.
    for (let from = 0; from <= residents.length; from++) {
      const row = from === 0 ? 0 : firstRow[residents[from - 1]] + sizes[residents[from - 1]];
      if (row + size > this.rows) break;
      let [to, loss, lostRows] = [from, -Infinity, 0];
      for (; to < residents.length && firstRow[residents[to]] < row + size; to++) {
        loss = Math.max(loss, worths[to]);
        lostRows += sizes[residents[to]];
      }
      if (!best || loss < best.loss || (loss === best.loss && lostRows < best.lostRows)) {
        best = { row, from, to, loss, lostRows };
      }
    }
    if (!best) throw new Error(`a module of ${size} rows cannot fit ${this.rows}`);

    const evicted = residents.splice(best.from, best.to - best.from, module).sort((a, b) => worth(a) - worth(b));
    for (const victim of evicted) firstRow[victim] = NOWHERE;
    firstRow[module] = best.row;
    this.usedRows += size - best.lostRows;
    return { firstRow: best.row, evicted };
  }
}
