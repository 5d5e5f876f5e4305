import { type Allocator, areaOf, totalArea } from '../../reconfig/placement/rectangles.js';
import { bestFit } from '../empty-rectangles.js';
import { compact } from './compaction.js';
import { firstFit } from './first-fit.js';
import { repack } from './repacking.js';

export interface AllocatorModel {
  /** Whether it may move occupants. */
  readonly moves: boolean;
  readonly allocate: Allocator;
}

/** Occupants are moved only if there are enough free cells, but no free site. */
function firstFitOr(rearrange: Allocator): AllocatorModel {
  return {
    moves: true,
    allocate: (chip, occupants, shapes) =>
      totalArea(occupants) + areaOf(shapes[0]) > areaOf(chip)
        ? undefined
        : (firstFit(chip, occupants, shapes) ?? rearrange(chip, occupants, shapes)),
  };
}

/** The values of `reconfig.allocator`, and those of `place.method` for tasks that queue. */
export const ALLOCATORS: ReadonlyMap<string, AllocatorModel> = new Map([
  ['first-fit', { moves: false, allocate: firstFit }],
  ['best-fit', { moves: false, allocate: bestFit }],
  ['compaction', firstFitOr(compact)],
  ['repacking', firstFitOr(repack)],
]);
