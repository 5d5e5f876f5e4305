/** The kinds of setting that the parts' schemas are made of. Each carries its description into `config --schema`. */
import { z } from 'zod';
import { InputError } from './errors.js';

export function whole(min: number, max: number, fallback: number, description: string): z.ZodDefault<z.ZodInt> {
  return z.int().min(min).max(max).default(fallback).describe(description);
}

export function powerOfTwo(min: number, max: number, fallback: number, description: string): z.ZodDefault<z.ZodInt> {
  const isPower = (value: number): boolean => (value & (value - 1)) === 0;
  return z.int().min(min).max(max).refine(isPower, 'must be a power of two').default(fallback).describe(description);
}

/** A whole number that, left at null, follows other settings as its description says. */
export function derived(min: number, max: number, description: string): z.ZodDefault<z.ZodNullable<z.ZodInt>> {
  return z.int().min(min).max(max).nullable().default(null).describe(description);
}

/** One of `names`; the first is the default unless another is given. */
export function choice(
  names: Iterable<string>,
  description: string,
  fallback?: string,
): z.ZodDefault<z.ZodEnum<Record<string, string>>> {
  const list = [...names];
  return z
    .enum(list)
    .default(fallback ?? list[0])
    .describe(description);
}

const EXPONENTS: Readonly<Record<string, number>> = { k: 3, M: 6, G: 9 };

/** A count as people write it: 5000, 5_000, 2e9, or with k, M or G. NaN for anything else. */
export function parseCount(text: string): number {
  const [, digits, exponent = 0, suffix] =
    /^(\d+(?:\.\d+)?)(?:e\+?(\d+))?([kMG]?)$/.exec(text.replaceAll('_', '')) ?? [];
  // In binary, 1.1 × 1e6 is not 1,100,000, so the suffix goes into the exponent.
  const value = Number(`${digits}e${Number(exponent) + (EXPONENTS[suffix] ?? 0)}`);
  return Number.isSafeInteger(value) ? value : NaN;
}

/** For a count that may come from the API, and so has not been parsed. It may be left out. */
export function checkCount(flag: string, count: number | undefined, least: number): void {
  if (count === undefined || (Number.isSafeInteger(count) && count >= least)) return;
  throw new InputError(`--${flag} must be a whole number from ${least}`);
}
