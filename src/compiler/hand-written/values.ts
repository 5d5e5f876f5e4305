/** Symbolic words. What is known of their bits is kept, so that loop counters stay constants and an index has a range. */
import type { Operator } from '../../rfu/graph.js';
import type { Term } from '../terms.js';

export interface Value extends Term {
  readonly args: readonly Value[];
  /** The bits that are sure to be 1, and those that may be. */
  readonly ones: number;
  readonly possible: number;
  readonly depth: number;
  /** For a constant, the variable that a branch has shown to equal it. */
  readonly standsFor?: Value;
}

/** Why a function cannot be an RFUOP. It follows "it". */
export class Unmappable extends Error {}

/** Far more than any array holds, and still within the stack. */
const MAX_DEPTH = 600;

export const isKnown = ({ op }: Value): boolean => op === 'const';

export function constant(value: number): Value {
  return { op: 'const', args: [], value: value | 0, ones: value | 0, possible: value | 0, depth: 0 };
}

export function input(register: number): Value {
  return { op: 'input', args: [], value: register, ones: 0, possible: -1, depth: 0 };
}

function node(op: Operator, args: readonly Value[], ones: number, possible: number, value = 0): Value {
  if (ones === possible) return constant(ones);
  const depth = 1 + Math.max(...args.map((arg) => arg.depth));
  if (depth > MAX_DEPTH) throw new Unmappable(`has a chain of more than ${MAX_DEPTH} operations`);
  return { op, args, value, ones, possible, depth };
}

/** All the bits up to the highest of a number. */
export function maskUpTo(max: number): number {
  return max >= 2 ** 31 ? -1 : 2 ** (32 - Math.clz32(max)) - 1;
}

export function shift(op: 'shl' | 'shr' | 'sra', a: Value, count: number): Value {
  const move = (word: number): number =>
    op === 'shl' ? word << count : op === 'shr' ? (word >>> count) | 0 : word >> count;
  return count === 0 ? a : node(op, [a], move(a.ones), move(a.possible), count);
}

export function binary(op: Operator, a: Value, b: Value): Value {
  if (op === 'sub' && isKnown(b)) return binary('add', a, constant(-b.value));
  if (isKnown(a) && !isKnown(b) && op !== 'sub' && op !== 'lt' && op !== 'ltu') return binary(op, b, a);
  const known = isKnown(a) && isKnown(b);
  switch (op) {
    case 'and':
      return (a.possible & ~b.ones) === 0 ? a : node(op, [a, b], a.ones & b.ones, a.possible & b.possible);
    case 'or':
      return b.possible === 0 ? a : node(op, [a, b], a.ones | b.ones, a.possible | b.possible);
    case 'xor': {
      const ones = (a.ones & ~b.possible) | (b.ones & ~a.possible);
      return b.possible === 0 ? a : node(op, [a, b], ones, (a.possible | b.possible) & ~(a.ones & b.ones));
    }
    case 'add': {
      if (known) return constant(a.value + b.value);
      if ((a.possible & b.possible) === 0) return binary('or', a, b);
      if (isKnown(b) && a.op === 'add' && isKnown(a.args[1])) return binary(op, a.args[0], binary(op, a.args[1], b));
      const either = a.possible | b.possible;
      return node(op, [a, b], 0, maskUpTo((a.possible >>> 0) + (b.possible >>> 0)) & -(either & -either));
    }
    case 'sub':
      return node(op, [a, b], 0, -1);
    default:
      if (!known) return node(op, [a, b], 0, 1);
      return constant(
        +(op === 'eq' ? a.value === b.value : op === 'lt' ? a.value < b.value : a.value >>> 0 < b.value >>> 0),
      );
  }
}

export function select(when: Value, a: Value, b: Value): Value {
  if (when.ones !== 0 || a === b) return a;
  return when.possible === 0 ? b : node('select', [when, a, b], a.ones & b.ones, a.possible | b.possible);
}

export function table(index: Value, entries: readonly number[]): Value {
  const own = node(
    'table',
    [index],
    entries.reduce((a, b) => a & b),
    entries.reduce((a, b) => a | b),
  );
  return isKnown(own) ? own : { ...own, entries };
}

/** By a count that is not known: a table for a constant, and else a stage for each bit of the count. */
export function shiftBy(op: 'shl' | 'shr' | 'sra', a: Value, count: Value): Value {
  if (isKnown(count)) return shift(op, a, count.value & 31);
  if (isKnown(a))
    return table(
      count,
      Array.from({ length: 32 }, (_, n) => shift(op, a, n).value),
    );
  return [1, 2, 4, 8, 16].reduce((word, n) => select(binary('and', count, constant(n)), shift(op, word, n), word), a);
}

/** A sum of shifts, for a factor that is constant or has few bits. */
export function product(a: Value, b: Value): Value {
  const bitsOf = ({ possible }: Value): number[] => [...Array(32).keys()].filter((bit) => (possible >> bit) & 1);
  if (isKnown(a) && isKnown(b)) return constant(Math.imul(a.value, b.value));
  if (isKnown(a) || (!isKnown(b) && bitsOf(a).length < bitsOf(b).length)) return product(b, a);
  if (!isKnown(b) && bitsOf(b).length > 8) throw new Unmappable('multiplies two variables of more than 8 bits');
  if (isKnown(b) && b.value < 0 && b.value !== -(2 ** 31))
    return binary('sub', constant(0), product(a, constant(-b.value)));
  const terms = bitsOf(b).map((bit) => select(binary('and', b, constant(1 << bit)), shift('shl', a, bit), constant(0)));
  return terms.reduce((sum, term) => binary('add', sum, term), constant(0));
}
