/** Sums and comparisons, on the carry tree. */
import { COLUMNS, TOP_COLUMN } from '../array/row.js';
import { type Gate, isConstant, isSame, type Logic, merged, not, ONE, wire, ZERO } from './logic.js';
import { type Cell, CHAIN_DEPTH, fitted, type Lut, type Netlist } from './netlist.js';

/** By bit, from the lowest. */
export type Word = readonly Logic[];

/** By bit, the bits that are to be added there. */
export type Heap = readonly (readonly Logic[])[];

const SUM: Gate = (a, b, c) => a ^ b ^ c;
const MAJORITY: Gate = (a, b, c) => (a & b) | (c & (a | b));
const STILL_EQUAL: Gate = (a, b, c) => c & ~(a ^ b);

interface Ripple {
  readonly a: Word;
  readonly b: Word;
  /** The carry into bit `from`, below which nothing carries. */
  readonly carry: Logic;
  readonly from: number;
  /** Applied twice to the same operands, it must give what it gave once. */
  readonly next: Gate;
  readonly hasSums: boolean;
}

interface Rippled {
  readonly sums: Word;
  readonly carry: Logic;
}

export function equal(netlist: Netlist, a: Word, b: Word): Logic {
  return ripple(netlist, { a, b, carry: ONE, from: 0, next: STILL_EQUAL, hasSums: false }).carry;
}

export function less(netlist: Netlist, a: Word, b: Word, isSigned: boolean): Logic {
  const biased = (word: Word): Word => word.map((bit, i) => (isSigned && i === TOP_COLUMN ? not(bit) : bit));
  const operands = { a: biased(a).map(not), b: biased(b) };
  return ripple(netlist, { ...operands, carry: ZERO, from: 0, next: MAJORITY, hasSums: false }).carry;
}

/** The lowest bit that can carry. It has room for a third operand. */
function firstCarrying(heap: Heap): number {
  return Math.max(
    0,
    heap.findIndex(({ length }) => length > 1),
  );
}

export function fitsOneChain(heap: Heap): boolean {
  const from = firstCarrying(heap);
  return heap.every(({ length }, bit) => length <= (bit === from ? 3 : 2));
}

export function total(netlist: Netlist, given: Heap): Word {
  let heap = given;
  while (!fitsOneChain(heap)) heap = compressed(netlist, heap);
  const from = firstCarrying(heap);
  const [a, b] = [0, 1].map((i) => heap.map((bits) => bits.at(i) ?? ZERO));
  return ripple(netlist, { a, b, carry: heap[from].at(2) ?? ZERO, from, next: MAJORITY, hasSums: true }).sums;
}

/** One of Dadda's stages. A cell is a full adder, and is far quicker than a pass through the carry tree. */
function compressed(netlist: Netlist, heap: Heap): Heap {
  const height = Math.max(...heap.map(({ length }) => length));
  let target = 2;
  while (Math.floor(1.5 * target) < height) target = Math.floor(1.5 * target);
  let carries: Logic[] = [];
  return heap.map((bits, bit) => {
    const waiting = [...bits].sort((a, b) => netlist.depthOf(a) - netlist.depthOf(b));
    const done = carries;
    carries = [];
    while (waiting.length + done.length > target && waiting.length > 1) {
      const [a, b, c = ZERO] = waiting.splice(0, 3);
      const operands = netlist.narrow([a, b, c], 3, bit);
      done.unshift(netlist.build(fitted(SUM, operands, bit)));
      carries.push(netlist.build(fitted(MAJORITY, operands, bit)));
    }
    return [...done, ...waiting].filter((logic) => logic !== ZERO);
  });
}

function ripple(netlist: Netlist, job: Ripple): Rippled {
  return inTables(job) ?? inChains(netlist, job);
}

/** If every carry is a function of so few signals. */
function inTables({ a, b, carry: first, from, next, hasSums }: Ripple): Rippled | undefined {
  const sums = a.slice(0, from);
  let carry = first;
  for (let bit = from; bit < COLUMNS; bit++) {
    const operands = [a[bit], b[bit], carry];
    const out = merged(next, operands, operands.find((operand) => !isConstant(operand))?.home ?? bit);
    if (out === undefined) return undefined;
    if (hasSums) sums.push(fitted(SUM, operands, bit));
    carry = out;
  }
  return { sums, carry };
}

/** A chain ends where its carry is known, so the bytes of a word can have one each. */
function inChains(netlist: Netlist, { a, b, carry: first, from, next, hasSums }: Ripple): Rippled {
  const sums = a.slice(0, from);
  const chains: { cells: Cell[]; column: number }[] = [];
  let cells: Cell[] | undefined;
  let carry = first;
  const lutOf = (logic: Logic): Required<Lut> => {
    const own = {
      ...logic,
      inputs: logic.inputs.filter((signal) => signal !== (cells?.length ? carry.inputs[0] : -1)),
    };
    return { logic, signal: netlist.newSignal(Math.max(netlist.depthOf(own) + CHAIN_DEPTH, netlist.depthOf(carry))) };
  };

  for (let bit = from, repeats = 0; bit < COLUMNS; bit++) {
    const out = cells === undefined ? merged(next, [a[bit], b[bit], carry], bit) : undefined;
    if (out !== undefined && isConstant(out)) {
      if (hasSums) sums.push(netlist.gate(SUM, [a[bit], b[bit], carry], bit));
      carry = out;
      continue;
    }
    const carryIn = cells && carry.inputs[0];
    const operands = cells
      ? [...netlist.narrow([a[bit], b[bit]], 2, bit), carry]
      : netlist.narrow([a[bit], b[bit], carry], 3, bit);
    if (cells === undefined) chains.push({ cells: (cells = []), column: bit });
    // As in the upper bits of values that were sign-extended.
    repeats = carryIn !== undefined && isSame(a[bit], a[bit - 1]) && isSame(b[bit], b[bit - 1]) ? repeats + 1 : 0;

    const sum = fitted(SUM, operands, bit);
    const f2 = hasSums && repeats < 2 && sum.inputs.length > 1 ? lutOf(sum) : undefined;
    if (hasSums) sums.push(f2 ? wire(f2.signal) : repeats < 2 ? sum : sums[bit - 1]);
    const carried = repeats > 0 ? carry : fitted(next, operands, bit);
    if (isConstant(carried)) {
      cells.push({ f2, carryIn });
      [cells, carry] = [undefined, carried];
    } else if (carryIn !== undefined && isSame(carried, carry)) cells.push({ f1: { logic: carry }, f2, carryIn });
    else {
      const f1 = lutOf(carried);
      cells.push({ f1, f2, carryIn });
      carry = wire(f1.signal);
    }
  }
  netlist.blocks.push(...chains);
  return { sums, carry };
}
