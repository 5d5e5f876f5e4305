/** The state of a function on some of the ways through it. */
import { binary, constant, isKnown, select, type Value } from './values.js';

/** A comparison, and how it came out. */
export interface Turn {
  readonly test: Value;
  readonly holds: boolean;
}

export interface Path {
  address: number;
  readonly registers: Value[];
  /** By the address of a word. */
  readonly stack: Map<number, Value>;
  /** All must have been taken. */
  readonly turns: readonly Turn[];
  /** Instructions, on the longest of the ways. */
  length: number;
  /** Whether any of the ways has written a1 and not read it since. */
  leavesSecond: boolean;
}

export function forked(path: Path, turn: Turn, address: number): Path {
  const { registers, stack, turns } = path;
  const [tested, other] = turn.test.args;
  const isBit = other.possible === 0 && (tested.possible & (tested.possible - 1)) === 0;
  // A compiler may go on from a value that it has just tested, as with a counter that starts at 0.
  const shown = turn.test.op === 'eq' && isKnown(other) && (turn.holds ? other : isBit && constant(tested.possible));
  const known = registers.map((value) => (shown && value === tested ? { ...shown, standsFor: tested } : value));
  return { ...path, address, registers: known, stack: new Map(stack), turns: [...turns, turn] };
}

function sharedTurns(a: Path, b: Path): number {
  const count = a.turns.findIndex((turn, i) => turn !== b.turns[i]);
  return count < 0 ? a.turns.length : count;
}

function allOf(turns: readonly Turn[]): Value {
  const tests = turns.map(({ test, holds }) => (holds ? test : binary('xor', test, constant(1))));
  return tests.reduce((a, b) => binary('and', a, b), constant(1));
}

/** Paths that have come to one place. Those that parted last are joined first, which keeps each select's test short. */
export function joined(given: readonly Path[]): Path {
  const paths = [...given];
  while (paths.length > 1) {
    const pairs = paths.flatMap((a, i) => paths.slice(i + 1).map((b) => ({ a, b, shared: sharedTurns(a, b) })));
    const { a, b, shared } = pairs.reduce((best, pair) => (pair.shared > best.shared ? pair : best));
    paths.splice(paths.indexOf(b), 1);
    paths[paths.indexOf(a)] = both(a, b, shared);
  }
  return paths[0];
}

function both(a: Path, b: Path, shared: number): Path {
  const [own, other] = [a, b].map(({ turns }) => turns.slice(shared));
  const areOpposite = own.length > 0 && own[0].test === other[0]?.test && own[0].holds !== other[0].holds;
  const when = allOf(areOpposite ? own.slice(0, 1) : own);
  const either = (x: Value, y: Value): Value => {
    if ((x.standsFor ?? x) === (y.standsFor ?? y)) return x === y ? x : (x.standsFor ?? x);
    return isKnown(x) && isKnown(y) && x.value === y.value ? constant(x.value) : select(when, x, y);
  };
  const words = [...new Set([...a.stack.keys(), ...b.stack.keys()])];
  const isWhole = areOpposite && own.length === 1 && other.length === 1;
  return {
    address: a.address,
    registers: a.registers.map((value, register) => either(value, b.registers[register])),
    stack: new Map(words.map((at) => [at, either(a.stack.get(at) ?? constant(0), b.stack.get(at) ?? constant(0))])),
    turns: [
      ...a.turns.slice(0, shared),
      ...(isWhole ? [] : [{ test: binary('or', allOf(own), allOf(other)), holds: true }]),
    ],
    length: Math.max(a.length, b.length),
    leavesSecond: a.leavesSecond || b.leavesSecond,
  };
}
