/** Boolean functions of a few signals. */

export const LUT_INPUTS = 4;

export interface Logic {
  /** Signals, in ascending order. It depends on each. */
  readonly inputs: readonly number[];
  /** Sixteen entries; the first input is the lowest bit of an entry's number. */
  readonly table: number;
  /** The bit of a word that it was computed for, or `ANYWHERE`. */
  readonly home: number;
}

/** Works on all the entries of its operands' tables at once. */
export type Gate = (a: number, b: number, c: number) => number;

const ALL = 0xffff;
/** The table of each input itself. */
const PATTERNS = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

export const ANYWHERE = NaN;

export const ZERO: Logic = { inputs: [], table: 0, home: 0 };
export const ONE: Logic = { inputs: [], table: ALL, home: 0 };

export function wire(signal: number): Logic {
  return { inputs: [signal], table: PATTERNS[0], home: 0 };
}

export function not({ inputs, table, home }: Logic): Logic {
  if (inputs.length === 0) return table === 0 ? ONE : ZERO;
  return { inputs, table: table ^ ALL, home };
}

export function isConstant({ inputs }: Logic): boolean {
  return inputs.length === 0;
}

export function isSame(a: Logic, b: Logic): boolean {
  return a.table === b.table && a.inputs.length === b.inputs.length && a.inputs.every((s, i) => s === b.inputs[i]);
}

export function signalsOf(functions: readonly Logic[]): number[] {
  const signals: number[] = [];
  for (const { inputs } of functions) {
    for (const signal of inputs) {
      if (signals.includes(signal)) continue;
      let place = signals.length;
      for (; place > 0 && signals[place - 1] > signal; place--) signals[place] = signals[place - 1];
      signals[place] = signal;
    }
  }
  return signals;
}

/** A table's result when its first `count` inputs are themselves tables. */
function compose(table: number, operands: readonly number[], count: number): number {
  if (count === 0) return -(table & 1) & ALL;
  const last = operands[count - 1];
  return (
    (last & compose(table >> (1 << (count - 1)), operands, count - 1)) | (~last & compose(table, operands, count - 1))
  );
}

/** Its table when `signals` are the inputs. One that is not among them is taken as 0. */
export function tableOver({ inputs, table }: Logic, signals: readonly (number | undefined)[]): number {
  const operands = inputs.map((signal) => PATTERNS[signals.indexOf(signal)] ?? 0);
  return compose(table, operands, inputs.length);
}

/** Drops the inputs that make no difference. */
function logicOf(signals: readonly number[], table: number, home: number): Logic {
  if (table === 0 || table === ALL) return table === 0 ? ZERO : ONE;
  const inputs = signals.filter((_, i) => ((table ^ (table >> (1 << i))) & ~PATTERNS[i] & ALL) !== 0);
  const whole = { inputs: signals, table, home };
  return inputs.length === signals.length ? whole : { inputs, table: tableOver(whole, inputs), home };
}

/** Undefined if the operands have more than `limit` signals between them. */
export function merged(gate: Gate, operands: readonly Logic[], home: number, limit = LUT_INPUTS): Logic | undefined {
  const signals = signalsOf(operands);
  if (signals.length > limit) return undefined;
  const [a, b, c] = operands.map((operand) =>
    operand.inputs.length === signals.length ? operand.table : tableOver(operand, signals),
  );
  return logicOf(signals, gate(a, b, c) & ALL, home);
}

/** With each input put in the place of its signal. Undefined if that is too large for a table. */
export function substituted({ inputs, table, home }: Logic, valueOf: (signal: number) => Logic): Logic | undefined {
  const values = inputs.map(valueOf);
  const signals = signalsOf(values);
  if (signals.length > LUT_INPUTS) return undefined;
  const operands = values.map((value) => tableOver(value, signals));
  return logicOf(signals, compose(table, operands, inputs.length), home);
}
