/** A routine's small innermost loops. */
import { type Block, successorsOf } from '../flow.js';
import type { Routine } from './routines.js';

export interface Loop {
  /** Every way into the loop that the flow graph has leads here. */
  readonly head: Block;
  /** By address. Without the edges to the head, they have no cycle. */
  readonly blocks: ReadonlyMap<number, Block>;
}

const MAX_BLOCKS = 48;

export function findLoops(routine: Routine): Loop[] {
  const loops = [...routine.blocks.values()].flatMap((head): Loop[] => {
    const blocks = head.predecessors.flatMap((latch) => bodyBehind(latch, head, routine));
    return blocks.length === 0 ? [] : [{ head, blocks: new Map(blocks.map((block) => [block.address, block])) }];
  });
  return loops.filter(isInnermost);
}

/** The blocks between `head` and `latch`; or none, if control can come to `latch` without passing `head`. */
function bodyBehind(latch: Block, head: Block, routine: Routine): Block[] {
  if (!successorsOf(latch).includes(head.address)) return [];
  const body = new Set([head, latch]);
  for (const block of body) {
    if (block === head) continue;
    const isEntered = block.address === routine.address || block.predecessors.length === 0;
    if (isEntered || routine.blocks.get(block.address) !== block || body.size > MAX_BLOCKS) return [];
    for (const before of block.predecessors) body.add(before);
  }
  return [...body];
}

function isInnermost({ head, blocks }: Loop): boolean {
  const done = new Set([head]);
  for (let size = 0; size < done.size;) {
    size = done.size;
    for (const block of blocks.values()) if (block.predecessors.every((before) => done.has(before))) done.add(block);
  }
  return done.size === blocks.size;
}
