/** Local repacking: Diessel and ElGindy, section 3.1. */
import {
  type Allocation,
  type Allocator,
  areaOf,
  fitsIn,
  intersect,
  type Occupant,
  placed,
  type Rectangle,
  type Relocation,
  type Size,
  transposed,
  turned,
} from '../../reconfig/placement/rectangles.js';
import { packStrip } from './sleator.js';

/** Repacks the first region of the free-area tree that can then hold the newcomer. A region's parts come before it. */
export const repack: Allocator = (chip, occupants, shapes) => {
  const needed = areaOf(shapes[0]);
  // The tree is grown as it is searched, since most of it is too small or too full to enter.
  const search = (region: Rectangle, candidates: readonly number[]): Allocation | undefined => {
    const fitting = shapes.filter((shape) => fitsIn(shape, region));
    if (fitting.length === 0) return undefined;
    const inside = candidates.filter((id) => intersect(occupants[id], region));
    const covered = inside.reduce((sum, id) => sum + sharedArea(occupants[id], region), 0);
    if (areaOf(region) - covered < needed) return undefined;
    for (const part of inside.length === 0 ? [] : partsOf(region)) {
      const found = search(part, inside);
      if (found) return found;
    }
    // An occupant that juts out of the region is packed wholly into it.
    const attached = inside.reduce((sum, id) => sum + areaOf(occupants[id]), 0) - covered;
    return areaOf(region) - covered - attached < needed ? undefined : repackRegion(region, occupants, inside, fitting);
  };
  return search(placed(chip, 0, 0), [...occupants.keys()]);
};

function sharedArea(a: Rectangle, b: Rectangle): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  return width * (Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y));
}

/** Its quarters; or its halves, if it is one cell across. */
function partsOf({ x, y, width, height }: Rectangle): Rectangle[] {
  const [left, low] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  return [
    { x, y, width: left, height: low },
    { x: x + left, y, width: width - left, height: low },
    { x, y: y + low, width: left, height: height - low },
    { x: x + left, y: y + low, width: width - left, height: height - low },
  ].filter((part) => areaOf(part) > 0);
}

/** Tries a strip as wide as the region, and then one as wide as it is high, each with every shape. */
function repackRegion(
  region: Rectangle,
  occupants: readonly Occupant[],
  inside: readonly number[],
  shapes: readonly Size[],
): Allocation | undefined {
  const present = inside.map((id) => occupants[id]);
  if (present.some((occupant) => occupant.isPinned || !fitsIn(occupant, region))) return undefined;
  for (const isAcross of [false, true]) {
    const strip = isAcross ? turned(region) : region;
    for (const shape of shapes) {
      const pieces = [shape, ...present];
      const { sites, height } = packStrip(strip.width, isAcross ? pieces.map(turned) : pieces);
      if (height > strip.height) continue;
      const [site, ...others] = (isAcross ? sites.map(transposed) : sites).map((own) =>
        placed(own, region.x + own.x, region.y + own.y),
      );
      const moves = others.map((to, index): Relocation => [inside[index], to]);
      return { site, moves: moves.filter(([id, { x, y }]) => x !== occupants[id].x || y !== occupants[id].y) };
    }
  }
  return undefined;
}
