/** Cuts a routine into the straight stretches within which RFUOPs are found. */
import type { RegisterSet } from '../../isa/registers.js';
import { type Hammock, sizeOf, type Step } from '../analysis/hammocks.js';
import type { Listings } from '../analysis/listing.js';
import { type Liveness, POINTERS } from '../analysis/liveness.js';
import type { Routine } from '../analysis/routines.js';
import { accessesOf, type Block, MAX_BLOCK_LENGTH, successorsOf } from '../flow.js';
import type { Profile } from '../profile.js';

/** Code that is straight once its hammocks are selects: entered at its head, and left after its last step. */
export interface Unit {
  readonly head: Block;
  readonly steps: readonly Step[];
  /** The arms too. */
  readonly blocks: ReadonlySet<Block>;
  /** The block whose last instruction follows the steps; or, if there is no such instruction, the next address. */
  readonly exit: Block | number;
  readonly liveOut: RegisterSet;
  readonly scratch: RegisterSet;
}

export interface Analysis {
  readonly profile: Profile;
  readonly liveness: Liveness;
  readonly listings: Listings;
}

/** Gives the hammock that a block's branch is to become, if any. */
type Localized = (block: Block) => Hammock | undefined;

const MAX_UNIT_SIZE = 2 * MAX_BLOCK_LENGTH;

/** Covers what can be reached of a routine with units, in order of address. */
export function formUnits(routine: Routine, analysis: Analysis, localized: Localized): Unit[] {
  const isEntry = (block: Block): boolean =>
    block.address === routine.address ||
    block.predecessors.length === 0 ||
    analysis.profile.arrivals.has(block.address) ||
    block.predecessors.some(({ address, exit }) => exit === 'call' || !routine.blocks.has(address));
  const continuation = (address: number): Block | undefined => {
    const block = routine.blocks.get(address);
    return block === undefined || isEntry(block) ? undefined : block;
  };

  const units: Unit[] = [];
  const heads = new Set([...routine.blocks.values()].filter(isEntry));
  for (const head of heads) {
    const unit = unitAt(head, analysis, localized, continuation);
    const ownWrites = accessesOf(unit.blocks).writes & ~POINTERS;
    units.push({ ...unit, scratch: ownWrites | (routine.bounded ? analysis.liveness.scratch(head) : 0) });
    for (const address of typeof unit.exit === 'number' ? [unit.exit] : successorsOf(unit.exit)) {
      const next = routine.blocks.get(address);
      if (next !== undefined) heads.add(next);
    }
  }
  return units.sort((a, b) => a.head.address - b.head.address);
}

function unitAt(
  head: Block,
  { liveness, listings }: Analysis,
  localized: Localized,
  continuation: (address: number) => Block | undefined,
): Omit<Unit, 'scratch'> {
  const steps: Step[] = [];
  const blocks = new Set<Block>();

  const enteredFromHere = ({ address, predecessors }: Block): boolean =>
    continuation(address) !== undefined && predecessors.every((from) => blocks.has(from));
  for (let block = head; ;) {
    const { body, live } = listings.of(block);
    const hammock = localized(block);
    steps.push(...body);
    blocks.add(block);
    if (hammock === undefined && block.exit !== 'fall') return { head, steps, blocks, exit: block, liveOut: live };

    const arms = [...(hammock?.blocks ?? [])];
    if (hammock !== undefined) steps.push(hammock);
    for (const arm of arms) blocks.add(arm);
    const exit = hammock?.join ?? block.end;
    const next = continuation(exit);
    // Going on past a side entry would be right too, but would copy the code after it, and its RFUOPs.
    const goesOn = next !== undefined && !blocks.has(next) && [next, ...arms].every(enteredFromHere);
    if (!goesOn || sizeOf(steps) + next.length > MAX_UNIT_SIZE) {
      return { head, steps, blocks, exit, liveOut: liveness.before(exit) };
    }
    block = next;
  }
}
