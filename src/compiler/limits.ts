/** What the array and the options allow an RFUOP. */
import type { CompilerOptions } from './options.js';

export interface Limits {
  readonly maxInputs: number;
  readonly maxRows: number;
  /** The instructions of one cone, and the longest shift of many bits among them. */
  readonly maxReplaced: number;
  readonly maxShift: number;
  readonly isRouted: boolean;
  /** These decide which RFUOPs share a mapping. */
  readonly sharing: CompilerOptions['sharing'];
  readonly isInOrder: boolean;
  readonly arrayRows: number;
}

/** Masks and moves take no rows of their own, so a routed cone may have more instructions than rows, up to this many. */
const MAX_ROUTED_REPLACED = 48;

export function limitsOf(options: CompilerOptions, arrayRows: number, isRouted: boolean, isInOrder: boolean): Limits {
  const maxRows = Math.min(arrayRows, options.maxRows ?? Infinity);
  const maxReplaced = isRouted ? Math.min(MAX_ROUTED_REPLACED, 2 * maxRows + 2) : maxRows;
  const { maxInputs, sharing } = options;
  return { maxInputs, maxRows, maxReplaced, maxShift: Infinity, isRouted, sharing, isInOrder, arrayRows };
}
