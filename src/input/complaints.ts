import type { z } from 'zod';
import { nearest } from './nearest.js';
import { expectation, type Shape } from './shape.js';

const SHOWN_CHARACTERS = 60;

export function unknownKey(key: string, shapes: ReadonlyMap<string, Shape>): string {
  const keys = [...shapes.keys()];
  const shown = /^[\w.-]+$/.test(key) ? cut(key) : show(key);
  const guess = nearest(key, keys);
  if (guess) return `unknown key ${shown}; did you mean ${guess}?`;
  const section = keys.findLast((candidate) => key.startsWith(`${candidate}.`) && shapes.get(candidate)?.properties);
  if (section === undefined) {
    return `unknown key ${shown}; the top level has ${keys.filter((name) => !name.includes('.')).join(', ')}`;
  }
  return `unknown key ${shown}; ${section} has ${Object.keys(shapes.get(section)?.properties ?? {}).join(', ')}`;
}

export function wrongValue(key: string, value: unknown, shape: Shape): string {
  return `${key} is ${show(value)}, but must be ${expectation(shape)}`;
}

/** Puts one of zod's issues with `key` into our words. A refinement's own message should start with "must". */
export function describeIssue(issue: z.core.$ZodIssue, key: string, value: unknown, shape: Shape | undefined): string {
  if (issue.code === 'custom' || !shape) {
    if (key === '' || issue.message.startsWith(key)) return issue.message;
    if (!issue.message.startsWith('must')) return `${key}: ${issue.message}`;
    return shape?.properties ? `${key} ${issue.message}` : `${key} is ${show(value)}, but ${issue.message}`;
  }
  const index = issue.path.at(-1);
  if (typeof index === 'number' && Array.isArray(value) && shape.items) {
    return `${key} has ${show(value[index])}, but each item must be ${expectation(shape.items)}`;
  }
  if (issue.code === 'not_multiple_of') return `${key} is ${show(value)}, but must be a multiple of ${issue.divisor}`;
  return wrongValue(key, value, shape);
}

function show(value: unknown): string {
  if (value === null || value === undefined) return 'empty';
  return cut(typeof value === 'number' || typeof value === 'bigint' ? String(value) : JSON.stringify(value));
}

function cut(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}
