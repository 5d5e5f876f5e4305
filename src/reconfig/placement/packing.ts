import { type Outlook, NOWHERE } from './layout.js';

/** The entries of a queue that are tried, which bounds the work and keeps a score exact. */
const HORIZON = 12;

/** Tries a queue's modules in the array, to see whether one place for a module would shut the others out. */
export class Packing {
  /** The first `count` are the stretches that are spoken for, from the lowest up. */
  private readonly starts = new Int32Array(HORIZON + 1);
  private readonly ends = new Int32Array(HORIZON + 1);
  private count = 0;

  constructor(
    private readonly rows: number,
    private readonly sizes: Int32Array,
    private readonly firstRow: Int32Array,
  ) {}

  /** The `score` if all the others found rows; or 0 if there is nothing to try, because all have theirs already. */
  fullScore(module: number, { queue, length }: Outlook): number {
    let score = 0;
    let isOpen = false;
    for (let rank = 0, isAhead = true; rank < length && rank < HORIZON; rank++) {
      if (queue[rank] === module) isAhead = false;
      else if (this.firstRow[queue[rank]] === NOWHERE) isOpen = true;
      else if (isAhead) continue;
      if (queue[rank] !== module) score |= 1 << (HORIZON - rank);
    }
    return isOpen ? score : 0;
  }

  /**
   * With `module` at `row`, which of the others find rows: a bit for each, from the highest down to bit 1. Without a row,
   * the same for those ahead of it alone.
   */
  score(module: number, row: number, { queue, length }: Outlook): number {
    const { firstRow, sizes } = this;
    this.count = 0;
    if (row !== NOWHERE) this.take(row, sizes[module]);
    let ahead = 0;
    for (; ahead < length && ahead < HORIZON && queue[ahead] !== module; ahead++) {
      if (firstRow[queue[ahead]] !== NOWHERE) this.take(firstRow[queue[ahead]], sizes[queue[ahead]]);
    }
    let score = 0;
    for (let rank = 0; rank < (row === NOWHERE ? ahead : length) && rank < HORIZON; rank++) {
      const other = queue[rank];
      const own = firstRow[other];
      if (other === module || (rank < ahead && own !== NOWHERE)) continue;
      if ((own !== NOWHERE && this.take(own, sizes[other])) || this.takeTightest(sizes[other]))
        score |= 1 << (HORIZON - rank);
    }
    return score;
  }

  private take(row: number, size: number): boolean {
    const { starts, ends, count } = this;
    let place = 0;
    while (place < count && ends[place] <= row) place++;
    if (place < count && starts[place] < row + size) return false;
    for (let i = this.count++; i > place; i--) {
      starts[i] = starts[i - 1];
      ends[i] = ends[i - 1];
    }
    starts[place] = row;
    ends[place] = row + size;
    return true;
  }

  private takeTightest(size: number): boolean {
    const { starts, ends, count, rows } = this;
    let best = NOWHERE;
    let bestGap = rows + 1;
    for (let i = 0; i <= count; i++) {
      const row = i === 0 ? 0 : ends[i - 1];
      const gap = (i === count ? rows : starts[i]) - row;
      if (gap < size || gap >= bestGap) continue;
      best = row;
      bestGap = gap;
    }
    return best !== NOWHERE && this.take(best, size);
  }
}
