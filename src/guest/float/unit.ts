import { GuestError } from '../../input/errors.js';
import { Op, Rounding } from '../../isa/table.js';
import type { Memory } from '../memory.js';
import { type Context, Flag } from './context.js';
import {
  add,
  convert,
  divide,
  isLess,
  maximum,
  minimum,
  multiply,
  multiplyAdd,
  squareRoot,
  toInteger,
} from './operations.js';
import { FloatRegisters } from './registers.js';

export const enum Csr {
  Fflags = 1,
  Frm = 2,
  Fcsr = 3,
}

const FRM_SHIFT = 5;

/** The state of F and D, and their instructions but for loads and stores. */
export class FloatUnit implements Context {
  readonly registers: FloatRegisters;
  isDouble = false;
  rounding = Rounding.NearestEven;
  flags = 0;
  /** It may hold a reserved mode, which faults only when an instruction asks for it. */
  private frm = 0;

  constructor(private readonly memory: Memory) {
    this.registers = new FloatRegisters(memory);
  }

  /** Takes a slot's `Operands` and `Immediate`. */
  execute(operands: number, imm: number): void {
    const { registers } = this;
    const x = this.memory.header;
    const op: Op = operands & 255;
    const rd = (operands >> 8) & 63;
    const rs1 = (operands >> 16) & 31;
    const rs2 = (operands >> 24) & 31;
    const rs3 = (imm >> 8) & 31;
    const isDouble = (this.isDouble = op >= Op.FmaddD);
    this.rounding = (imm & 7) === Rounding.Dynamic ? this.frm : imm & 7;
    if (this.rounding > Rounding.NearestAway)
      throw new GuestError(`illegal instruction: it rounds as frm says, and frm holds the reserved mode ${this.frm}`);

    let result: number;
    // prettier-ignore
    switch (op) {
      case Op.FaddS: case Op.FaddD: result = add(this, this.read(rs1), this.read(rs2)); break;
      case Op.FsubS: case Op.FsubD: result = add(this, this.read(rs1), -this.read(rs2)); break;
      case Op.FmulS: case Op.FmulD: result = multiply(this, this.read(rs1), this.read(rs2)); break;
      case Op.FdivS: case Op.FdivD: result = divide(this, this.read(rs1), this.read(rs2)); break;
      case Op.FsqrtS: case Op.FsqrtD: result = squareRoot(this, this.read(rs1)); break;
      case Op.FminS: case Op.FminD: result = minimum(this.read(rs1), this.read(rs2)); break;
      case Op.FmaxS: case Op.FmaxD: result = maximum(this.read(rs1), this.read(rs2)); break;
      case Op.FmaddS: case Op.FmaddD:
        result = multiplyAdd(this, this.read(rs1), this.read(rs2), this.read(rs3));
        break;
      case Op.FmsubS: case Op.FmsubD:
        result = multiplyAdd(this, this.read(rs1), this.read(rs2), -this.read(rs3));
        break;
      case Op.FnmsubS: case Op.FnmsubD:
        result = multiplyAdd(this, -this.read(rs1), this.read(rs2), this.read(rs3));
        break;
      case Op.FnmaddS: case Op.FnmaddD:
        result = multiplyAdd(this, -this.read(rs1), this.read(rs2), -this.read(rs3));
        break;
      case Op.FcvtSW: case Op.FcvtDW: result = convert(this, x[rs1]); break;
      case Op.FcvtSWu: case Op.FcvtDWu: result = convert(this, x[rs1] >>> 0); break;
      case Op.FcvtSD: case Op.FcvtDS: result = convert(this, this.read(rs1, !isDouble)); break;

      case Op.FsgnjS: case Op.FsgnjD:
        return registers.copyWithSign(rd, rs1, isDouble, registers.isNegative(rs2, isDouble));
      case Op.FsgnjnS: case Op.FsgnjnD:
        return registers.copyWithSign(rd, rs1, isDouble, !registers.isNegative(rs2, isDouble));
      case Op.FsgnjxS: case Op.FsgnjxD: {
        const differ = registers.isNegative(rs1, isDouble) !== registers.isNegative(rs2, isDouble);
        return registers.copyWithSign(rd, rs1, isDouble, differ);
      }
      case Op.FmvWX: return registers.setSingleBits(rd, x[rs1]);
      default:
        x[rd] = this.integerResult(op, rs1, rs2);
        return;
    }
    registers.write(rd, isDouble, result);
  }

  /** Returns what the CSR held. */
  accessCsr(op: Op, csr: Csr, operand: number): number {
    const old = csr === Csr.Fflags ? this.flags : csr === Csr.Frm ? this.frm : (this.frm << FRM_SHIFT) | this.flags;
    let value = operand;
    if (op === Op.Csrrs || op === Op.Csrrsi) value = old | operand;
    else if (op === Op.Csrrc || op === Op.Csrrci) value = old & ~operand;
    if (csr !== Csr.Frm) this.flags = value & Flag.All;
    if (csr !== Csr.Fflags) this.frm = (csr === Csr.Frm ? value : value >> FRM_SHIFT) & 7;
    return old;
  }

  private integerResult(op: Op, rs1: number, rs2: number): number {
    // prettier-ignore
    switch (op) {
      case Op.FeqS: case Op.FeqD: return +(this.read(rs1) === this.read(rs2));
      case Op.FltS: case Op.FltD: return +isLess(this, this.read(rs1), this.read(rs2), false);
      case Op.FleS: case Op.FleD: return +isLess(this, this.read(rs1), this.read(rs2), true);
      case Op.FcvtWS: case Op.FcvtWD: return toInteger(this, this.read(rs1), -0x80000000, 0x7fffffff);
      case Op.FcvtWuS: case Op.FcvtWuD: return toInteger(this, this.read(rs1), 0, 0xffffffff);
      case Op.FclassS: case Op.FclassD: return this.registers.classify(rs1, this.isDouble);
      case Op.FmvXW: return this.registers.low(rs1);
      default: throw new Error(`operation ${op} is not of F or D`);
    }
  }

  /** Whatever takes a signalling NaN as a number is invalid. */
  private read(register: number, isDouble = this.isDouble): number {
    const value = this.registers.read(register, isDouble);
    if (Number.isNaN(value) && this.registers.isSignalling(register, isDouble)) this.flags |= Flag.Invalid;
    return value;
  }
}
