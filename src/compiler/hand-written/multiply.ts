import { Op } from '../../isa/table.js';

/** Any instruction of the M extension, on constants. Division by zero and overflow follow its specification. */
export function multiplyOrDivide(op: Op, a: number, b: number): number {
  const isUnsigned = op === Op.Mulhu || op === Op.Divu || op === Op.Remu;
  const x = BigInt(isUnsigned ? a >>> 0 : a | 0);
  const y = BigInt(isUnsigned || op === Op.Mulhsu ? b >>> 0 : b | 0);
  const word = (value: bigint): number => Number(BigInt.asIntN(32, value));
  if (op <= Op.Mulhu) return word(op === Op.Mul ? x * y : (x * y) >> 32n);
  if (op <= Op.Divu) return y === 0n ? -1 : word(x / y);
  return word(y === 0n ? x : x % y);
}
