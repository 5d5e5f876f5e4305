import type { Replacement, Usage } from '../../reconfig/replacement.js';
import { NOWHERE, RowArray } from '../../reconfig/rows.js';

const GROWTHS = [1.25, 1.5, 2, 3, 4, 8];

/** Follows the calls in a few larger arrays, under the real placement and replacement, and counts their reloads. */
export class LargerArrays {
  /** From the smallest to one that holds every module. `reloads` is by module. */
  readonly arrays: readonly { readonly array: RowArray; readonly reloads: Float64Array }[];
  /** By module, how many of the arrays lack it. */
  private readonly absences: Uint8Array;

  constructor(
    rows: number,
    sizes: Int32Array,
    private readonly replacement: Replacement,
  ) {
    const all = sizes.reduce((sum, size) => sum + size, 0);
    const larger = [...GROWTHS.map((growth) => Math.ceil(rows * growth)).filter((size) => size < all), all];
    this.arrays = [...new Set(larger)]
      .filter((size) => size > rows)
      .map((size) => ({ array: new RowArray(size, sizes), reloads: new Float64Array(sizes.length) }));
    this.absences = new Uint8Array(sizes.length).fill(this.arrays.length);
  }

  call(module: number, usage: Usage, counts: boolean): void {
    if (this.absences[module] > 0) this.load(module, usage, counts);
  }

  private load(module: number, usage: Usage, counts: boolean): void {
    const worth = (resident: number): number => this.replacement(resident, usage);
    for (const { array, reloads } of this.arrays) {
      if (array.firstRow[module] !== NOWHERE) continue;
      for (const victim of array.place(module, worth).evicted) this.absences[victim]++;
      if (counts && usage.lastCall[module] > 0) reloads[module]++;
    }
    this.absences[module] = 0;
  }
}
