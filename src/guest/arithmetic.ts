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
