/**
 * Whether a function's callers take a second word from it, in a1. Machine code has no types, and a1 is scratch too, so
 * liveness would refuse most functions: only an instruction that reads the value counts.
 */
import type { Elf } from '../../isa/elf.js';
import { Reg, registerSet } from '../../isa/registers.js';
import { Kind, kindOf } from '../../isa/table.js';
import { type Routine, tableJumpsIn } from '../analysis/routines.js';
import { type Block, calleeOf, type Flow, instructionsIn, successorsOf } from '../flow.js';

const LAST_ARGUMENT = registerSet([Reg.A7]);

/** What becomes of the value before its frame ends. */
type Fate = 'read' | 'returned' | 'lost';

interface Callers {
  readonly elf: Elf;
  readonly flow: Flow;
  readonly routines: readonly Routine[];
  /** The calls through a pointer that may arrive at a block. */
  readonly pointerCalls: (block: Block) => readonly Block[];
}

/**
 * A variadic function saves every argument register whatever it was passed, and an unknown one may read any. Those count
 * only if the value `isLikely` a result.
 */
export function isSecondResultRead(
  { elf, flow, routines, pointerCalls }: Callers,
  entry: Block,
  isLikely: boolean,
): boolean {
  // A jump table's cases show as the blocks to which nothing else leads.
  const cases = new Map(
    [...tableJumpsIn(routines)].map(([jump, [, ...rest]]) => [
      jump,
      rest.filter(({ predecessors }) => predecessors.length === 0),
    ]),
  );
  const fates = new Map<number, Fate>();
  const fateFrom = (start: number): Fate => {
    const known = fates.get(start);
    if (known !== undefined) return known;
    fates.set(start, 'lost');
    let fate: Fate = 'lost';
    const reached = new Set([start]);
    for (const address of reached) {
      const block = flow.blocks.get(address);
      if (block === undefined) continue;
      const own = fateIn(elf, block, isLikely) ?? fateBeyond(block);
      if (own === 'read') return (fates.set(start, own), own);
      if (own === 'lost') continue;
      if (block.exit === 'return') fate = 'returned';
      for (const next of successorsOf(block)) if (staysInFrame(flow, block, next)) reached.add(next);
      for (const next of cases.get(block) ?? []) reached.add(next.address);
    }
    return (fates.set(start, fate), fate);
  };
  /** In the function that a block calls, or leaves for by a pointer. */
  const fateBeyond = (block: Block): Fate | undefined => {
    const { exit, target } = block;
    if (exit === 'call' && target !== undefined) return fateFrom(target);
    const isUnknown = exit === 'call' || (exit === 'indirect' && cases.get(block)?.length === 0);
    return isUnknown ? (isLikely ? 'read' : 'lost') : undefined;
  };

  // Back from the function to its calls, and on to the calls of each caller that returns the value in turn.
  const holders = new Set([entry]);
  for (const block of holders) {
    const calls = [...pointerCalls(block), ...block.predecessors.filter((from) => calleeOf(from) === block.address)];
    for (const from of block.predecessors) if (staysInFrame(flow, from, block.address)) holders.add(from);
    for (const [jump, own] of cases) if (own.includes(block)) holders.add(jump);
    for (const call of calls.filter((own) => staysInFrame(flow, own, own.end))) {
      const fate = fateFrom(call.end);
      if (fate === 'read') return true;
      if (fate === 'returned') holders.add(call);
    }
  }
  return false;
}

/** A call that does not return, as of `abort`, does not lead on into the next function. */
export function staysInFrame({ functionEdges }: Flow, from: Block, to: number): boolean {
  const isJump = from.exit !== 'call' && from.target === to;
  return isJump || (successorsOf(from).includes(to) && !functionEdges.has(to));
}

function fateIn(elf: Elf, { address, end, reads, exit }: Block, isLikely: boolean): Fate | undefined {
  const isVariadic = exit !== 'system' && (reads & LAST_ARGUMENT) !== 0;
  for (const { instruction } of instructionsIn(elf, address, end)) {
    const { rd, rs1, rs2 } = instruction;
    const isSaved = isVariadic && rs1 !== Reg.A1 && kindOf(instruction) === Kind.Store;
    if (rs1 === Reg.A1 || rs2 === Reg.A1) return isSaved && !isLikely ? 'lost' : 'read';
    if (rd === Reg.A1) return 'lost';
  }
  return undefined;
}
