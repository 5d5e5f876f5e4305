/** Cells that have their logic, and no place yet. */
import { COLUMNS } from '../array/row.js';
import { MAX_INPUTS } from '../graph.js';
import { type Gate, isConstant, type Logic, merged, not, signalsOf, wire } from './logic.js';

/** The signals below this are bits of the source vector's registers. */
export const FIRST_COMPUTED = MAX_INPUTS * COLUMNS;

export interface Lut {
  readonly logic: Logic;
  /** Undefined if only the next column, the result bus or the CAM reads it. */
  readonly signal?: number;
}

export interface Cell {
  readonly f1?: Lut;
  readonly f2?: Lut;
  /** The signal that comes from the column below, by the carry tree. */
  readonly carryIn?: number;
}

/** Cells that must lie side by side in one row: a lookup table or two, a carry chain, or a result. */
export interface Block {
  readonly cells: readonly Cell[];
  /** Where its first cell should go. */
  column: number;
  /** For a result, which one. Its top cell's F1 may be a flag. */
  readonly output?: number;
  readonly isFlagged?: boolean;
}

/** Rough levels, to tell early signals from late ones. */
const LUT_DEPTH = 1;
export const CHAIN_DEPTH = 4;

export function lutsOf({ f1, f2 }: Cell): Lut[] {
  return f1 && f2 ? [f1, f2] : f1 ? [f1] : f2 ? [f2] : [];
}

/** What must be routed to a cell. */
export function inputsOfCell(cell: Cell): number[] {
  return signalsOf(lutsOf(cell).map(({ logic }) => logic)).filter((signal) => signal !== cell.carryIn);
}

/** Logic stays unbuilt, and merges into what uses it, for as long as it fits one table. */
export class Netlist {
  /** Each comes after those that it reads. */
  readonly blocks: Block[] = [];
  private readonly depths: number[] = new Array<number>(FIRST_COMPUTED).fill(0);
  private readonly built = new Map<string, number>();

  constructor(private readonly lutInputs: number) {}

  depthOf({ inputs }: Logic): number {
    let depth = 0;
    for (const signal of inputs) depth = Math.max(depth, this.depths[signal]);
    return depth;
  }

  newSignal(depth: number): number {
    return this.depths.push(depth) - 1;
  }

  /** The same function, of one signal at most. */
  build(logic: Logic): Logic {
    if (logic.inputs.length <= 1) return logic;
    if (logic.table & 1) return not(this.build(not(logic)));
    const key = `${logic.table} ${logic.inputs.join()}`;
    let signal = this.built.get(key);
    if (signal === undefined) {
      this.built.set(key, (signal = this.newSignal(this.depthOf(logic) + LUT_DEPTH)));
      this.blocks.push({ cells: [{ f2: { logic, signal } }], column: logic.home || 0 });
    }
    return wire(signal);
  }

  /** One signal is cheaper to move than several, so logic is built before it is shifted. */
  arrived(logic: Logic, column: number): Logic {
    return Math.abs(logic.home - column) > 1 ? this.build(logic) : logic;
  }

  gate(gate: Gate, operands: readonly Logic[], column: number): Logic {
    const varying = operands.filter((operand) => !isConstant(operand));
    const whole = varying.length <= 1 && merged(gate, operands, varying.at(0)?.home ?? column);
    return whole || fitted(gate, this.narrow(operands, this.lutInputs, column), column);
  }

  /** Builds the operands that make the least delay, and then the fewest, until they have `limit` signals between them. */
  narrow(given: readonly Logic[], limit: number, column: number): readonly Logic[] {
    const operands = given.map((operand) => this.arrived(operand, column));
    if (signalsOf(operands).length <= limit) return operands;
    let [best, least] = [0, Infinity];
    for (let subset = 1; subset < 1 << operands.length; subset++) {
      const built = operands.filter((operand, i) => (subset >> i) & 1 && operand.inputs.length > 1);
      const signals = signalsOf(operands.filter((operand) => !built.includes(operand))).length + built.length;
      if (signals > limit) continue;
      const depths = operands.map((operand) => this.depthOf(operand) + (built.includes(operand) ? LUT_DEPTH : 0));
      const cost = 64 * Math.max(...depths) + 8 * built.length + signals;
      if (cost < least) [best, least] = [subset, cost];
    }
    return operands.map((operand, i) => ((best >> i) & 1 ? this.build(operand) : operand));
  }
}

/** For operands that are known to fit one table. */
export function fitted(gate: Gate, operands: readonly Logic[], column: number): Logic {
  const logic = merged(gate, operands, column);
  if (logic === undefined) throw new Error('a table has too many inputs');
  return logic;
}
