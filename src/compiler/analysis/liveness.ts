/**
 * Which registers matter where. Direct calls are followed into the callee and back, because libgcc, -msave-restore and
 * -fipa-ra all depart from the ABI. The ABI is assumed only for what an indirect transfer takes from a caller, and for
 * what a function returns beyond the registers that its callers' own instructions read.
 */
import { Reg, type RegisterSet, registerSet } from '../../isa/registers.js';
import { ARGUMENTS, type Block, type Flow, successorsOf } from '../flow.js';
import { type Routine, tableJumpsIn } from './routines.js';

const ALL = ~1;
/** sp, gp and tp. */
export const POINTERS = registerSet([2, 3, 4]);
const SAVED = POINTERS | registerSet([8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]);
/** t2 is the static chain. A tail call passes on ra. */
const PASSED = SAVED | ARGUMENTS | registerSet([Reg.Ra, 7]);
/** t3 to t6, in which clang passes more arguments to a function that is only called directly. */
const PASSED_DIRECTLY = registerSet([28, 29, 30, 31]);
const RETURNED = SAVED | registerSet([Reg.A0, Reg.A1]);

export interface Liveness {
  /** Live at the start of the block at `address`. */
  before(address: number): RegisterSet;
  /** Live once the block's last instruction has run. */
  after(block: Block): RegisterSet;
  /** Registers that its function writes anyway from this block on, so that no caller can count on them. */
  scratch(block: Block): RegisterSet;
  /** An unwinder calls through pointers, so a callee that can reach no such call cannot throw. */
  mayUnwind(callee: number | undefined): boolean;
}

type Lookup = (address: number | undefined) => RegisterSet;

export function analyseLiveness({ blocks, functionEdges }: Flow, routines: readonly Routine[]): Liveness {
  const backward = (transfer: (block: Block, self: Lookup) => RegisterSet): Lookup =>
    solve(blocks, ({ predecessors }) => predecessors, transfer);
  const union = (block: Block, sets: Lookup): RegisterSet => successorsOf(block).reduce((all, a) => all | sets(a), 0);
  const leaves = ({ exit }: Block): boolean => exit === 'return' || exit === 'indirect' || exit === 'stop';

  /** What can reach the frame's return unwritten. */
  const survives = backward((block, self) => {
    const after = block.exit === 'call' ? self(block.target) & self(block.end) : union(block, self);
    return (leaves(block) ? ALL : after) & ~block.writes;
  });
  const across = (block: Block, sets: Lookup): RegisterSet =>
    union(block, sets) & (block.exit === 'call' ? survives(block.target) : ALL);

  const tableJumps = tableJumpsIn(routines);
  /** By block: its predecessors, and the jumps of which it may be a case. */
  const leadingTo = new Map([...blocks.values()].map((block) => [block, [...block.predecessors]]));
  for (const [jump, own] of tableJumps) for (const block of own) leadingTo.get(block)?.push(jump);
  /** A case may start in the middle of a block, just after a write. */
  const casesRead = (jump: Block, sets: Lookup): RegisterSet =>
    (tableJumps.get(jump) ?? []).reduce((all, { address, writes }) => all | sets(address) | writes, 0) &
    PASSED_DIRECTLY;
  const readBeyond = (block: Block, sets: Lookup): RegisterSet => {
    if (block.exit === 'call') return calleeReads(block, sets);
    return leaves(block) && !returnsThroughRa(block) ? PASSED | casesRead(block, sets) : 0;
  };

  /** What may be read before the frame returns, callees included. */
  const used = solve(
    blocks,
    (block) => leadingTo.get(block) ?? [],
    (block, self) => block.reads | ((readBeyond(block, self) | across(block, self)) & ~block.writes),
  );
  const readDirectly = backward((block, self) => block.reads | (across(block, self) & ~block.writes));

  /** What the callers of a block's frame read after it returns. */
  const awaited = solve(
    blocks,
    (block) => [...successorsOf(block), block.target].flatMap((address) => blocks.get(address ?? -1) ?? []),
    (block, self) =>
      block.predecessors.reduce((all, from) => {
        if (from.exit !== 'call' || from.target !== block.address) return all | self(from.address);
        return all | readDirectly(from.end) | (survives(from.end) & self(from.address));
      }, 0),
  );

  const after = (block: Block, live: Lookup): RegisterSet => {
    if (returnsThroughRa(block)) return RETURNED | awaited(block.address);
    if (leaves(block)) return ALL;
    return across(block, live) | (block.exit === 'call' ? calleeReads(block, used) : 0);
  };
  const live = backward((block, self) => block.reads | (after(block, self) & ~block.writes));
  // A path that never runs may fall off the end of its function, as one does after a call that never returns.
  const written = backward((block, self) => {
    const inside = successorsOf(block).filter((address) => blocks.has(address) && !functionEdges.has(address));
    return inside.reduce((all, address) => all | self(address), block.writes);
  });
  const goesAnywhere = backward((block, self) => {
    if (block.exit === 'indirect') return ALL;
    return union(block, self) | (block.exit === 'call' ? self(block.target) : 0);
  });
  return {
    before: live,
    after: (block) => after(block, live),
    scratch: (block) => written(block.address) & ~POINTERS,
    mayUnwind: (callee) => goesAnywhere(callee) !== 0,
  };
}

function calleeReads({ target }: Block, used: Lookup): RegisterSet {
  return target === undefined ? PASSED : used(target);
}

function returnsThroughRa({ exit, link }: Block): boolean {
  return exit === 'return' && link === Reg.Ra;
}

/** The least fixed point. An address that starts no block stands for unknown code, and gives every register. */
function solve(
  blocks: ReadonlyMap<number, Block>,
  dependents: (block: Block) => readonly Block[],
  transfer: (block: Block, self: Lookup) => RegisterSet,
): Lookup {
  const sets = new Map([...blocks.keys()].map((address) => [address, 0]));
  const self: Lookup = (address) => sets.get(address ?? -1) ?? ALL;
  // A set visits what is added while it is being iterated.
  const pending = new Set([...blocks.values()].reverse());
  for (const block of pending) {
    pending.delete(block);
    const set = transfer(block, self);
    if (set === sets.get(block.address)) continue;
    sets.set(block.address, set);
    for (const dependent of dependents(block)) pending.add(dependent);
  }
  return self;
}
