import type { Kind } from '../isa/table.js';
import type { Code, Value, Variable } from '../kernel/wasm/code.js';
import type { Procedure } from '../kernel/wasm/procedure.js';
import type { Cell } from './state.js';

/** What is known of an instruction from its slot alone. A register is its offset in a table of words. */
export interface Fields {
  readonly rd: Code;
  readonly rs1: Code;
  readonly rs2: Code;
  readonly rs3: Code;
  readonly address: Code;
  /** The address at which the instruction cache holds it. */
  readonly origin: Code;
  /** The slot that it falls through to. */
  readonly next: Code;
  readonly bytes: Code;
  readonly link: Code;
  readonly op: Code;
  /** Of an RFUOP, or of the one that a PREFETCH names. */
  readonly id: Code;
}

/** The instruction in hand, to a part that writes the code for one kind of instruction. */
export interface Step extends Fields {
  readonly kind: Kind;
  readonly procedure: Procedure;
  /** Its place in a history, in bytes. */
  readonly position: Code;
  /** As a batch has it. */
  readonly data: Code;
  /** The variable that stands for one of the pipeline's `carried` cells while the loop runs. */
  held(cell: Cell): Variable;
  /** For a call of ours that reads or changes those cells, or moves the epoch. */
  released(call: Code): Code;
  /** Nothing, unless there is a tracer. */
  trace(fetch: Value, dispatch: Value, issue: Value, writeBack: Value, commit: Value): Code;
}

/** A kind of host's own rules and state. */
export interface Pipeline {
  /** The cells that most instructions change. */
  readonly carried: readonly Cell[];
  /** The one of them that says how far the run has come, and how much longer than that the run is. */
  readonly latest: Cell;
  readonly tailCycles: number;
  /** The loop stops when `latest` passes this. `moveOn` must then be called, and also before the first instruction. */
  readonly limit: Cell;
  moveOn(): void;
  /** The code that times one instruction. */
  time(step: Step): Code;
}
