/**
 * IEEE 754's operations as RISC-V has them. Each tries the fast path, then the zeros, infinities and NaNs, for which the
 * host's result is right, and then exact arithmetic. A signalling NaN raised its flag when it was read.
 */
import { Rounding } from '../../isa/table.js';
import { type Context, Flag, roundsAway } from './context.js';
import { exactOf, product, quotient, root, round, sum } from './exact.js';
import * as nearest from './nearest.js';

export function add(context: Context, a: number, b: number): number {
  const fast = nearest.add(context, a, b);
  if (!Number.isNaN(fast)) return fast;
  if (a === -b && Number.isFinite(a)) return context.rounding === Rounding.Down ? -(-a - b) : a + b;
  if (!isOrdinary(a) || !isOrdinary(b)) return special(context, a + b, a, b);
  return round(context, sum(exactOf(a), exactOf(b)));
}

export function multiply(context: Context, a: number, b: number): number {
  const fast = nearest.multiply(context, a, b);
  if (!Number.isNaN(fast)) return fast;
  if (!isOrdinary(a) || !isOrdinary(b)) return special(context, a * b, a, b);
  return round(context, product(exactOf(a), exactOf(b)));
}

export function divide(context: Context, a: number, b: number): number {
  const fast = nearest.divide(context, a, b);
  if (!Number.isNaN(fast)) return fast;
  if (b === 0 && isOrdinary(a)) context.flags |= Flag.DivideByZero;
  if (!isOrdinary(a) || !isOrdinary(b)) return special(context, a / b, a, b);
  return round(context, quotient(exactOf(a), exactOf(b)));
}

export function squareRoot(context: Context, a: number): number {
  const fast = nearest.squareRoot(context, a);
  if (!Number.isNaN(fast)) return fast;
  return isOrdinary(a) && a > 0 ? round(context, root(exactOf(a))) : special(context, Math.sqrt(a), a, a);
}

/** `a` × `b` + `c`, rounded once. Infinity times zero is invalid even if `c` is a quiet NaN. */
export function multiplyAdd(context: Context, a: number, b: number, c: number): number {
  const fast = nearest.multiplyAdd(context, a, b, c);
  if (!Number.isNaN(fast)) return fast;
  if (!isOrdinary(a) || !isOrdinary(b)) return add(context, special(context, a * b, a, b), c);
  if (!Number.isFinite(c)) return c;
  if (c === 0) return multiply(context, a, b);
  const result = sum(product(exactOf(a), exactOf(b)), exactOf(c));
  if (result.significand !== 0n) return round(context, result);
  return context.rounding === Rounding.Down ? -0 : 0;
}

/** From an integer or the other precision. */
export function convert(context: Context, a: number): number {
  if (context.isDouble || !isOrdinary(a)) return a;
  const fast = nearest.convert(context, a);
  return Number.isNaN(fast) ? round(context, exactOf(a)) : fast;
}

/** What is out of range gives the nearer limit, and a NaN the upper one. */
export function toInteger(context: Context, a: number, least: number, most: number): number {
  const whole = Math.floor(Math.abs(a));
  const fraction = Math.abs(a) - whole;
  const away = fraction > 0 && roundsAway(context.rounding, a < 0, (whole & 1) === 1, fraction - 0.5);
  const result = Math.sign(a) * (away ? whole + 1 : whole);
  if (result >= least && result <= most) {
    if (fraction > 0) context.flags |= Flag.Inexact;
    return result | 0;
  }
  context.flags |= Flag.Invalid;
  return (a < 0 ? least : most) | 0;
}

/** This and `maximum` prefer a number to a NaN, and hold -0 to be less than +0. */
export function minimum(a: number, b: number): number {
  return Number.isNaN(a) ? b : Number.isNaN(b) ? a : Math.min(a, b);
}

export function maximum(a: number, b: number): number {
  return Number.isNaN(a) ? b : Number.isNaN(b) ? a : Math.max(a, b);
}

/** Unlike equality, it is invalid for quiet NaNs too. */
export function isLess(context: Context, a: number, b: number, orEqual: boolean): boolean {
  if (Number.isNaN(a) || Number.isNaN(b)) context.flags |= Flag.Invalid;
  return orEqual ? a <= b : a < b;
}

function isOrdinary(value: number): boolean {
  return value !== 0 && Number.isFinite(value);
}

/** An operation that makes a NaN out of numbers is invalid. */
function special(context: Context, result: number, a: number, b: number): number {
  if (Number.isNaN(result) && !Number.isNaN(a) && !Number.isNaN(b)) context.flags |= Flag.Invalid;
  return result;
}
