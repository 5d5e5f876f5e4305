/** The one instruction table: RV32IMA, Zicsr, Zifencei, RFUOP and PREFETCH. Compressed forms expand to these. */

// prettier-ignore
export const enum Op {
  /** Not an instruction that we know. Zero, so that it also marks code that is not decoded yet. */
  Illegal,
  Lui, Auipc, Jal, Jalr, Beq, Bne, Blt, Bge, Bltu, Bgeu,
  Lb, Lh, Lw, Lbu, Lhu, Sb, Sh, Sw,
  Addi, Slti, Sltiu, Xori, Ori, Andi, Slli, Srli, Srai,
  Add, Sub, Sll, Slt, Sltu, Xor, Srl, Sra, Or, And,
  Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu,
  Rfuop, Prefetch, PrefetchMore,
  Fence, FenceI, Ecall, Ebreak, Csrrw, Csrrs, Csrrc, Csrrwi, Csrrsi, Csrrci,
  Lr, Sc, Amoswap, Amoadd, Amoxor, Amoand, Amoor, Amomin, Amomax, Amominu, Amomaxu,
}

/** What an instruction is to the pipeline. The order is relied on: control transfers come last. */
export const enum Kind {
  Alu,
  Load,
  Store,
  Atomic,
  Multiply,
  Divide,
  Rfu,
  System,
  Prefetch,
  Branch,
  Jump,
  IndirectJump,
}

/** The specification's formats, and the variants of I whose fields are not what I says. */
export type Format = 'R' | 'I' | 'S' | 'B' | 'U' | 'J' | 'shift' | 'csr' | 'id' | 'bare';

export interface Definition {
  readonly op: Op;
  readonly name: string;
  readonly format: Format;
  readonly kind: Kind;
  readonly match: number;
  readonly mask: number;
  readonly accessBytes: number;
}

/** A register that the instruction does not use reads as 0. */
export interface Instruction {
  readonly op: Op;
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly imm: number;
  readonly bytes: 2 | 4;
}

const OPCODE = 0x7f;
const FUNCT3 = 0x707f;
const FUNCT7 = 0xfe00707f;
const FUNCT5 = 0xf800707f;
const WHOLE = 0xffffffff;

type Row = [op: Op, name: string, format: Format, kind: Kind, match: number, mask: number, accessBytes?: number];

