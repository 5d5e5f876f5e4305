/** Keeps only the logic that a result needs, and lets tables of the same inputs share a cell. */
import { signalsOf } from './logic.js';
import { type Block, type Cell, inputsOfCell, type Lut, lutsOf } from './netlist.js';

/** The signals that reach some cell through a channel. */
export function routedSignals(blocks: readonly Block[]): Set<number> {
  const signals = new Set<number>();
  for (const { cells } of blocks)
    for (const cell of cells) for (const signal of inputsOfCell(cell)) signals.add(signal);
  return signals;
}

/** By signal, the block that computes it. */
export function producersOf(blocks: readonly Block[]): Map<number, Block> {
  const producers = new Map<number, Block>();
  for (const block of blocks) {
    for (const cell of block.cells)
      for (const { signal } of lutsOf(cell)) if (signal !== undefined) producers.set(signal, block);
  }
  return producers;
}

/** A chain loses the cells above the last that is read. `whole` gives it as it was. */
export function pruned(blocks: readonly Block[]): { live: Block[]; whole: Map<Block, readonly Cell[]> } {
  const needed = new Set<number | undefined>();
  const live: Block[] = [];
  const whole = new Map<Block, readonly Cell[]>();
  for (const block of [...blocks].reverse()) {
    const cells: Cell[] = [];
    const kept = (lut: Lut | undefined, isForced = false): Lut | undefined =>
      isForced || block.output !== undefined || (lut?.signal !== undefined && needed.has(lut.signal)) ? lut : undefined;
    for (const { f1, f2, carryIn } of [...block.cells].reverse()) {
      const cell = { f1: kept(f1, cells.length > 0), f2: kept(f2), carryIn };
      if (cells.length > 0 || cell.f1 || cell.f2) cells.push(cell);
    }
    if (cells.length === 0) continue;
    for (const cell of cells) for (const signal of inputsOfCell(cell)) needed.add(signal);
    live.push({ ...block, cells: cells.reverse() });
    whole.set(live[live.length - 1], block.cells);
  }
  return { live: live.reverse(), whole };
}

/** Whether two tables fit one cell, which gives them W and X in common and one more input each. */
export function canShare(a: Lut | undefined, b: Lut | undefined): boolean {
  if (a === undefined || b === undefined) return true;
  return a.logic.inputs.length <= 3 && b.logic.inputs.length <= 3 && signalsOf([a.logic, b.logic]).length <= 4;
}

/** A table joins an earlier one that has all its inputs, so that neither has to wait for the other. */
export function paired(blocks: readonly Block[]): Block[] {
  const result: Block[] = [];
  /** By their inputs, the places in `result` of the cells that have room. */
  const open = new Map<string, number>();
  for (const block of blocks) {
    const [{ f1, f2 }] = block.cells;
    const key =
      block.cells.length === 1 && !f1 && f2 && f2.logic.inputs.length <= 3 ? f2.logic.inputs.join() : undefined;
    const partner = key === undefined ? undefined : open.get(key);
    if (key !== undefined && partner !== undefined) {
      result[partner] = { ...result[partner], cells: [{ ...result[partner].cells[0], f1: f2 }] };
      open.delete(key);
      continue;
    }
    if (key !== undefined) open.set(key, result.length);
    result.push(block);
  }
  return result;
}
