/** Cuts the flow graph into functions. */
import { contains, type Elf } from '../../isa/elf.js';
import { Reg } from '../../isa/registers.js';
import { sumOf } from '../../kernel/sum.js';
import { type Block, calleeOf, type Flow } from '../flow.js';
import type { Profile } from '../profile.js';

/** A function, as far as symbols and calls show it. It is what gets copied. */
export interface Routine {
  readonly address: number;
  readonly end: number;
  /** In order of address. */
  readonly blocks: ReadonlyMap<number, Block>;
  /** Instructions that the profile saw in it. */
  readonly weight: number;
  /** Whether a symbol says where it ends. If not, it may be several functions. */
  readonly bounded: boolean;
  /** Whether control may arrive between two of its instructions in a way that the flow graph lacks. */
  readonly open: boolean;
}

export function weightOf(blocks: Iterable<Block>, { counts }: Profile): number {
  return sumOf(blocks, ({ address, length }) => (counts.get(address) ?? 0) * length);
}

/** Whether the program can throw, and so looks return addresses up in its tables. */
export function unwinds(elf: Elf): boolean {
  return (
    elf.sections.some(({ name }) => name.startsWith('.gcc_except_table')) ||
    elf.symbols.some(({ name }) => name.startsWith('_Unwind_'))
  );
}

/** A jump through t0 may be a return from millicode, or a jump table's. */
function mayJumpByTable({ exit, link }: Block): boolean {
  return exit === 'indirect' || (exit === 'return' && link !== Reg.Ra);
}

/** By each block that may jump through a table, its routine's blocks. The flow graph has no edges to the cases. */
export function tableJumpsIn(routines: readonly Routine[]): Map<Block, readonly Block[]> {
  return new Map(
    routines.flatMap((routine) => {
      const blocks = [...routine.blocks.values()];
      return blocks.filter(mayJumpByTable).map((jump) => [jump, blocks] as const);
    }),
  );
}

export function findRoutines(elf: Elf, flow: Flow, profile: Profile): Routine[] {
  const sizes = new Map(elf.symbols.filter((s) => s.isFunction).map(({ address, size }) => [address, size]));
  const groups: Block[][] = [];
  let symbolEnd = 0;
  for (const block of flow.blocks.values()) {
    const { address, predecessors } = block;
    const previous = groups.at(-1)?.at(-1);
    const startsOne =
      previous === undefined ||
      previous.end < address ||
      (address >= symbolEnd &&
        (sizes.has(address) || address === symbolEnd || predecessors.some((from) => calleeOf(from) === address)));
    symbolEnd = Math.max(symbolEnd, address + (sizes.get(address) ?? -address));
    if (startsOne) groups.push([block]);
    else groups[groups.length - 1].push(block);
  }
  const throws = unwinds(elf);
  return groups.map((blocks) => {
    const { address } = blocks[0];
    const { end } = blocks[blocks.length - 1];
    const bounded = contains({ address, size: sizes.get(address) ?? 0 }, end - 1);

    return {
      address,
      end,
      blocks: new Map(blocks.map((block) => [block.address, block])),
      weight: weightOf(blocks, profile),
      bounded,
      open: throws || !bounded || blocks.some(mayJumpByTable),
    };
  });
}
