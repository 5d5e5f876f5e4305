/**
 * WebAssembly as nested calls, on 32-bit integers alone. The hot loops are written with these, since V8 compiles them
 * with no checks of types or bounds, and a machine's parameters become constants. `Procedure` makes a function of them.
 */

/** Names a `block`, whose end a jump goes to, or a `loop`, whose start it goes to. */
export type Label = symbol;

/** Begins a block or ends it, or is the distance to it. */
export interface Mark {
  readonly is: 'start' | 'end' | 'depth';
  readonly label: Label | undefined;
}

/** A byte, or what stands for some. */
export type Piece = number | Code | Mark;

/** Statements, or an expression. */
export type Code = readonly Piece[];

/** A number is a constant. */
export type Value = number | Code;

export function unsigned(number: number): number[] {
  return number < 128 ? [number] : [(number & 127) | 128, ...unsigned(number >>> 7)];
}

function signed(number: number): number[] {
  return number >= -64 && number < 64 ? [number & 127] : [(number & 127) | 128, ...signed(number >> 7)];
}

export function codeOf(value: Value): Code {
  return typeof value === 'number' ? [0x41, signed(value | 0)] : value;
}

const unary = (opcode: number) => (a: Value) => [codeOf(a), opcode] as Code;
const binary = (opcode: number) => (a: Value, b: Value) => [codeOf(a), codeOf(b), opcode] as Code;

export const isZero = unary(0x45);
export const eq = binary(0x46);
export const ne = binary(0x47);
export const lt = binary(0x48);
export const ltu = binary(0x49);
export const gt = binary(0x4a);
export const le = binary(0x4c);
export const ge = binary(0x4e);
export const geu = binary(0x4f);
export const clz = unary(0x67);
export const ctz = unary(0x68);
export const countOnes = unary(0x69);
export const add = binary(0x6a);
export const sub = binary(0x6b);
export const mul = binary(0x6c);
/** These four trap on a divisor of zero, and the first on overflow. */
export const div = binary(0x6d);
export const divu = binary(0x6e);
export const rem = binary(0x6f);
export const remu = binary(0x70);
export const and = binary(0x71);
export const or = binary(0x72);
export const xor = binary(0x73);
export const shl = binary(0x74);
export const sra = binary(0x75);
export const shr = binary(0x76);

/** The high word of a product, whose factors are each signed or not. */
export function mulHigh(a: Value, aIsSigned: boolean, b: Value, bIsSigned: boolean): Code {
  const wide = (value: Value, isSigned: boolean): Code => [codeOf(value), isSigned ? 0xac : 0xad];
  return [wide(a, aIsSigned), wide(b, bIsSigned), 0x7e, 0x42, 32, 0x88, 0xa7];
}

/** Whether any of `bits` is set. Of a constant it is a constant, so that `when` leaves out the other arm. */
export function has(value: Value, bits: number): Value {
  return typeof value === 'number' ? value & bits : and(value, bits);
}

/** Computes both, and so takes no branch. */
export function select(condition: Value, then: Value, otherwise: Value): Code {
  return [codeOf(then), codeOf(otherwise), codeOf(condition), 0x1b];
}

/** The address is `base`, which is not negative, plus `index` taken as unsigned. */
const reading =
  (opcode: number) =>
  (base: number, index: Value = 0) =>
    [codeOf(index), opcode, 0, unsigned(base)] as Code;
const writing = (opcode: number) => (base: number, index: Value, value: Value) =>
  [codeOf(index), codeOf(value), opcode, 0, unsigned(base)] as Code;

export const load = reading(0x28);
export const loadSigned8 = reading(0x2c);
export const load8 = reading(0x2d);
export const loadSigned16 = reading(0x2e);
export const load16 = reading(0x2f);
export const store = writing(0x36);
export const store8 = writing(0x3a);
export const store16 = writing(0x3b);

/** Adds the four words at `base` plus `index` to the four at `totals`. */
export function addFour(totals: number, base: number, index: Value): Code {
  const [read, write] = [0x00, 0x0b].map((opcode) => (from: number): Code => [0xfd, opcode, 0, unsigned(from)]);
  return [codeOf(0), codeOf(0), read(totals), codeOf(index), read(base), 0xfd, unsigned(0xae), write(totals)];
}

/** Can be read as an expression, and written. */
export interface Variable extends Code {
  set(value: Value): Code;
}

export function variable(read: Code, set: (value: Value) => Code): Variable {
  return Object.assign([read], { set });
}

export function increase(total: Variable, amount: Value = 1): Code {
  return total.set(add(total, amount));
}

const NO_RESULT = 0x40;
const END: Code = [{ is: 'end', label: undefined }, 0x0b];

const start = (opcode: number, label?: Label): Code => [opcode, NO_RESULT, { is: 'start', label }];
const depthOf = (label: Label): Mark => ({ is: 'depth', label });

export function block(label: Label, ...body: Code[]): Code {
  return [start(0x02, label), body, END];
}

/** It repeats only by a jump to its label. */
export function loop(label: Label, ...body: Code[]): Code {
  return [start(0x03, label), body, END];
}

export function when(condition: Value, then: Code, otherwise?: Code): Code {
  if (typeof condition === 'number') return condition === 0 ? (otherwise ?? []) : then;
  return [codeOf(condition), start(0x04), then, otherwise ? [0x05, otherwise] : [], END];
}

export function jump(label: Label): Code {
  return [0x0c, depthOf(label)];
}

export function jumpIf(condition: Value, label: Label): Code {
  return [codeOf(condition), 0x0d, depthOf(label)];
}

/** Jumps to the label at `index`, or to the last if there is none. */
export function jumpBy(index: Value, labels: readonly Label[]): Code {
  return [codeOf(index), 0x0e, unsigned(labels.length - 1), labels.map(depthOf)];
}

/** Each part follows the one before. The `head` and each part can jump to the label of any later one. */
export function labelled(head: Code, parts: readonly (readonly [Label, Code])[]): Code {
  return [parts.map(([label]) => start(0x02, label)).reverse(), head, parts.map(([, body]) => [END, body])];
}

export function result(value: Value): Code {
  return [codeOf(value), 0x0f];
}

/** The statements, if the machine has need of them. */
export function only(isNeeded: boolean, ...body: Code[]): Code {
  return isNeeded ? body : [];
}
