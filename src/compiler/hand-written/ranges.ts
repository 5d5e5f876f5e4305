/** The values that an index can have, from its bits, its arithmetic and the comparisons that lead to it. */
import type { Turn } from './path.js';
import { isKnown, type Value } from './values.js';

/** Whole numbers, one of which equals the value modulo 2^32. So a range may be signed or not. */
interface Range {
  readonly low: number;
  readonly high: number;
}

const WORDS = 2 ** 32;
/** The least word, in each of the two ways to read one. */
const [SIGNED, UNSIGNED] = [-(2 ** 31), 0];
/** The work doubles with each. */
const MAX_DEPTH = 8;

export const spanOf = ({ low, high }: Range): number => high - low;
const narrower = (a: Range, b: Range): Range => (spanOf(b) < spanOf(a) ? b : a);
const moved = ({ low, high }: Range, by: number): Range => ({ low: low + by, high: high + by });

export function rangeOf(value: Value, turns: readonly Turn[], depth = 0): Range {
  const bits = { low: value.ones >>> 0, high: value.possible >>> 0 };
  if (isKnown(value)) return bits;
  const computed = depth < MAX_DEPTH ? computedRange(value, turns, depth + 1) : undefined;
  const own = computed === undefined ? bits : limited(narrower(bits, computed), bits, UNSIGNED);
  const bounds = turns.flatMap((turn) => boundOf(turn, value) ?? []);
  // A range that wraps round takes a bound only once a later one has cut it short.
  return [...bounds, ...bounds].reduce(
    (range, { bound, least, addend }) => moved(limited(moved(range, addend), bound, least), -addend),
    own,
  );
}

export function unsigned(range: Range): Range {
  return readFrom(range, UNSIGNED);
}

/** As words from `least` up: all of them, if it would wrap round. */
function readFrom(range: Range, least: number): Range {
  const own = moved(range, -WORDS * Math.floor((range.low - least) / WORDS));
  return own.high < least + WORDS ? own : { low: least, high: least + WORDS - 1 };
}

/** If nothing is left then no input comes this way, and any range will do. */
function limited(range: Range, bound: Range, least: number): Range {
  const own = readFrom(range, least);
  const low = Math.max(own.low, bound.low);
  return narrower(range, { low, high: Math.max(low, Math.min(own.high, bound.high)) });
}

/** What a comparison with a constant says of `value + addend`. */
function boundOf({ test, holds }: Turn, value: Value): { bound: Range; least: number; addend: number } | undefined {
  if (test.op !== 'lt' && test.op !== 'ltu') return undefined;
  const isLeft = isKnown(test.args[1]);
  const [tested, other] = isLeft ? test.args : [...test.args].reverse();
  const isSum = tested.op === 'add' && tested.args[0] === value && isKnown(tested.args[1]);
  if (!isKnown(other) || (tested !== value && !isSum)) return undefined;
  const [least, limit] = test.op === 'lt' ? [SIGNED, other.value] : [UNSIGNED, other.value >>> 0];
  const bound = isLeft === holds ? { low: least, high: limit - +holds } : { low: limit + +holds, high: Infinity };
  return { bound, least, addend: isSum ? tested.args[1].value : 0 };
}

function computedRange({ op, args, value }: Value, turns: readonly Turn[], depth: number): Range | undefined {
  const of = (arg: Value, ...more: Turn[]): Range => rangeOf(arg, [...turns, ...more], depth);
  const scaled = (least: number, factor: number): Range => {
    const { low, high } = readFrom(of(args[0]), least);
    return { low: Math.floor(low * factor), high: Math.floor(high * factor) };
  };
  switch (op) {
    case 'add':
    case 'sub': {
      const [a, b] = args.map((arg) => of(arg));
      return op === 'add'
        ? { low: a.low + b.low, high: a.high + b.high }
        : { low: a.low - b.high, high: a.high - b.low };
    }
    case 'shl': {
      // Near 0, so that sums of it stay exact.
      const own = narrower(scaled(UNSIGNED, 2 ** value), scaled(SIGNED, 2 ** value));
      return spanOf(own) < WORDS ? moved(own, -WORDS * Math.round(own.low / WORDS)) : undefined;
    }
    case 'shr':
    case 'sra':
      return scaled(op === 'sra' ? SIGNED : UNSIGNED, 2 ** -value);
    case 'and': {
      const kept = args.find((arg, i) => clearsNegative(args[1 - i], arg));
      return kept && { low: 0, high: Math.max(0, readFrom(of(kept), SIGNED).high) };
    }
    case 'select': {
      const [when] = args;
      const isNegated = when.op === 'xor' && when.args[1].ones === 1 && when.possible === 1;
      const test = isNegated ? when.args[0] : when;
      const arms = [of(args[1], { test, holds: !isNegated }), of(args[2], { test, holds: isNegated })];
      const hulls = [SIGNED, UNSIGNED].map((least) => {
        const [a, b] = arms.map((arm) => readFrom(arm, least));
        return { low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) };
      });
      return hulls.reduce(narrower);
    }
    default:
      return undefined;
  }
}

/** GCC clamps `x` at 0 by `x & ~x >> 31`. */
function clearsNegative({ op, value, args: [inverse] }: Value, x: Value): boolean {
  return op === 'sra' && value === 31 && inverse.op === 'xor' && inverse.args[0] === x && inverse.args[1].ones === -1;
}
