import { NO_MODULES, NOWHERE, type Outlook, type Placement, type Worth } from './layout.js';
import { RowArray } from './relocate.js';

/** Evicts only for want of rows, wherever they are, and then slides residents together to join the gaps. */
export class CompactingArray extends RowArray {
  /** The first `staying` are the residents that are not evicted, from the lowest row up. */
  private readonly survivors = new Int32Array(this.residents.length);
  private staying = 0;

  override place(module: number, worth: Worth, outlook?: Outlook): Placement | undefined {
    const { firstRow, sizes, survivors, residents } = this;
    const evicted = this.victimsFor(sizes[module], worth);
    const slide = evicted && this.cheapestSlide(sizes[module], outlook);
    if (evicted === undefined || slide === undefined) return undefined;

    const [from, to] = slide;
    for (const victim of evicted) {
      firstRow[victim] = NOWHERE;
      this.usedRows -= sizes[victim];
    }
    const moved: number[] = [];
    for (let i = 0; i < this.staying; i++) residents[i < to ? i : i + 1] = survivors[i];
    for (let i = from; i < to; i++) {
      if (firstRow[residents[i]] !== this.rowAfter(i)) moved.push(residents[i]);
      firstRow[residents[i]] = this.rowAfter(i);
    }
    residents[to] = module;
    firstRow[module] = this.rowAfter(to);
    this.count = this.staying + 1;
    this.usedRows += sizes[module];
    return { firstRow: firstRow[module], evicted, moved: moved.length > 0 ? moved : NO_MODULES };
  }

  /** Those of least worth, until `size` rows are free. The others become the survivors. */
  private victimsFor(size: number, worth: Worth): number[] | undefined {
    const { residents, worths, sizes, count } = this;
    const evicted: number[] = [];
    for (let i = 0; i < count; i++) worths[i] = worth(residents[i]);
    for (let free = this.rows - this.usedRows; free < size;) {
      let least = -1;
      for (let i = 0; i < count; i++) if (worths[i] < (least < 0 ? Infinity : worths[least])) least = i;
      if (least < 0) return undefined;
      // It compares as false from now on.
      worths[least] = NaN;
      free += sizes[residents[least]];
      evicted.push(residents[least]);
    }
    this.staying = 0;
    for (let i = 0; i < count; i++) if (!Number.isNaN(worths[i])) this.survivors[this.staying++] = residents[i];
    return evicted;
  }

  /** The run of survivors with the fewest rows whose gaps come to `size`, and the lowest of those. It may be empty. */
  private cheapestSlide(size: number, outlook: Outlook | undefined): [from: number, to: number] | undefined {
    const { survivors, staying, firstRow, sizes } = this;
    let best: [number, number] | undefined;
    let bestRows = Infinity;
    for (let from = 0; from <= staying; from++) {
      const floor = from === 0 ? 0 : firstRow[survivors[from - 1]] + sizes[survivors[from - 1]];
      for (let to = from, rows = 0; rows < bestRows; rows += sizes[survivors[to++]]) {
        const ceiling = to === staying ? this.rows : firstRow[survivors[to]];
        if (ceiling - floor - rows >= size) [best, bestRows] = [[from, to], rows];
        if (rows === bestRows || to === staying || outlook?.isPinned(survivors[to])) break;
      }
    }
    return best;
  }
}
