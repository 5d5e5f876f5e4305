/**
 * The fast path: rounding to nearest even on the host's own arithmetic, where inexact is the only possible flag. Each
 * function gives NaN, and raises nothing, for any case that it leaves to the slow path.
 *
 * A sum, product, quotient or root of singles may be rounded to a double first, since that has over twice their bits.
 */
import { Rounding } from '../../isa/table.js';
import { type Context, Flag, Smallest } from './context.js';

/** Within these magnitudes, no step of `productError` overflows or loses bits to underflow. */
const enum Moderate {
  Least = 1e-120,
  Most = 1e120,
}

/** 2^27 + 1, which splits a double into two halves whose products are exact. */
const SPLITTER = 134217729;

export function add(context: Context, a: number, b: number): number {
  const sum = a + b;
  // Taking the larger operand from the sum is always exact.
  return finish(context, sum, sum - a === b && sum - b === a);
}

export function multiply(context: Context, a: number, b: number): number {
  if (!context.isDouble) return finish(context, a * b, true);
  return isModerate(a) && isModerate(b) ? finish(context, a * b, productError(a, b) === 0) : NaN;
}

export function divide(context: Context, a: number, b: number): number {
  return isModerate(a) && isModerate(b) ? finish(context, a / b, isProduct(a / b, b, a)) : NaN;
}

export function squareRoot(context: Context, a: number): number {
  const root = Math.sqrt(a);
  return isModerate(a) ? finish(context, root, isProduct(root, root, a)) : NaN;
}

export function convert(context: Context, a: number): number {
  return finish(context, a, true);
}

/** It rounds twice, which is wrong only if the first rounding lands half-way between two results of the second. */
export function multiplyAdd(context: Context, a: number, b: number, c: number): number {
  const product = a * b;
  const head = product + c;
  const headError = sumError(product, c);
  if (!context.isDouble) {
    const single = Math.fround(head);
    const mirrored = head + (head - single);
    const isTie = single !== head && Math.fround(mirrored) === mirrored;
    return isTie && headError !== 0 ? NaN : finish(context, head, headError === 0);
  }
  if (!isModerate(a) || !isModerate(b) || !(c === 0 || isModerate(c))) return NaN;
  const lost = productError(a, b);
  const tail = headError + lost;
  const result = head + tail;
  const error = sumError(head, tail);
  if (sumError(headError, lost) === 0) return finish(context, result, error === 0);
  const isTie = error !== 0 && result + 2 * error - result === 2 * error;
  return isTie ? NaN : finish(context, result, false);
}

/** `value` is the result as a double. The smallest normal number is left out, since a tiny one may round to it. */
function finish(context: Context, value: number, isExact: boolean): number {
  const result = context.isDouble ? value : Math.fround(value);
  const magnitude = Math.abs(result);
  const smallest = context.isDouble ? Smallest.NormalDouble : Smallest.NormalSingle;
  if (!(magnitude > smallest && magnitude < Infinity)) return NaN;
  if (isExact && result === value) return result;
  if (context.rounding !== Rounding.NearestEven) return NaN;
  context.flags |= Flag.Inexact;
  return result;
}

function isModerate(value: number): boolean {
  const magnitude = Math.abs(value);
  return magnitude > Moderate.Least && magnitude < Moderate.Most;
}

function isProduct(a: number, b: number, product: number): boolean {
  return a * b === product && productError(a, b) === 0;
}

/** What `a + b` loses (Knuth's two-sum). */
function sumError(a: number, b: number): number {
  const sum = a + b;
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** What `a * b` loses (Dekker's product). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
