/** Compilers copy the code after a join into an arm, to save a jump. This finds the join again. */
import { Op } from '../isa/table.js';
import { opposite } from './assembler.js';
import { type Block, successorsOf } from './flow.js';
import type { Line, Listings } from './listing.js';
import type { Routine } from './routines.js';

/** A block that does `own`, and then just what `twin` does. */
export interface Tail {
  readonly own: readonly Line[];
  readonly twin: Block;
  /** Where its copy of that starts. */
  readonly from: number;
  /** Those that only jump on from it. */
  readonly jumps: readonly Block[];
}

export function findTails(routine: Routine, listings: Listings): Map<Block, Tail> {
  /** Past any blocks that only jump. */
  const way = (address: number | undefined, passed: Block[] = []): number | undefined => {
    const block = routine.blocks.get(address ?? -1);
    if (block?.exit !== 'jump' || block.length > 1 || passed.includes(block)) return address;
    passed.push(block);
    return way(block.target, passed);
  };
  /** Equal for blocks that end alike. */
  const endingOf = (block: Block): string | undefined => {
    const { ending, pinned, body } = listings.of(block);
    if (pinned) return undefined;
    if (block.exit === 'fall' || block.exit === 'jump')
      return body.length === 0 ? undefined : String(way(successorsOf(block)[0]));
    if (ending === undefined || (block.exit !== 'branch' && block.exit !== 'return')) return undefined;
    const { op, rs1, rs2 } = ending.instruction;
    if (op === Op.Jalr) return `return ${rs1}`;
    const ways = [way(block.target), way(block.end)];
    return (op < opposite(op) ? [op, rs1, rs2, ...ways] : [opposite(op), rs1, rs2, ...ways.reverse()]).join();
  };
  const textOf = ({ instruction }: Line): string => JSON.stringify({ ...instruction, bytes: undefined });

  const alike = new Map<string, Block[]>();
  for (const block of routine.blocks.values()) {
    const ending = endingOf(block);
    if (ending !== undefined) alike.set(ending, [...(alike.get(ending) ?? []), block]);
  }
  const tails = new Map<Block, Tail>();
  for (const blocks of alike.values()) {
    // The shortest is the likeliest to be the join itself, and of equals the one that most paths reach.
    blocks.sort(
      (a, b) =>
        listings.of(a).body.length - listings.of(b).body.length || b.predecessors.length - a.predecessors.length,
    );
    for (const [index, block] of blocks.entries()) {
      const { body } = listings.of(block);
      const twin = blocks.slice(0, index).findLast((other) => {
        const shared = listings.of(other).body;
        const isSuffix = shared.every((line, at) => textOf(line) === textOf(body[body.length - shared.length + at]));
        return isSuffix && (shared.length < body.length || !tails.has(other));
      });
      if (twin === undefined) continue;
      const jumps: Block[] = [];
      if (block.exit === 'branch') way(block.end, jumps);
      const own = body.slice(0, body.length - listings.of(twin).body.length);
      const from = body.at(own.length)?.address ?? block.last;
      tails.set(block, {
        own,
        twin,
        from,
        jumps: jumps.filter(({ predecessors }) => predecessors.length === 1).slice(0, 1),
      });
    }
  }
  return tails;
}
