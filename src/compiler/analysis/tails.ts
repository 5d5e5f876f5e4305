/** Compilers copy the code after a join into an arm, to save a jump. This finds the join again. */
import type { Elf } from '../../isa/elf.js';
import { type Instruction, Kind, kindOf, Op } from '../../isa/table.js';
import { type Block, type Flow, instructionAt, instructionsIn, recoverFlow, successorsOf } from '../flow.js';
import { opposite } from '../linking/assembler.js';
import type { Profile } from '../profile.js';
import type { Line, Listing, Listings } from './listing.js';
import { findRoutines, type Routine } from './routines.js';

/** A block that does `own`, and then just what `twin` does. */
export interface Tail {
  readonly own: readonly Line[];
  readonly twin: Block;
  /** Where its copy of that starts. */
  readonly from: number;
  /** Those that only jump on from it. */
  readonly jumps: readonly Block[];
}

type Listed = Pick<Listing, 'body' | 'ending'>;

/** Each block is compared with at most this many others. */
const MAX_ALIKE = 24;

/** The flow graph, in which a join starts a block even where it is run only by falling out of an arm. */
export function flowWithJoins(elf: Elf, profile: Profile): Flow {
  const entries = [...profile.arrivals.keys()];
  const flow = recoverFlow(elf, entries, profile.executed);
  const joins = findRoutines(elf, flow, profile).flatMap((routine) => joinsIn(routine, elf));
  return joins.length === 0 ? flow : recoverFlow(elf, [...entries, ...joins], profile.executed);
}

function joinsIn(routine: Routine, elf: Elf): number[] {
  const list = ({ address, last }: Block): Listed => ({
    body: instructionsIn(elf, address, last),
    ending: { address: last, instruction: instructionAt(elf, last) },
  });
  const computes = ({ instruction }: Line): boolean => kindOf(instruction) === Kind.Alu;
  return endingAlike(routine, list).flatMap((group) =>
    group.flatMap(({ body }, index) =>
      group.slice(Math.max(0, index - MAX_ALIKE), index).flatMap(({ block, body: other }) => {
        const length = commonLength(body, other);
        const start = other.length - length;
        const areArms = [...body.slice(0, body.length - length), ...other.slice(0, start)].every(computes);
        // Arms that only compute and then jump meet without this.
        const isNeeded = block.exit === 'branch' || block.exit === 'return' || !other.every(computes);
        return start > 0 && areArms && isNeeded ? (other.at(start)?.address ?? block.last) : [];
      }),
    ),
  );
}

export function findTails(routine: Routine, listings: Listings): Map<Block, Tail> {
  const tails = new Map<Block, Tail>();
  for (const group of endingAlike(routine, (block) => (listings.of(block).pinned ? undefined : listings.of(block)))) {
    for (const [index, { block, body }] of group.entries()) {
      const twin = group.slice(0, index).findLast(({ block: other, body: shared }) => {
        // Without symbols, two returns may be of different functions, whose callers read different registers.
        if (listings.of(block).live & ~listings.of(other).live) return false;
        return commonLength(body, shared) === shared.length && (shared.length < body.length || !tails.has(other));
      });
      if (twin === undefined) continue;
      const jumps: Block[] = [];
      if (block.exit === 'branch') wayOn(routine, block.end, jumps);
      const own = body.slice(0, body.length - twin.body.length);
      tails.set(block, {
        own,
        twin: twin.block,
        from: body.at(own.length)?.address ?? block.last,
        jumps: jumps.filter(({ predecessors }) => predecessors.length === 1).slice(0, 1),
      });
    }
  }
  return tails;
}

/** In each group the shortest is first, being the likeliest to be the join, and of equals the one that most paths reach. */
function endingAlike(
  routine: Routine,
  list: (block: Block) => Listed | undefined,
): { readonly block: Block; readonly body: readonly Line[] }[][] {
  const groups = new Map<string, { block: Block; body: readonly Line[] }[]>();
  for (const block of routine.blocks.values()) {
    const listed = list(block);
    const key = listed && endingOf(routine, block, listed);
    if (listed === undefined || key === undefined) continue;
    const group = groups.get(key) ?? [];
    group.push({ block, body: listed.body });
    groups.set(key, group);
  }
  return [...groups.values()].map((group) =>
    group.sort((a, b) => a.body.length - b.body.length || b.block.predecessors.length - a.block.predecessors.length),
  );
}

/** Equal for blocks that end alike. */
function endingOf(routine: Routine, block: Block, { body, ending }: Listed): string | undefined {
  if (block.exit === 'fall' || block.exit === 'jump')
    return body.length === 0 ? undefined : String(wayOn(routine, successorsOf(block)[0]));
  if (ending === undefined || (block.exit !== 'branch' && block.exit !== 'return')) return undefined;
  const { op, rs1, rs2 } = ending.instruction;
  if (op === Op.Jalr) return `return ${rs1}`;
  const ways = [wayOn(routine, block.target), wayOn(routine, block.end)];
  return (op < opposite(op) ? [op, rs1, rs2, ...ways] : [opposite(op), rs1, rs2, ...ways.reverse()]).join();
}

/** Past any blocks that only jump. */
function wayOn(routine: Routine, address: number | undefined, passed: Block[] = []): number | undefined {
  const block = routine.blocks.get(address ?? -1);
  if (block?.exit !== 'jump' || block.length > 1 || passed.includes(block)) return address;
  passed.push(block);
  return wayOn(routine, block.target, passed);
}

/** Of the longest end that they share. */
function commonLength(a: readonly Line[], b: readonly Line[]): number {
  const fields: readonly (keyof Instruction)[] = ['op', 'rd', 'rs1', 'rs2', 'rs3', 'imm'];
  const agree = (back: number): boolean =>
    fields.every((field) => a[a.length - back].instruction[field] === b[b.length - back].instruction[field]);
  let length = 0;
  while (length < Math.min(a.length, b.length) && agree(length + 1)) length++;
  return length;
}
