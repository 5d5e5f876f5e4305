import { z } from 'zod';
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
  return `${key} is ${show(value)}, but must be ${expectation(shape)}${commaMend(value)}`;
}

/** Ends the message for a value that is not a number, if its commas are the cause. */
export function commaMend(value: unknown): string {
  const hasCommas = typeof value === 'string' && /^\d[\d.]*,[\d.,]+$/.test(value);
  return hasCommas ? '; write one number, with a point for decimals and no commas' : '';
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

/** For a schema whose messages follow a key's name. `keysAt` gives the keys that a section may have. */
export function complaintOf(
  issues: readonly z.core.$ZodIssue[],
  originOf: (key: readonly PropertyKey[]) => string,
  keysAt: (section: readonly PropertyKey[]) => string[],
): string {
  // A misspelt key also shows as a missing one, and is the better thing to report.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code !== 'unrecognized_keys') {
    return `${originOf(issue.path)}: ${z.core.toDotPath(issue.path)} ${issue.message}`;
  }
  const [key] = issue.keys;
  const known = keysAt(issue.path);
  const guess = nearest(key, known);
  const mend = guess ? `did you mean ${guess}?` : `the keys here are ${known.join(', ')}`;
  return `${originOf([...issue.path, key])}: unknown key ${cut(key)}; ${mend}`;
}

function show(value: unknown): string {
  if (value === null || value === undefined) return 'empty';
  return cut(typeof value === 'number' || typeof value === 'bigint' ? String(value) : JSON.stringify(value));
}

function cut(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}
