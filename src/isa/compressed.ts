import { Reg } from './registers.js';
import { type Instruction, instruction, Op } from './table.js';

/** For each immediate, the bit of the value that instruction bits 12 down to 2 hold; -1 where they hold none. */
const _ = -1;
const SMALL = [5, _, _, _, _, _, 4, 3, 2, 1, 0];
const ADDI4SPN = [5, 4, 9, 8, 7, 6, 2, 3, _, _, _];
const ADDI16SP = [9, _, _, _, _, _, 4, 6, 8, 7, 5];
const WORD_OFFSET = [5, 4, 3, _, _, _, 2, 6, _, _, _];
const LOAD_SP = [5, _, _, _, _, _, 4, 3, 2, 7, 6];
const STORE_SP = [5, 4, 3, 2, 7, 6, _, _, _, _, _];
const DOUBLE_OFFSET = [5, 4, 3, _, _, _, 7, 6, _, _, _];
const LOAD_DOUBLE_SP = [5, _, _, _, _, _, 4, 3, 8, 7, 6];
const STORE_DOUBLE_SP = [5, 4, 3, 8, 7, 6, _, _, _, _, _];
const JUMP = [11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5];
const BRANCH = [8, 4, 3, _, _, _, 7, 6, 2, 1, 5];

function unsigned(half: number, layout: readonly number[]): number {
  return layout.reduce((value, bit, i) => (bit < 0 ? value : value | (((half >> (12 - i)) & 1) << bit)), 0);
}

function signed(half: number, layout: readonly number[]): number {
  const spare = 31 - layout[0];
  return (unsigned(half, layout) << spare) >> spare;
}

function scatter(value: number, layout: readonly number[]): number {
  return layout.reduce((half, bit, i) => (bit < 0 ? half : half | (((value >> bit) & 1) << (12 - i))), 0);
}

const ILLEGAL = instruction(Op.Illegal, 0, 0, 0, 0, 2);

function short(op: Op, rd: number, rs1: number, rs2: number, imm: number): Instruction {
  return instruction(op, rd, rs1, rs2, imm, 2);
}

/** The base instruction that a 16-bit encoding stands for. */
export function expand(half: number): Instruction {
  const rd = (half >> 7) & 31;
  const rs2 = (half >> 2) & 31;
  const high = 8 + (rd & 7);
  const low = 8 + (rs2 & 7);
  const small = signed(half, SMALL);
  switch (((half & 3) << 3) | (half >> 13)) {
    case 0o00:
      return unsigned(half, ADDI4SPN) === 0 ? ILLEGAL : short(Op.Addi, low, Reg.Sp, 0, unsigned(half, ADDI4SPN));
    case 0o01:
      return short(Op.Fld, Reg.F0 + low, high, 0, unsigned(half, DOUBLE_OFFSET));
    case 0o02:
      return short(Op.Lw, low, high, 0, unsigned(half, WORD_OFFSET));
    case 0o03:
      return short(Op.Flw, Reg.F0 + low, high, 0, unsigned(half, WORD_OFFSET));
    case 0o05:
      return short(Op.Fsd, 0, high, Reg.F0 + low, unsigned(half, DOUBLE_OFFSET));
    case 0o06:
      return short(Op.Sw, 0, high, low, unsigned(half, WORD_OFFSET));
    case 0o07:
      return short(Op.Fsw, 0, high, Reg.F0 + low, unsigned(half, WORD_OFFSET));
    case 0o10:
      return short(Op.Addi, rd, rd, 0, small);
    case 0o11:
      return short(Op.Jal, Reg.Ra, 0, 0, signed(half, JUMP));
    case 0o12:
      return short(Op.Addi, rd, 0, 0, small);
    case 0o13:
      if (small === 0) return ILLEGAL;
      return rd === Reg.Sp ? short(Op.Addi, rd, rd, 0, signed(half, ADDI16SP)) : short(Op.Lui, rd, 0, 0, small << 12);
    case 0o14: {
      const group = (half >> 10) & 3;
      if (group === 2) return short(Op.Andi, high, high, 0, small);
      if (small < 0) return ILLEGAL;
      if (group < 2) return short(group === 0 ? Op.Srli : Op.Srai, high, high, 0, small);
      return short([Op.Sub, Op.Xor, Op.Or, Op.And][(half >> 5) & 3], high, high, low, 0);
    }
    case 0o15:
      return short(Op.Jal, 0, 0, 0, signed(half, JUMP));
    case 0o16:
      return short(Op.Beq, 0, high, 0, signed(half, BRANCH));
    case 0o17:
      return short(Op.Bne, 0, high, 0, signed(half, BRANCH));
    case 0o20:
      return small < 0 ? ILLEGAL : short(Op.Slli, rd, rd, 0, small);
    case 0o21:
      return short(Op.Fld, Reg.F0 + rd, Reg.Sp, 0, unsigned(half, LOAD_DOUBLE_SP));
    case 0o22:
      return rd === 0 ? ILLEGAL : short(Op.Lw, rd, Reg.Sp, 0, unsigned(half, LOAD_SP));
    case 0o23:
      return short(Op.Flw, Reg.F0 + rd, Reg.Sp, 0, unsigned(half, LOAD_SP));
    case 0o24: {
      const bit12 = small < 0;
      if (rs2 !== 0) return short(Op.Add, rd, bit12 ? rd : 0, rs2, 0);
      if (rd !== 0) return short(Op.Jalr, bit12 ? Reg.Ra : 0, rd, 0, 0);
      return bit12 ? short(Op.Ebreak, 0, 0, 0, 0) : ILLEGAL;
    }
    case 0o25:
      return short(Op.Fsd, 0, Reg.Sp, Reg.F0 + rs2, unsigned(half, STORE_DOUBLE_SP));
    case 0o26:
      return short(Op.Sw, 0, Reg.Sp, rs2, unsigned(half, STORE_SP));
    case 0o27:
      return short(Op.Fsw, 0, Reg.Sp, Reg.F0 + rs2, unsigned(half, STORE_SP));
    default:
      return ILLEGAL;
  }
}

/** The 16-bit form of a direct jump or a branch, if it has one. */
export function compressTransfer({ op, rd, rs1, rs2, imm }: Instruction): number | undefined {
  if (op === Op.Jal && rd <= Reg.Ra && imm >= -2048 && imm < 2048) {
    return (rd === Reg.Ra ? 0x2001 : 0xa001) | scatter(imm, JUMP);
  }
  if ((op === Op.Beq || op === Op.Bne) && rs2 === 0 && rs1 >> 3 === 1 && imm >= -256 && imm < 256) {
    return (op === Op.Beq ? 0xc001 : 0xe001) | ((rs1 & 7) << 7) | scatter(imm, BRANCH);
  }
  return undefined;
}
