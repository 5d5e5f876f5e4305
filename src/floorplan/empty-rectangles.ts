/** The free space of a chip, and the allocator that goes by it. */
import {
  type Allocator,
  areaOf,
  fitsIn,
  intersect,
  placed,
  type Rectangle,
  type Size,
} from '../reconfig/placement/rectangles.js';

/**
 * The maximal empty rectangles that can hold `least`. Obstacles may overlap. Each cuts every rectangle that it meets into
 * the parts on its four sides; a part that is too small can only shrink, so it is dropped at once.
 */
export function emptyRectangles(chip: Size, obstacles: readonly Rectangle[], least: Size): Rectangle[] {
  const free = fitsIn(least, chip) ? [placed(chip, 0, 0)] : [];
  const parts: Rectangle[] = [];
  let count = free.length;
  // Plain loops over arrays that never shrink, since annealing comes here millions of times.
  for (let o = 0; o < obstacles.length && count > 0; o++) {
    const obstacle = obstacles[o];
    const right = obstacle.x + obstacle.width;
    const top = obstacle.y + obstacle.height;
    let kept = 0;
    let cut = 0;
    for (let i = 0; i < count; i++) {
      if (!intersect(free[i], obstacle)) {
        free[kept++] = free[i];
        continue;
      }
      const { x, y, width, height } = free[i];
      if (obstacle.x - x >= least.width) parts[cut++] = { x, y, width: obstacle.x - x, height };
      if (x + width - right >= least.width) parts[cut++] = { x: right, y, width: x + width - right, height };
      if (obstacle.y - y >= least.height) parts[cut++] = { x, y, width, height: obstacle.y - y };
      if (y + height - top >= least.height) parts[cut++] = { x, y: top, width, height: y + height - top };
    }
    count = kept;
    for (let i = 0; i < cut; i++) {
      let isMaximal = true;
      for (let j = 0; isMaximal && j < count; j++) isMaximal = !holds(free[j], parts[i]);
      for (let j = i + 1; isMaximal && j < cut; j++) isMaximal = !holds(parts[j], parts[i]);
      if (isMaximal) free[count++] = parts[i];
    }
  }
  return free.slice(0, count);
}

function holds(outer: Rectangle, inner: Rectangle): boolean {
  return (
    outer.x <= inner.x &&
    outer.y <= inner.y &&
    inner.x + inner.width <= outer.x + outer.width &&
    inner.y + inner.height <= outer.y + outer.height
  );
}

/** KAMER-BF, of Bazargan, Kastner and Sarrafzadeh: the bottom left of the smallest maximal empty rectangle that fits. */
export const bestFit: Allocator = (chip, occupants, shapes) => {
  const order = (a: Rectangle, b: Rectangle): number => areaOf(a) - areaOf(b) || a.y - b.y || a.x - b.x;
  // In order, the obstacles leave few rectangles at a time.
  const obstacles = occupants.toSorted((a, b) => a.y - b.y || a.x - b.x);
  let best: { space: Rectangle; shape: Size } | undefined;
  for (const shape of shapes) {
    for (const space of emptyRectangles(chip, obstacles, shape))
      if (best === undefined || order(space, best.space) < 0) best = { space, shape };
  }
  return best && { site: placed(best.shape, best.space.x, best.space.y), moves: [] };
};
