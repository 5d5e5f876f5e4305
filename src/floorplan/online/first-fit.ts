import { type Allocator, placed, type Rectangle, type Size } from '../../reconfig/placement/rectangles.js';

/** The lowest free site, and of those the leftmost. Where two shapes tie, the earlier wins. */
export const firstFit: Allocator = (chip, occupants, shapes) => {
  const fromLeft = occupants.toSorted((a, b) => a.x - b.x);
  for (const y of floorsOf(occupants)) {
    let site: Rectangle | undefined;
    for (const shape of shapes) {
      const x = y + shape.height <= chip.height ? leftmostGap(fromLeft, shape, y) : Infinity;
      if (x + shape.width <= chip.width && x < (site?.x ?? Infinity)) site = placed(shape, x, y);
    }
    if (site) return { site, moves: [] };
  }
  return undefined;
};

/** The rows on which something can rest, from the lowest up. */
export function floorsOf(occupants: readonly Rectangle[]): Int32Array {
  const tops = new Int32Array(occupants.length + 1);
  occupants.forEach(({ y, height }, index) => (tops[index] = y + height));
  let count = 0;
  for (const top of tops.sort()) if (count === 0 || top > tops[count - 1]) tops[count++] = top;
  return tops.subarray(0, count);
}

function leftmostGap(fromLeft: readonly Rectangle[], { width, height }: Size, y: number): number {
  let x = 0;
  for (let i = 0; i < fromLeft.length && fromLeft[i].x < x + width; i++) {
    const other = fromLeft[i];
    if (other.y < y + height && y < other.y + other.height) x = Math.max(x, other.x + other.width);
  }
  return x;
}
