import { Op } from '../isa/table.js';

/** The high word of the unsigned product, from 16-bit halves so that nothing is rounded. */
export function multiplyHighUnsigned(a: number, b: number): number {
  const low = Math.imul(a & 0xffff, b & 0xffff) >>> 16;
  const middle = (Math.imul(a >>> 16, b & 0xffff) + low) | 0;
  const carry = (Math.imul(a & 0xffff, b >>> 16) + (middle & 0xffff)) >>> 16;
  return (Math.imul(a >>> 16, b >>> 16) + (middle >>> 16) + carry) | 0;
}

/** Signed or unsigned, as the operands are. Division by zero and overflow follow the M extension. */
export function divide(a: number, b: number): number {
  return b === 0 ? -1 : (a / b) | 0;
}

export function remainder(a: number, b: number): number {
  return b === 0 ? a | 0 : (a - Math.imul((a / b) | 0, b)) | 0;
}

/** What an atomic memory operation stores. */
export function atomicResult(op: Op, old: number, operand: number): number {
  switch (op) {
    case Op.Amoadd:
      return old + operand;
    case Op.Amoxor:
      return old ^ operand;
    case Op.Amoand:
      return old & operand;
    case Op.Amoor:
      return old | operand;
    case Op.Amomin:
      return Math.min(old, operand);
    case Op.Amomax:
      return Math.max(old, operand);
    case Op.Amominu:
      return Math.min(old >>> 0, operand >>> 0);
    case Op.Amomaxu:
      return Math.max(old >>> 0, operand >>> 0);
    default:
      return operand;
  }
}

/** Any instruction of the M extension. The interpreter has its own copy of this choice, for speed. */
export function multiplyOrDivide(op: Op, a: number, b: number): number {
  if (op === Op.Mul) return Math.imul(a, b);
  if (op <= Op.Mulhu)
    return (
      (multiplyHighUnsigned(a, b) - (op < Op.Mulhu ? (a >> 31) & b : 0) - (op === Op.Mulh ? (b >> 31) & a : 0)) | 0
    );
  const operate = op <= Op.Divu ? divide : remainder;
  return op === Op.Div || op === Op.Rem ? operate(a, b) : operate(a >>> 0, b >>> 0);
}

/** Any instruction of Zba, Zbb, Zbs or Zicond, on signed words. `b` is rs2 or the immediate, if it has either. */
export function manipulateBits(op: Op, a: number, b: number): number {
  // prettier-ignore
  switch (op) {
    case Op.Sh1add: return ((a << 1) + b) | 0;
    case Op.Sh2add: return ((a << 2) + b) | 0;
    case Op.Sh3add: return ((a << 3) + b) | 0;
    case Op.Andn: return a & ~b;
    case Op.Orn: return a | ~b;
    case Op.Xnor: return ~(a ^ b);
    case Op.Min: return a < b ? a : b;
    case Op.Minu: return a >>> 0 < b >>> 0 ? a : b;
    case Op.Max: return a < b ? b : a;
    case Op.Maxu: return a >>> 0 < b >>> 0 ? b : a;
    case Op.Rol: return (a << b) | (a >>> (32 - b));
    case Op.Ror: case Op.Rori: return (a >>> b) | (a << (32 - b));
    case Op.Bclr: case Op.Bclri: return a & ~(1 << b);
    case Op.Bext: case Op.Bexti: return (a >> b) & 1;
    case Op.Binv: case Op.Binvi: return a ^ (1 << b);
    case Op.Bset: case Op.Bseti: return a | (1 << b);
    case Op.CzeroEqz: return b === 0 ? 0 : a;
    case Op.CzeroNez: return b === 0 ? a : 0;
    case Op.Clz: return Math.clz32(a);
    case Op.Ctz: return 32 - Math.clz32(~a & (a - 1));
    case Op.Cpop: return countOnes(a);
    case Op.SextB: return (a << 24) >> 24;
    case Op.SextH: return (a << 16) >> 16;
    case Op.ZextH: return a & 0xffff;
    case Op.OrcB: return Math.imul(((((a & 0x7f7f7f7f) + 0x7f7f7f7f) | a) >>> 7) & 0x01010101, 0xff);
    case Op.Rev8: return (a << 24) | ((a & 0xff00) << 8) | ((a >> 8) & 0xff00) | (a >>> 24);
    default: throw new Error(`operation ${op} is no bit manipulation`);
  }
}

function countOnes(word: number): number {
  const pairs = (word & 0x55555555) + ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
