import type { Batch } from '../isa/retired.js';

/** What happens to an instruction: it is not timed, timed, or timed and counted. */
export const enum Mode {
  Skip,
  Warm,
  Count,
}

export type Span = (from: number, to: number, mode: Mode) => void;

/** The moment after an instruction's nth execution. */
export interface Anchor {
  readonly address: number;
  readonly visit: number;
  /** Its executions in the whole run, which must be the same in every version. */
  readonly visits: number;
  /** How far into the original's run it is. */
  readonly instructions: number;
}

/** Cuts each batch into spans of one mode. */
export interface Divider {
  divide(batch: Batch, span: Span): void;
  /** Called after the run. Gives the anchors at which the mode changed. */
  finish(): Anchor[];
}
