/** What instructions compute, as expressions in the array's operators, and the graph of one. */
import { DEFINITIONS, type Instruction, isBitManipulation, Op } from '../isa/table.js';
import { type Graph, type GraphNode, inputsOf, keyOf, type Operator } from '../rfu/graph.js';
import { bitOperation, type Words } from './bit-operations.js';

/** A graph's node that holds its operands. */
export interface Term extends Omit<GraphNode, 'args'> {
  readonly args: readonly Term[];
}

// prettier-ignore
export const OPERATORS = new Map<Op, Operator>([
  [Op.Add, 'add'], [Op.Sub, 'sub'], [Op.And, 'and'], [Op.Or, 'or'], [Op.Xor, 'xor'], [Op.Slt, 'lt'], [Op.Sltu, 'ltu'],
  [Op.Addi, 'add'], [Op.Andi, 'and'], [Op.Ori, 'or'], [Op.Xori, 'xor'], [Op.Slti, 'lt'], [Op.Sltiu, 'ltu'],
  [Op.Slli, 'shl'], [Op.Srli, 'shr'], [Op.Srai, 'sra'],
  [Op.Beq, 'eq'], [Op.Bne, 'eq'], [Op.Blt, 'lt'], [Op.Bge, 'lt'], [Op.Bltu, 'ltu'], [Op.Bgeu, 'ltu'],
]);
export const NEGATED = new Set([Op.Bne, Op.Bge, Op.Bgeu]);

export function constant(value: number): Term {
  return { op: 'const', args: [], value: value | 0 };
}

function operatorOf(op: Op): Operator {
  const operator = OPERATORS.get(op);
  if (operator === undefined) throw new Error('an RFUOP holds something that the array cannot compute');
  return operator;
}

const TERMS: Words<Term> = {
  constant,
  binary: (op, a, b) => {
    const isFolded = a.op === 'const' && b.op === 'const' && (op === 'sub' || op === 'xor');
    return isFolded ? constant(op === 'sub' ? a.value - b.value : a.value ^ b.value) : binary(op, a, b);
  },
  shift: (op, a, count) => {
    if (count.op !== 'const') throw new Error('an RFUOP shifts by a variable');
    return a.op === 'const' && op === 'shl'
      ? constant(a.value << count.value)
      : { op, args: [a], value: count.value & 31 };
  },
  select: (...args) => ({ op: 'select', args, value: 0 }),
};

/** What a mappable instruction makes of its two registers. */
export function termOf({ op, imm }: Instruction, a: Term, b: Term): Term {
  if (op === Op.Lui) return constant(imm);
  if (isBitManipulation(op)) return bitOperation(op, a, DEFINITIONS[op].format === 'shift' ? constant(imm) : b, TERMS);
  if (op >= Op.Slli && op <= Op.Srai) return { op: operatorOf(op), args: [a], value: imm };
  return binary(operatorOf(op), a, op <= Op.Andi ? constant(imm) : b);
}

/** A branch is taken if this holds, or for those in `NEGATED` if it does not. */
export function conditionOf(branch: Op, a: Term, b: Term): Term {
  return binary(operatorOf(branch), a, b);
}

/** Moves and loads of constants are spelled as adds, but need no adder. */
function binary(op: Operator, a: Term, b: Term): Term {
  if (op === 'add' && a.op === 'const' && b.op === 'const') return constant(a.value + b.value);
  if (op === 'add' && a.op === 'const' && a.value === 0) return b;
  if (op === 'add' && b.op === 'const' && b.value === 0) return a;
  return { op, args: [a, b], value: 0 };
}

/** Gives equal terms one object. */
export class TermTable {
  private readonly numbers = new Map<Term, number>();
  private readonly known = new Map<string, Term>();

  of(given: Term): Term {
    if (this.numbers.has(given)) return given;
    const args = given.args.map((arg) => this.of(arg));
    const term = given.op === 'add' ? binary('add', args[0], args[1]) : { ...given, args };
    const key = keyOf({ ...term, args: term.args.map((arg) => this.numbers.get(arg) ?? 0) });
    const found = this.known.get(key) ?? term;
    this.known.set(key, found);
    if (!this.numbers.has(found)) this.numbers.set(found, this.numbers.size);
    return found;
  }
}

export function inputsIn(term: Term): number[] {
  return inputsOf(flatten(term));
}

/** Numbers the nodes depth first, so that the order of the original instructions leaves no mark. */
export function flatten(result: Term): Graph {
  const graph: GraphNode[] = [];
  const indices = new Map<Term | string, number>();
  const visit = (term: Term): number => {
    const seen = indices.get(term);
    if (seen !== undefined) return seen;
    const { op, value, entries } = term;
    const node = { op, args: term.args.map(visit), value, ...(entries && { entries }) };
    const key = keyOf(node);
    const index = indices.get(key) ?? graph.push(node) - 1;
    indices.set(key, index).set(term, index);
    return index;
  };
  visit(result);
  return graph;
}
