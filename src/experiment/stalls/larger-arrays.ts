import type { Size } from '../../reconfig/placement/rectangles.js';
import type { Reconfiguration } from '../../reconfig/reconfiguration.js';
import type { ShadowArray } from '../../reconfig/shadow.js';
import { MAX_ROWS, type RfuOptions } from '../../rfu/options.js';

const GROWTHS = [1.25, 1.5, 2, 3, 4, 8];

/** Follows the calls in a few larger arrays, under the real placement and replacement, and counts their reloads. */
export class LargerArrays {
  /** From the smallest to one that holds every module. `reloads` is by module. */
  readonly arrays: readonly { readonly rows: number; readonly array: ShadowArray; readonly reloads: Float64Array }[];

  /** There are none where places are fixed, since more rows would change nothing. */
  constructor(
    { rows, columns }: RfuOptions,
    shapes: readonly Size[] | undefined,
    isFixed: boolean,
    private readonly reconfiguration: Reconfiguration,
  ) {
    const sizes = shapes?.map(({ height }) => height) ?? Array.from(reconfiguration.usage.rows);
    const all = sizes.reduce((sum, size) => sum + size, 0);
    const larger = [...GROWTHS.map((growth) => Math.ceil(rows * growth)).filter((size) => size < all), all];
    this.arrays = [...new Set(larger)]
      .filter((size) => size > rows && size <= MAX_ROWS && !isFixed)
      .map((size) => ({
        rows: size,
        array: reconfiguration.shadow(shapes ? size * columns : size),
        reloads: new Float64Array(sizes.length),
      }));
  }

  call(module: number, counts: boolean): void {
    for (const { array, reloads } of this.arrays) {
      if (array.call(module) && counts && this.reconfiguration.usage.lastCall[module] > 0) reloads[module]++;
    }
  }
}
