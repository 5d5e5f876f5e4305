/**
 * Where copies go in the instruction cache. In a direct-mapped one, a careless address can change a program's time more
 * than any RFUOP does.
 */

import type { Listings } from './listing.js';
import type { Profile } from './profile.js';
import type { Routine } from './routines.js';

/** Addresses this far apart share a set, in every cache whose ways are no larger. */
export const CACHE_PERIOD = 32 << 10;
const LINE_BYTES = 32;
const MAX_SLIP_BYTES = 256;
/** With one detour in this many instructions, conflicts between a copy and its old code would cost about 0.5%. */
const RARE_DETOURS = 5000;

/** Routines that are laid out together, from an address that is `offset` modulo `CACHE_PERIOD`. */
export interface Group {
  readonly offset: number;
  readonly routines: readonly Routine[];
}

/** How often control would pass through a routine's old code on its way to or from the copy. */
export function detoursOf(
  routine: Routine,
  { arrivals, counts }: Profile,
  listings: Listings,
  copied: (address: number) => boolean,
): number {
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
    else if (ending?.instruction.bytes === 2 && !copied(caller.address)) detours += calls;
  }
  return detours;
}

/**
 * A copy takes the sets that its original had, so that it keeps its conflicts and gains none. If the old code still runs,
 * the two would then evict each other; such copies go together to the sets that the program uses least.
 */
export function groupsOf(routines: readonly Routine[], profile: Profile, listings: Listings): Group[] {
  const sorted = [...routines].sort((a, b) => a.address - b.address);
  const copied = (address: number): boolean => routines.some(({ blocks }) => blocks.has(address));
  const apart = sorted.filter(
    (routine) => detoursOf(routine, profile, listings, copied) * RARE_DETOURS > routine.weight,
  );
  const inPlace = sorted
    .filter((routine) => !apart.includes(routine))
    .map((routine) => ({ offset: routine.address % CACHE_PERIOD, routines: [routine] }));
  const bytes = apart.reduce((sum, { address, end }) => sum + end - address, 0);
  return apart.length === 0 ? inPlace : [...inPlace, { offset: coldestOffset(bytes, profile), routines: apart }];
}

function coldestOffset(bytes: number, { counts }: Profile): number {
  const heat = new Float64Array(CACHE_PERIOD / LINE_BYTES);
  for (const [address, count] of counts) heat[Math.floor(address / LINE_BYTES) % heat.length] += count;
  const lines = Math.min(heat.length, Math.ceil(bytes / LINE_BYTES) + 1);
  const totals = heat.map((_, first) => {
    let total = 0;
    for (let line = first; line < first + lines; line++) total += heat[line % heat.length];
    return total;
  });
  return LINE_BYTES * totals.indexOf(Math.min(...totals));
}

/** The most padding that the routines' groups can need. */
export function paddingBound(routines: readonly Routine[]): number {
  const addresses = routines.map(({ address }) => address).sort((a, b) => a - b);
  return addresses.reduce(
    (sum, address, i) => sum + Math.min(CACHE_PERIOD, address - (addresses[i - 1] ?? address)),
    2 * CACHE_PERIOD,
  );
}

/** The bytes to skip at `address` to reach `offset`. None, if the code before has grown a little way past it. */
export function paddingTo(offset: number, address: number): number {
  const padding = (((offset - address) % CACHE_PERIOD) + CACHE_PERIOD) % CACHE_PERIOD;
  return padding > CACHE_PERIOD - MAX_SLIP_BYTES ? 0 : padding;
}
