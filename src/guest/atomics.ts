import { Op } from '../isa/table.js';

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
