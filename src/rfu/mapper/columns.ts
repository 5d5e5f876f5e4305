/** Where each block should lie, so that signals travel least. */
import { COLUMNS } from '../array/row.js';
import type { Design, Signal } from './design.js';

/** A result pulls a little more than one operand, so a sum with a constant lies where it is needed. */
const READER_PULL = 1.1;
const FULL_PULL_READERS = 4;
const SWEEPS = 3;

/** Tells `pull` of each column that would spare one of a block's signals its journey, and how much that counts. */
export function forEachPull(design: Design, block: number, pull: (column: number, weight: number) => void): void {
  const shareOf = ({ readers }: Signal): number => Math.min(1, FULL_PULL_READERS / readers.length);
  design.inputs[block].forEach((inputs, cell) => {
    for (const signal of inputs) pull(design.sourceColumn(signal) - cell, shareOf(signal));
    for (const signal of design.outputs[block][cell]) {
      const weight = READER_PULL / signal.readers.length / design.outputs[block][cell].length;
      for (const reader of signal.readers) pull(design.columnOf(reader) - cell, weight);
    }
  });
}

/** Moves each block in turn to the weighted median of its neighbours. */
export function settleColumns(design: Design): void {
  const { blocks } = design;
  const weights = new Float64Array(COLUMNS);
  for (let sweep = 0, hasMoved = true; sweep < SWEEPS && hasMoved; sweep++) {
    hasMoved = false;
    blocks.forEach((block, index) => {
      const last = COLUMNS - block.cells.length;
      if (last === 0) return;
      let total = 0;
      weights.fill(0);
      forEachPull(design, index, (column, weight) => {
        weights[Math.max(0, Math.min(last, column))] += weight;
        total += weight;
      });
      let column = 0;
      // Where the pulls balance over a stretch, it stays as near as it can to where it was.
      for (let below = weights[0]; below < total / 2 + (column < block.column ? 1e-9 : -1e-9) && column < last;) {
        below += weights[++column];
      }
      hasMoved ||= column !== block.column;
      block.column = column;
    });
  }
}
