import type { Findings } from '../results.js';

/**
 * The misses of an LRU array at every size, in one pass (Mattson's stack algorithm, with RFUOPs weighted by their rows).
 * It is the measure of Ye, Moshovos, Hauck and Banerjee's Figure 7, and leaves out fragmentation.
 */
export class MissCurve {
  /** The modules called so far, the latest first. */
  private readonly stack: Int32Array;
  /** Calls by the rows that an array needs for them to hit. */
  private readonly callsByRows: Float64Array;
  private depth = 0;
  private calls = 0;

  constructor(private readonly sizes: Int32Array) {
    this.stack = new Int32Array(sizes.length);
    this.callsByRows = new Float64Array(1 + sizes.reduce((sum, rows) => sum + rows, 0));
  }

  call(module: number, counts: boolean): void {
    const { stack, sizes, depth } = this;
    let [place, rows, moved] = [0, sizes[module], module];
    for (; place < depth && stack[place] !== module; place++) {
      const displaced = stack[place];
      rows += sizes[displaced];
      stack[place] = moved;
      moved = displaced;
    }
    stack[place] = moved;
    if (place === depth) this.depth++;
    else if (counts) this.callsByRows[rows]++;
    if (counts) this.calls++;
  }

  /** From the size of the largest RFUOP on. */
  points(): Findings['missCurve'] {
    const smallest = Math.max(...this.sizes);
    const points: Findings['missCurve'][number][] = [];
    let loads = this.calls;
    this.callsByRows.forEach((hits, rows) => {
      loads -= hits;
      if (this.calls > 0 && (rows === smallest || (rows > smallest && hits > 0)))
        points.push({ rows, loads, missRate: loads / this.calls });
    });
    return points;
  }
}
