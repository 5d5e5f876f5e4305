/** The jumps that lead from the old code into the copy. The rest of the old code stays valid, so a missing one is only slow. */
import type { Elf } from '../../isa/elf.js';
import { encode } from '../../isa/encode.js';
import { Op } from '../../isa/table.js';
import { type Block, calleeOf, type Flow, instructionAt, successorsOf } from '../flow.js';
import type { Plan } from '../planning/plan.js';
import type { Profile } from '../profile.js';
import { type Assembled, jump } from './assembler.js';
import { type Copy, functionCall, type Rewrite } from './copy.js';
import type { Site } from './site.js';

export interface Ground {
  readonly elf: Elf;
  readonly flow: Flow;
  readonly profile: Profile;
  readonly site: Site;
  /** Whether the code at an address is known never to change. */
  readonly isConstant: (address: number) => boolean;
}

/** The new word for each patched address. */
export function patchesFor(
  { elf, flow, profile, site, isConstant }: Ground,
  rewrites: readonly Rewrite[],
  copy: Copy,
  { addresses }: Assembled,
): Map<number, number> {
  const patches = new Map<number, number>();
  const endings = new Map(copy.endings);
  const patch = (address: number, item: number | undefined, rd = 0): boolean => {
    const covers = (other: number): boolean => copy.pinned.has(other) || patches.has(other);
    if (item === undefined || covers(address) || covers(address + 2) || patches.has(address - 2)) return false;
    patches.set(address, encode(jump(addresses[item] - address, rd)));
    return true;
  };
  const isWhole = (address: number): boolean =>
    instructionAt(elf, address).bytes === 4 && !profile.executed.has(address + 2);
  const ran = ({ address }: Block): boolean => profile.executed.has(address);

  /** A compressed call has no room for an RFUOP. */
  const needsCopy = ({ calls, unit: { exit } }: Plan): boolean =>
    calls.length > 0 ||
    (typeof exit !== 'number' && copy.functionIds.has(calleeOf(exit) ?? -1) && ran(exit) && !isWhole(exit.last));

  for (const { routine, plans, prefetches, packed = [] } of rewrites) {
    const isPacked = ({ unit }: Plan): boolean => packed.some(({ loop }) => loop.head === unit.head);
    // Over a compressed instruction, the patch takes part of the next one too, so nothing may ever jump to that.
    const patchHead = ({ address, end }: Block): boolean =>
      (isWhole(address) || (!routine.open && end >= address + 4 && !flow.blocks.has(address + 2))) &&
      patch(address, copy.labels.get(address));
    const missed = plans.filter((plan) => (needsCopy(plan) || isPacked(plan)) && !patchHead(plan.unit.head));
    if (missed.length === 0 && prefetches === undefined) continue;
    for (const { unit } of plans.filter((plan) => ran(plan.unit.head))) {
      const { head, exit } = unit;
      patchHead(head);
      if (typeof exit !== 'number' && exit.exit === 'branch' && isWhole(exit.last)) {
        patch(exit.last, endings.get(exit.last));
      }
    }
  }

  const copied = new Set(rewrites.flatMap(({ routine }) => [...routine.blocks.values()]));
  for (const { routine } of rewrites) {
    // Only calls that ran are known to be code, and not data that looks like it.
    for (const caller of flow.blocks.get(routine.address)?.predecessors.filter(ran) ?? []) {
      const { last, target } = caller;
      const { op, rd } = instructionAt(elf, last);
      const isDirect = (op === Op.Jal || op === Op.Jalr) && target === routine.address && isWhole(last);
      if (isDirect && !copied.has(caller) && site.reaches(last) && isConstant(last)) {
        patch(last, copy.labels.get(target), rd);
      }
    }
  }

  for (const [address, id] of copy.functionIds) {
    const entry = flow.blocks.get(address);
    // A function of one compressed instruction has no room for a jump: the rest of it would fall on the next function.
    const goesOn = entry !== undefined && successorsOf(entry).includes(address + 2);
    const hasRoom = (entry?.end !== address + 2 || goesOn) && !flow.functionEdges.has(address + 2);
    if (hasRoom) patch(address, copy.labels.get(address));
    for (const { last } of entry?.predecessors.filter((caller) => ran(caller) && calleeOf(caller) === address) ?? []) {
      const isCovered = [last - 2, last, last + 2].some((other) => patches.has(other));
      if (isWhole(last) && isConstant(last) && !isCovered) patches.set(last, encode(functionCall(id)));
    }
  }
  return patches;
}
