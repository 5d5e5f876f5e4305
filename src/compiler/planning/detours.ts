import type { Listings } from '../analysis/listing.js';
import type { Routine } from '../analysis/routines.js';
import type { Profile } from '../profile.js';

/** How often control would pass through a routine's old code on its way to or from the copy. */
export function detoursOf(routine: Routine, { arrivals, counts }: Profile, listings: Listings): number {
  let detours = 0;
  for (const block of routine.blocks.values()) {
    detours += arrivals.get(block.address) ?? 0;
    if (counts.has(block.last) && listings.of(block).pinned) detours += 2 * (counts.get(block.last) ?? 0);
  }
  for (const caller of routine.blocks.get(routine.address)?.predecessors ?? []) {
    const calls = caller.target === routine.address ? (counts.get(caller.last) ?? 0) : 0;
    const { ending } = calls > 0 ? listings.of(caller) : {};
    // A `jalr` with a known target counted as an arrival, but becomes a `jal`. A compressed call cannot be redirected.
    if (ending !== undefined && ending.bits === undefined) detours -= calls;
    else if (ending?.instruction.bytes === 2) detours += calls;
  }
  return detours;
}
