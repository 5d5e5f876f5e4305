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

/** What a question can be about: some fields of an instruction, and what its batch has for it. */
export type Subject<Field extends keyof Fields> = Pick<Fields, Field> & {
  readonly procedure: Procedure;
  readonly data: Code;
};

/** Goes on from an answer. It is called for each way in which the code can come to one. */
export type Reply = (answer: Value) => Code;

/**
 * What a pipeline asks of, or tells to, a part whose state is its own: a cache, a predictor, the RFU. Nothing else may
 * bear on the pipeline's times, or be changed by them, and no answer is itself a time. The memo relies on that.
 */
export interface Question<Field extends keyof Fields = keyof Fields> {
  readonly fields: readonly Field[];
  /** If there are few, the answers count from 0 up to this. With 1 it is a statement. */
  readonly choices?: number;
  /** If this is what it was when the question was last put, the answer is 0 and nothing changes. */
  readonly topic?: (subject: Subject<Field>) => Code;
  /** Whether the part vouches that, if the answer is 0, so it will stay. To take that back, it sets `Common.hasReneged`. */
  readonly vouches?: (subject: Subject<Field>) => Code;
  /** Lower for those that are put most often, which a replay looks for first. */
  readonly rank?: number;
  readonly put: (subject: Subject<Field>, times: readonly Code[], reply: Reply) => Code;
}

/** The instruction in hand, to a part that writes the code for one kind of instruction. */
export interface Step extends Subject<keyof Fields> {
  readonly kind: Kind;
  /** Its place in a history, in bytes. */
  readonly position: Code;
  ask(question: Question, times: readonly Code[], reply?: Reply): Code;
  /** The variable that stands for one of the pipeline's `carried` cells while the loop runs. */
  held(cell: Cell): Variable;
  /** For a call of ours that reads or changes the pipeline's state, or moves the epoch. */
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
  /** Brings the other parts up to date. It is called after every stretch of instructions. */
  settle?(): void;
  /** The code that times one instruction. */
  time(step: Step): Code;
}
