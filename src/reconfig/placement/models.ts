import { CompactingArray } from './defragment.js';
import { FixedArray, StripClaims } from './fixed.js';
import type { PlacementModel, Shape } from './layout.js';
import { RowArray, RowCount } from './relocate.js';

function movable(Layout: typeof RowArray): PlacementModel {
  return { isFixed: false, layout: ({ rows, sizes }) => new Layout(rows, sizes), room: (shape) => new RowCount(shape) };
}

function fixedAt(placesOf: (shape: Shape) => Int32Array): PlacementModel {
  return {
    isFixed: true,
    layout: (shape) => new FixedArray(placesOf(shape), shape.sizes),
    room: (shape) => new StripClaims(placesOf(shape), shape.sizes),
  };
}

function givenPlaces({ places = [], sizes }: Shape): Int32Array {
  if (places.length !== sizes.length) throw new Error('a module has no place');
  return Int32Array.from(places);
}

/** The values of `reconfig.placement`. */
export const PLACEMENTS: ReadonlyMap<string, PlacementModel> = new Map([
  ['relocate', movable(RowArray)],
  ['defragment', movable(CompactingArray)],
  ['fixed', fixedAt(givenPlaces)],
  ['single-context', fixedAt(({ sizes }) => new Int32Array(sizes.length))],
]);
