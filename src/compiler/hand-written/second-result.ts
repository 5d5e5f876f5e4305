/**
 * Whether a function's callers take a second word from it, in a1. Machine code has no types, and a1 is scratch too, so
 * liveness would refuse most functions: only an instruction that reads the value counts.
 */
import type { Elf } from '../../isa/elf.js';
import { Reg, registerSet } from '../../isa/registers.js';
import { Kind, kindOf } from '../../isa/table.js';
import { type Block, calleeOf, type Flow, instructionAt, successorsOf } from '../flow.js';

export const SECOND = Reg.A0 + 1;
const LAST_ARGUMENT = registerSet([Reg.A0 + 7]);

/** What becomes of the value before its frame ends. */
type Fate = 'read' | 'returned' | 'lost';

/**
 * `pointerCalls` gives the calls through a pointer that may arrive at a block. A variadic function saves every argument
 * register whatever it was passed, which counts only if the value `isLikely` a result.
 */
export function isSecondResultRead(
  elf: Elf,
  flow: Flow,
  entry: Block,
  isLikely: boolean,
  pointerCalls: (block: Block) => readonly Block[],
): boolean {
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
      const own = fateIn(elf, block, isLikely) ?? (block.exit === 'call' ? fateFrom(block.target ?? -1) : undefined);
      if (own === 'read') return (fates.set(start, own), own);
      if (own === 'lost') continue;
      if (block.exit === 'return') fate = 'returned';
      for (const next of successorsOf(block)) if (staysInFrame(flow, block, next)) reached.add(next);
    }
    return (fates.set(start, fate), fate);
  };

  // Back from the function to its calls, and on to the calls of each caller that returns the value in turn.
  const holders = new Set([entry]);
  for (const block of holders) {
    const calls = [...pointerCalls(block), ...block.predecessors.filter((from) => calleeOf(from) === block.address)];
    for (const from of block.predecessors) if (staysInFrame(flow, from, block.address)) holders.add(from);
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
  for (let at = address; at < end;) {
    const instruction = instructionAt(elf, at);
    const { rd, rs1, rs2, bytes } = instruction;
    const isSaved = isVariadic && rs1 !== SECOND && kindOf(instruction) === Kind.Store;
    if (rs1 === SECOND || rs2 === SECOND) return isSaved && !isLikely ? 'lost' : 'read';
    if (rd === SECOND) return 'lost';
    at += bytes;
  }
  return undefined;
}