const ROWS: readonly Row[] = [
  [Op.Illegal, 'illegal', 'bare', Kind.System, 0, WHOLE],
  [Op.Lui, 'lui', 'U', Kind.Alu, 0x37, OPCODE],
  [Op.Auipc, 'auipc', 'U', Kind.Alu, 0x17, OPCODE],
  [Op.Jal, 'jal', 'J', Kind.Jump, 0x6f, OPCODE],
  [Op.Jalr, 'jalr', 'I', Kind.IndirectJump, 0x67, FUNCT3],
  [Op.Beq, 'beq', 'B', Kind.Branch, 0x0063, FUNCT3],
  [Op.Bne, 'bne', 'B', Kind.Branch, 0x1063, FUNCT3],
  [Op.Blt, 'blt', 'B', Kind.Branch, 0x4063, FUNCT3],
  [Op.Bge, 'bge', 'B', Kind.Branch, 0x5063, FUNCT3],
  [Op.Bltu, 'bltu', 'B', Kind.Branch, 0x6063, FUNCT3],
  [Op.Bgeu, 'bgeu', 'B', Kind.Branch, 0x7063, FUNCT3],
  [Op.Lb, 'lb', 'I', Kind.Load, 0x0003, FUNCT3, 1],
  [Op.Lh, 'lh', 'I', Kind.Load, 0x1003, FUNCT3, 2],
  [Op.Lw, 'lw', 'I', Kind.Load, 0x2003, FUNCT3, 4],
  [Op.Lbu, 'lbu', 'I', Kind.Load, 0x4003, FUNCT3, 1],
  [Op.Lhu, 'lhu', 'I', Kind.Load, 0x5003, FUNCT3, 2],
  [Op.Sb, 'sb', 'S', Kind.Store, 0x0023, FUNCT3, 1],
  [Op.Sh, 'sh', 'S', Kind.Store, 0x1023, FUNCT3, 2],
  [Op.Sw, 'sw', 'S', Kind.Store, 0x2023, FUNCT3, 4],
  [Op.Addi, 'addi', 'I', Kind.Alu, 0x0013, FUNCT3],
  [Op.Slti, 'slti', 'I', Kind.Alu, 0x2013, FUNCT3],
  [Op.Sltiu, 'sltiu', 'I', Kind.Alu, 0x3013, FUNCT3],
  [Op.Xori, 'xori', 'I', Kind.Alu, 0x4013, FUNCT3],
  [Op.Ori, 'ori', 'I', Kind.Alu, 0x6013, FUNCT3],
  [Op.Andi, 'andi', 'I', Kind.Alu, 0x7013, FUNCT3],
  [Op.Slli, 'slli', 'shift', Kind.Alu, 0x00001013, FUNCT7],
  [Op.Srli, 'srli', 'shift', Kind.Alu, 0x00005013, FUNCT7],
  [Op.Srai, 'srai', 'shift', Kind.Alu, 0x40005013, FUNCT7],
  [Op.Add, 'add', 'R', Kind.Alu, 0x00000033, FUNCT7],
  [Op.Sub, 'sub', 'R', Kind.Alu, 0x40000033, FUNCT7],
  [Op.Sll, 'sll', 'R', Kind.Alu, 0x00001033, FUNCT7],
  [Op.Slt, 'slt', 'R', Kind.Alu, 0x00002033, FUNCT7],
  [Op.Sltu, 'sltu', 'R', Kind.Alu, 0x00003033, FUNCT7],
  [Op.Xor, 'xor', 'R', Kind.Alu, 0x00004033, FUNCT7],
  [Op.Srl, 'srl', 'R', Kind.Alu, 0x00005033, FUNCT7],
  [Op.Sra, 'sra', 'R', Kind.Alu, 0x40005033, FUNCT7],
  [Op.Or, 'or', 'R', Kind.Alu, 0x00006033, FUNCT7],
  [Op.And, 'and', 'R', Kind.Alu, 0x00007033, FUNCT7],
  [Op.Mul, 'mul', 'R', Kind.Multiply, 0x02000033, FUNCT7],
  [Op.Mulh, 'mulh', 'R', Kind.Multiply, 0x02001033, FUNCT7],
  [Op.Mulhsu, 'mulhsu', 'R', Kind.Multiply, 0x02002033, FUNCT7],
  [Op.Mulhu, 'mulhu', 'R', Kind.Multiply, 0x02003033, FUNCT7],
  [Op.Div, 'div', 'R', Kind.Divide, 0x02004033, FUNCT7],
  [Op.Divu, 'divu', 'R', Kind.Divide, 0x02005033, FUNCT7],
  [Op.Rem, 'rem', 'R', Kind.Divide, 0x02006033, FUNCT7],
  [Op.Remu, 'remu', 'R', Kind.Divide, 0x02007033, FUNCT7],
  // custom-0, I-type, with funct3 and rs1 zero: the immediate is the ID, and the configuration names the sources.
  [Op.Rfuop, 'rfuop', 'id', Kind.Rfu, 0x0b, 0xff07f],
  // The same with rd zero too. The first starts a new queue of prefetches, and the second adds to it.
  [Op.Prefetch, 'prefetch', 'id', Kind.Prefetch, 0x100b, 0xfffff],
  [Op.PrefetchMore, 'prefetch.more', 'id', Kind.Prefetch, 0x200b, 0xfffff],
  [Op.Fence, 'fence', 'bare', Kind.System, 0x000f, FUNCT3],
  [Op.FenceI, 'fence.i', 'bare', Kind.System, 0x100f, FUNCT3],
  [Op.Ecall, 'ecall', 'bare', Kind.System, 0x00000073, WHOLE],
  [Op.Ebreak, 'ebreak', 'bare', Kind.System, 0x00100073, WHOLE],
  [Op.Csrrw, 'csrrw', 'csr', Kind.System, 0x1073, FUNCT3],
  [Op.Csrrs, 'csrrs', 'csr', Kind.System, 0x2073, FUNCT3],
  [Op.Csrrc, 'csrrc', 'csr', Kind.System, 0x3073, FUNCT3],
  [Op.Csrrwi, 'csrrwi', 'csr', Kind.System, 0x5073, FUNCT3],
  [Op.Csrrsi, 'csrrsi', 'csr', Kind.System, 0x6073, FUNCT3],
  [Op.Csrrci, 'csrrci', 'csr', Kind.System, 0x7073, FUNCT3],
  [Op.Lr, 'lr.w', 'R', Kind.Load, 0x1000202f, 0xf9f0707f, 4],
  [Op.Sc, 'sc.w', 'R', Kind.Atomic, 0x1800202f, FUNCT5, 4],
  [Op.Amoswap, 'amoswap.w', 'R', Kind.Atomic, 0x0800202f, FUNCT5, 4],
  [Op.Amoadd, 'amoadd.w', 'R', Kind.Atomic, 0x0000202f, FUNCT5, 4],
  [Op.Amoxor, 'amoxor.w', 'R', Kind.Atomic, 0x2000202f, FUNCT5, 4],
  [Op.Amoand, 'amoand.w', 'R', Kind.Atomic, 0x6000202f, FUNCT5, 4],
  [Op.Amoor, 'amoor.w', 'R', Kind.Atomic, 0x4000202f, FUNCT5, 4],
  [Op.Amomin, 'amomin.w', 'R', Kind.Atomic, 0x8000202f, FUNCT5, 4],
  [Op.Amomax, 'amomax.w', 'R', Kind.Atomic, 0xa000202f, FUNCT5, 4],
  [Op.Amominu, 'amominu.w', 'R', Kind.Atomic, 0xc000202f, FUNCT5, 4],
  [Op.Amomaxu, 'amomaxu.w', 'R', Kind.Atomic, 0xe000202f, FUNCT5, 4],
];

/** Indexed by `Op`. */
export const DEFINITIONS: readonly Definition[] = ROWS.map(([op, name, format, kind, match, mask, accessBytes]) => ({
  op,
  name,
  format,
  kind,
  match: match | 0,
  mask: mask | 0,
  accessBytes: accessBytes ?? 0,
})).sort((a, b) => a.op - b.op);

export function kindOf(instruction: Instruction): Kind {
  return DEFINITIONS[instruction.op].kind;
}

export function instruction(op: Op, rd: number, rs1: number, rs2: number, imm: number, bytes: 2 | 4 = 4): Instruction {
  return { op, rd, rs1, rs2, imm, bytes };
}
