/** The kinds of setting that the parts' schemas are made of. Each carries its description into `config --schema`. */
import { z } from 'zod';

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
