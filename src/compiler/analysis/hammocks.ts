/** Finds the branches that control localization can turn into selects. */
import { Reg } from '../../isa/registers.js';
import { Kind, kindOf, Op } from '../../isa/table.js';
import { sumOf } from '../../kernel/sum.js';
import type { Block } from '../flow.js';
import type { Line, Listings } from './listing.js';
import type { Routine } from './routines.js';
import { findTails, type Tail } from './tails.js';

/** A branch whose arms only compute, and meet again at `join` or at a copy of it. An arm that both ways share appears in both. */
export interface Hammock {
  readonly branch: Line;
  readonly taken: readonly Step[];
  readonly notTaken: readonly Step[];
  readonly join: number;
  /** Between the branch and the join. */
  readonly blocks: ReadonlySet<Block>;
  /** Those of them that end in a copy of a join. */
  readonly tails: ReadonlyMap<Block, Tail>;
  /** Instructions in all its paths, the shared ones counted each time. */
  readonly size: number;
}

export type Step = Line | Hammock;

const MAX_SIZE = 160;
const MAX_STRIDES = 24;
const MAX_DEPTH = 100;

/** These shift by a register or gather a word's bits, which takes the array many rows and the processor one cycle. */
// prettier-ignore
const TOO_LARGE = new Set([
  Op.Sll, Op.Srl, Op.Sra, Op.Rol, Op.Ror, Op.Bclr, Op.Bext, Op.Binv, Op.Bset, Op.Clz, Op.Ctz, Op.Cpop, Op.OrcB,
]);

/** Whether the array can do it: adds, logic, comparisons, selects and shifts by a constant. */
export function isMappable({ instruction }: Line): boolean {
  return kindOf(instruction) === Kind.Alu && instruction.rd !== Reg.Zero && !TOO_LARGE.has(instruction.op);
}

/** Whether it can run when the original would not have. If the array cannot do it, it stays an instruction. */
export function isHarmless(line: Line): boolean {
  const kind = kindOf(line.instruction);
  return (kind === Kind.Alu || kind === Kind.Multiply) && line.instruction.rd !== Reg.Zero;
}

export function isHammock(step: Step): step is Hammock {
  return 'branch' in step;
}

export function sizeOf(steps: readonly Step[]): number {
  return sumOf(steps, (step) => (isHammock(step) ? step.size : 1));
}

/** A block, with the hammock that ends it, and the one place where it leads. */
interface Stride {
  readonly steps: readonly Step[];
  readonly blocks: readonly Block[];
  readonly next: number;
}

/** The routine's hammocks, by the block that their branch ends. */
export function findHammocks(routine: Routine, listings: Listings): Map<Block, Hammock> {
  const found = new Map<Block, Hammock>();
  // A block is marked before its arms are followed, so a loop back to it ends there and makes no hammock.
  const tried = new Set<Block>();
  const tails = findTails(routine, listings);

  const strideFrom = (address: number, depth: number): Stride | undefined => {
    const block = routine.blocks.get(address);
    if (block === undefined) return undefined;
    const { body, pinned } = listings.of(block);
    const tail = tails.get(block);
    if (tail?.own.every(isHarmless))
      return { steps: tail.own, blocks: [block, ...tail.jumps], next: tail.twin.address };
    if (pinned || !body.every(isHarmless)) return undefined;
    if (block.exit === 'fall') return { steps: body, blocks: [block], next: block.end };
    if (block.exit === 'jump') return { steps: body, blocks: [block], next: block.target ?? block.end };
    const inner = hammockOf(block, depth + 1);
    return inner && { steps: [...body, inner], blocks: [block, ...inner.blocks], next: inner.join };
  };

  /** The places that every path from `start` passes, and the strides between them. */
  const trailFrom = (start: number, depth: number): { places: number[]; strides: Stride[] } => {
    const places = [start];
    const strides: Stride[] = [];
    while (strides.length < MAX_STRIDES) {
      const stride = strideFrom(places[strides.length], depth);
      if (stride === undefined || places.includes(stride.next)) break;
      strides.push(stride);
      places.push(stride.next);
    }
    return { places, strides };
  };

  const hammockOf = (block: Block, depth: number): Hammock | undefined => {
    if (tried.has(block) || block.exit !== 'branch' || depth > MAX_DEPTH) return found.get(block);
    tried.add(block);
    const branch = listings.of(block).ending;
    if (branch === undefined || block.target === undefined) return undefined;
    const trails = [trailFrom(block.target, depth), trailFrom(block.end, depth)];
    const join = trails[0].places.find((place) => trails[1].places.includes(place));
    if (join === undefined) return undefined;
    const arms = trails.map(({ places, strides }) => strides.slice(0, places.indexOf(join)));
    const [taken, notTaken] = arms.map((arm) => arm.flatMap(({ steps }) => steps));
    const size = 1 + sizeOf(taken) + sizeOf(notTaken);
    const blocks = new Set(arms.flat().flatMap((stride) => stride.blocks));
    const own = new Map([...tails].filter(([copy]) => blocks.has(copy)));
    if (size <= MAX_SIZE) found.set(block, { branch, taken, notTaken, join, blocks, tails: own, size });
    return found.get(block);
  };

  for (const block of [...routine.blocks.values()].reverse()) hammockOf(block, 0);
  return found;
}
