/** Arithmetic on finite numbers without error, and the one rounding that ends it. It is slow, and knows every case. */
import type { Rounding } from '../../isa/table.js';
import { type Context, Flag, roundsAway } from './context.js';

/** `significand` × 2^`exponent`. */
export interface Exact {
  readonly significand: bigint;
  readonly exponent: number;
}

interface Precision {
  readonly bits: number;
  /** Of the leading bit of a normal number. */
  readonly minExponent: number;
  readonly maxExponent: number;
  readonly largest: number;
}

const SINGLE: Precision = { bits: 24, minExponent: -126, maxExponent: 127, largest: 3.4028234663852886e38 };
const DOUBLE: Precision = { bits: 53, minExponent: -1022, maxExponent: 1023, largest: Number.MAX_VALUE };
const FRACTION_BITS = 52n;
const HIDDEN_BIT = 1n << FRACTION_BITS;
/** Of the last bit of a subnormal double. */
const LEAST_EXPONENT = -1074;
/** Leaves any quotient or root of doubles with more bits than rounding looks at. It is even, for the root. */
const EXTRA_BITS = 112;

const scratch = new DataView(new ArrayBuffer(8));

export function exactOf(value: number): Exact {
  scratch.setFloat64(0, Math.abs(value));
  const bits = scratch.getBigUint64(0);
  const biased = Number(bits >> FRACTION_BITS);
  const magnitude = biased === 0 ? bits : HIDDEN_BIT | (bits & (HIDDEN_BIT - 1n));
  return { significand: value < 0 ? -magnitude : magnitude, exponent: LEAST_EXPONENT + Math.max(0, biased - 1) };
}

export function sum(a: Exact, b: Exact): Exact {
  if (a.exponent < b.exponent) return sum(b, a);
  return { significand: (a.significand << BigInt(a.exponent - b.exponent)) + b.significand, exponent: b.exponent };
}

export function product(a: Exact, b: Exact): Exact {
  return { significand: a.significand * b.significand, exponent: a.exponent + b.exponent };
}

/** This and `root` are not exact, but round as the exact result does: a last bit stands for the remainder. */
export function quotient(a: Exact, b: Exact): Exact {
  const [dividend, divisor] = [abs(a.significand) << BigInt(EXTRA_BITS), abs(b.significand)];
  const magnitude = ((dividend / divisor) << 1n) | BigInt(dividend % divisor !== 0n);
  const isNegative = a.significand < 0n !== b.significand < 0n;
  return { significand: isNegative ? -magnitude : magnitude, exponent: a.exponent - b.exponent - EXTRA_BITS - 1 };
}

/** Of a positive number. */
export function root({ significand, exponent }: Exact): Exact {
  const shift = EXTRA_BITS + (exponent & 1);
  const square = significand << BigInt(shift);
  const improve = (guess: bigint): bigint => (guess + square / guess) >> 1n;
  // From its first step on, Newton's method falls until it reaches the floor of the root.
  let floor = improve(BigInt(Math.ceil(Math.sqrt(Number(square)))));
  for (let next = improve(floor); next < floor; next = improve(floor)) floor = next;
  return { significand: (floor << 1n) | BigInt(floor * floor !== square), exponent: (exponent - shift) / 2 - 1 };
}

/** `value` is not zero. */
export function round(context: Context, value: Exact): number {
  const { bits, minExponent, maxExponent, largest } = context.isDouble ? DOUBLE : SINGLE;
  const { rounding } = context;
  const isNegative = value.significand < 0n;
  const leading = value.exponent + bitLength(abs(value.significand)) - 1;
  // Both overflow and, in RISC-V, underflow are judged after rounding as if the exponent had no bounds.
  const unbounded = roundAt(value, leading - bits + 1, rounding);
  const roundedLeading = leading + Number(unbounded.units >> BigInt(bits));
  if (roundedLeading > maxExponent) {
    context.flags |= Flag.Overflow | Flag.Inexact;
    const magnitude = roundsAway(rounding, isNegative, true, 1) ? Infinity : largest;
    return isNegative ? -magnitude : magnitude;
  }
  const last = Math.max(leading, minExponent) - bits + 1;
  const { units, isExact } = leading < minExponent ? roundAt(value, last, rounding) : unbounded;
  if (!isExact) context.flags |= roundedLeading < minExponent ? Flag.Underflow | Flag.Inexact : Flag.Inexact;
  return (isNegative ? -1 : 1) * Number(units) * powerOfTwo(last);
}

/** The magnitude in whole units of 2^`last`. */
function roundAt(value: Exact, last: number, rounding: Rounding): { units: bigint; isExact: boolean } {
  const magnitude = abs(value.significand);
  const shift = BigInt(last - value.exponent);
  if (shift <= 0n) return { units: magnitude << -shift, isExact: true };
  const units = magnitude >> shift;
  const dropped = magnitude - (units << shift);
  if (dropped === 0n) return { units, isExact: true };
  const pastHalf = Number(dropped - (1n << (shift - 1n)));
  const away = roundsAway(rounding, value.significand < 0n, (units & 1n) === 1n, pastHalf);
  return { units: away ? units + 1n : units, isExact: false };
}

/** From its bits, because the language does not promise that `**` is exact. */
function powerOfTwo(exponent: number): number {
  const biased = exponent - DOUBLE.minExponent + 1;
  scratch.setBigUint64(0, biased > 0 ? BigInt(biased) << FRACTION_BITS : 1n << BigInt(exponent - LEAST_EXPONENT));
  return scratch.getFloat64(0);
}

function bitLength(magnitude: bigint): number {
  const digits = magnitude.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
