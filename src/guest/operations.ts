/** What the integer instructions and RFUOPs compute, as code. */
import { Op } from '../isa/table.js';
import * as wasm from '../kernel/wasm/code.js';
import { add, and, type Code, load, or, select, shl, shr, store, type Value, when } from '../kernel/wasm/code.js';
import type { Graph, Operator } from '../rfu/graph.js';

type Operation = (a: Value, b: Value) => Code;
type Table<Entry> = Partial<Record<Op, Entry>>;

const bit = (index: Value): Code => shl(1, index);
const not = (value: Value): Code => wasm.xor(value, -1);
const extend = (value: Value, spare: number): Code => wasm.sra(shl(value, spare), spare);
const rotateRight: Operation = (a, b) => or(shr(a, b), shl(a, wasm.sub(0, b)));
const clearBit: Operation = (a, b) => and(a, not(bit(b)));
const extractBit: Operation = (a, b) => and(shr(a, b), 1);
const invertBit: Operation = (a, b) => wasm.xor(a, bit(b));
const setBit: Operation = (a, b) => or(a, bit(b));
/** The sum carries into the top bit of each byte that has a lower one set. */
const spreadOnes: Operation = (a) =>
  wasm.mul(and(shr(or(add(and(a, 0x7f7f7f7f), 0x7f7f7f7f), a), 7), 0x01010101), 0xff);
const reverseBytes: Operation = (a) => or(and(rotateRight(a, 8), 0xff00ff00), and(rotateRight(a, 24), 0x00ff00ff));

/** Of rs1 and the immediate. */
// prettier-ignore
export const WITH_IMMEDIATE: Table<Operation> = {
  [Op.Lui]: (_a, b) => wasm.codeOf(b), [Op.Auipc]: (_a, b) => wasm.codeOf(b),
  [Op.Addi]: add, [Op.Slti]: wasm.lt, [Op.Sltiu]: wasm.ltu, [Op.Xori]: wasm.xor, [Op.Ori]: or, [Op.Andi]: and,
  [Op.Slli]: shl, [Op.Srli]: shr, [Op.Srai]: wasm.sra,
  [Op.Rori]: rotateRight, [Op.Bclri]: clearBit, [Op.Bexti]: extractBit, [Op.Binvi]: invertBit, [Op.Bseti]: setBit,
  [Op.SextB]: (a) => extend(a, 24), [Op.SextH]: (a) => extend(a, 16), [Op.ZextH]: (a) => and(a, 0xffff),
  [Op.Clz]: wasm.clz, [Op.Ctz]: wasm.ctz, [Op.Cpop]: wasm.countOnes, [Op.OrcB]: spreadOnes, [Op.Rev8]: reverseBytes,
};

/** Of rs1 and rs2. */
// prettier-ignore
export const WITH_REGISTER: Table<Operation> = {
  [Op.Add]: add, [Op.Sub]: wasm.sub, [Op.Sll]: shl, [Op.Slt]: wasm.lt, [Op.Sltu]: wasm.ltu, [Op.Xor]: wasm.xor,
  [Op.Srl]: shr, [Op.Sra]: wasm.sra, [Op.Or]: or, [Op.And]: and, [Op.Mul]: wasm.mul,
  [Op.Mulh]: (a, b) => wasm.mulHigh(a, true, b, true),
  [Op.Mulhsu]: (a, b) => wasm.mulHigh(a, true, b, false),
  [Op.Mulhu]: (a, b) => wasm.mulHigh(a, false, b, false),
  [Op.Sh1add]: (a, b) => add(shl(a, 1), b), [Op.Sh2add]: (a, b) => add(shl(a, 2), b), [Op.Sh3add]: (a, b) => add(shl(a, 3), b),
  [Op.Andn]: (a, b) => and(a, not(b)), [Op.Orn]: (a, b) => or(a, not(b)), [Op.Xnor]: (a, b) => not(wasm.xor(a, b)),
  [Op.Min]: (a, b) => select(wasm.lt(a, b), a, b), [Op.Minu]: (a, b) => select(wasm.ltu(a, b), a, b),
  [Op.Max]: (a, b) => select(wasm.lt(a, b), b, a), [Op.Maxu]: (a, b) => select(wasm.ltu(a, b), b, a),
  [Op.Rol]: (a, b) => rotateRight(a, wasm.sub(0, b)), [Op.Ror]: rotateRight,
  [Op.Bclr]: clearBit, [Op.Bext]: extractBit, [Op.Binv]: invertBit, [Op.Bset]: setBit,
  [Op.CzeroEqz]: (a, b) => select(b, a, 0), [Op.CzeroNez]: (a, b) => select(b, 0, a),
};

/** Division by zero and overflow follow the M extension, where WebAssembly would trap. */
export const DIVISIONS: Table<(a: Value, b: Value, write: (value: Value) => Code) => Code> = {
  [Op.Div]: (a, b, write) => when(b, when(wasm.eq(b, -1), write(wasm.sub(0, a)), write(wasm.div(a, b))), write(-1)),
  [Op.Divu]: (a, b, write) => when(b, write(wasm.divu(a, b)), write(-1)),
  [Op.Rem]: (a, b, write) => when(b, write(wasm.rem(a, b)), write(a)),
  [Op.Remu]: (a, b, write) => when(b, write(wasm.remu(a, b)), write(a)),
};

// prettier-ignore
export const CONDITIONS: Table<Operation> = {
  [Op.Beq]: wasm.eq, [Op.Bne]: wasm.ne, [Op.Blt]: wasm.lt, [Op.Bge]: wasm.ge, [Op.Bltu]: wasm.ltu, [Op.Bgeu]: wasm.geu,
};

// prettier-ignore
export const LOADS: Table<typeof load> = {
  [Op.Lb]: wasm.loadSigned8, [Op.Lh]: wasm.loadSigned16, [Op.Lw]: load, [Op.Lbu]: wasm.load8, [Op.Lhu]: wasm.load16,
};

export const STORES: Table<typeof store> = { [Op.Sb]: wasm.store8, [Op.Sh]: wasm.store16, [Op.Sw]: store };

const OPERATORS: Partial<Record<Operator, Operation>> = {
  add,
  sub: wasm.sub,
  and,
  or,
  xor: wasm.xor,
  eq: wasm.eq,
  lt: wasm.lt,
  ltu: wasm.ltu,
  shl,
  shr,
  sra: wasm.sra,
};

/** An RFUOP whose graph has no table. Each node gets a variable by its index. */
export function graphCode(
  graph: Graph,
  read: (register: number) => Value,
  variableOf: (node: number) => wasm.Variable,
  write: (value: Value) => Code,
): Code {
  const values: Value[] = [];
  const steps = graph.map(({ op, args, value }, node) => {
    if (op === 'input' || op === 'const') {
      values.push(op === 'input' ? read(value) : value);
      return [];
    }
    const [a, b = value, c] = args.map((arg) => values[arg]);
    values.push(variableOf(node));
    return variableOf(node).set(OPERATORS[op]?.(a, b) ?? select(a, b, c));
  });
  return [steps, write(values[graph.length - 1])];
}
