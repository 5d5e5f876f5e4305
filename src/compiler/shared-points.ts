/** Where a run with RFUOPs can be matched with the original's, so that both are timed over the same part. */
import type { Elf } from '../isa/elf.js';
import { findHammocks } from './analysis/hammocks.js';
import { Listings } from './analysis/listing.js';
import { analyseLiveness } from './analysis/liveness.js';
import { findLoops } from './analysis/loops.js';
import { findRoutines } from './analysis/routines.js';
import { findTails, flowWithJoins } from './analysis/tails.js';
import type { Block } from './flow.js';
import { handWrittenCode } from './hand-written/functions.js';
import type { Profile } from './profile.js';
import { kernelOf } from './swar/kernel.js';

const NO_PROFILE: Profile = {
  instructions: 0,
  executed: new Set(),
  counts: new Map(),
  arrivals: new Map(),
  firstAccesses: new Map(),
  samples: [],
  wroteCode: false,
};

/**
 * Tells the control transfers that every rewritten version keeps. When one has run for the nth time, all versions have
 * done the same work.
 */
export function sharedPoints(elf: Elf): (address: number) => boolean {
  const flow = flowWithJoins(elf, NO_PROFILE);
  const routines = findRoutines(elf, flow, NO_PROFILE);
  const liveness = analyseLiveness(flow, routines);
  const listings = new Listings(elf, liveness, { reaches: () => true });

  const points = new Set<number>();
  const { blocks: replaced, callers } = handWrittenCode(elf, flow);
  return (address) => {
    const index = routines.findIndex((routine) => address >= routine.address && address < routine.end);
    for (const routine of index < 0 ? [] : routines.splice(index, 1)) {
      const changeable = new Set<Block>([...replaced, ...callers]);
      for (const [block, { blocks }] of findHammocks(routine, listings)) {
        for (const member of [block, ...blocks]) changeable.add(member);
      }
      // A join takes over the turns of its copies, and a packed loop those of the original.
      for (const [block, { twin }] of findTails(routine, listings)) if (changeable.has(block)) changeable.add(twin);
      for (const loop of findLoops(routine)) {
        if (typeof kernelOf(loop, { listings, liveness }) !== 'string')
          for (const block of loop.blocks.values()) changeable.add(block);
      }
      for (const block of routine.blocks.values())
        if (block.exit === 'jump' && block.length === 1) changeable.add(block);
      for (const block of routine.blocks.values())
        if (block.exit !== 'fall' && !changeable.has(block)) points.add(block.last);
    }
    return points.has(address);
  };
}
