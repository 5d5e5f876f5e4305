import type { Elf } from '../isa/elf.js';
import { type Block, recoverFlow } from './flow.js';
import { findHammocks } from './hammocks.js';
import { handWrittenCode } from './hand-written/functions.js';
import { Listings } from './listing.js';
import { analyseLiveness } from './liveness.js';
import type { Profile } from './profile.js';
import { findRoutines } from './routines.js';

const NO_PROFILE: Profile = {
  instructions: 0,
  executed: new Set(),
  counts: new Map(),
  arrivals: new Map(),
  samples: [],
  wroteCode: false,
};

/**
 * Tells the control transfers that every rewritten version keeps. When one has run for the nth time, all versions have
 * done the same work.
 */
export function sharedPoints(elf: Elf): (address: number) => boolean {
  const flow = recoverFlow(elf, [], []);
  const listings = new Listings(elf, analyseLiveness(flow), { reaches: () => true });
  const routines = findRoutines(elf, flow, NO_PROFILE);
  const points = new Set<number>();
  const { blocks: replaced, callers } = handWrittenCode(elf, flow);
  return (address) => {
    const index = routines.findIndex((routine) => address >= routine.address && address < routine.end);
    for (const routine of index < 0 ? [] : routines.splice(index, 1)) {
      const localized = new Set<Block>([...replaced, ...callers]);
      for (const [block, { blocks }] of findHammocks(routine, listings)) {
        for (const member of [block, ...blocks]) localized.add(member);
      }
      for (const block of routine.blocks.values())
        if (block.exit !== 'fall' && !localized.has(block)) points.add(block.last);
    }
    return points.has(address);
  };
}
