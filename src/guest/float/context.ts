import { Rounding } from '../../isa/table.js';

/** The bits of `fflags`. */
export const enum Flag {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivideByZero = 8,
  Invalid = 16,
  All = 31,
}

/** How the instruction in hand rounds, and the flags raised so far. A double holds the values of both precisions. */
export interface Context {
  isDouble: boolean;
  rounding: Rounding;
  flags: number;
}

export const enum Smallest {
  NormalSingle = 1.1754943508222875e-38,
  NormalDouble = 2.2250738585072014e-308,
}

/** Whether an inexact magnitude goes up. `pastHalf` has the sign of what is dropped, less half a unit of what is kept. */
export function roundsAway(rounding: Rounding, isNegative: boolean, isOdd: boolean, pastHalf: number): boolean {
  if (rounding === Rounding.NearestEven) return pastHalf > 0 || (pastHalf === 0 && isOdd);
  if (rounding === Rounding.NearestAway) return pastHalf >= 0;
  return rounding === (isNegative ? Rounding.Down : Rounding.Up);
}
