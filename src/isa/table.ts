/**
 * The one instruction table: RV32IMAFD, Zicsr, Zifencei, Zba, Zbb, Zbs, Zicond, RFUOP and PREFETCH. Compressed forms
 * expand to these.
 */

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
  Sh1add, Sh2add, Sh3add, Andn, Orn, Xnor, Min, Minu, Max, Maxu, Rol, Ror, Bclr, Bext, Binv, Bset, CzeroEqz, CzeroNez,
  Rori, Bclri, Bexti, Binvi, Bseti,
  Clz, Ctz, Cpop, SextB, SextH, ZextH, OrcB, Rev8,
  Flw, Fld, Fsw, Fsd,
  // Those that compute in single precision, and then in double. A conversion between the two goes with its result.
  FmaddS, FmsubS, FnmsubS, FnmaddS, FaddS, FsubS, FmulS, FdivS, FsqrtS, FsgnjS, FsgnjnS, FsgnjxS, FminS, FmaxS,
  FleS, FltS, FeqS, FclassS, FcvtWS, FcvtWuS, FcvtSW, FcvtSWu, FcvtSD, FmvXW, FmvWX,
  FmaddD, FmsubD, FnmsubD, FnmaddD, FaddD, FsubD, FmulD, FdivD, FsqrtD, FsgnjD, FsgnjnD, FsgnjxD, FminD, FmaxD,
  FleD, FltD, FeqD, FclassD, FcvtWD, FcvtWuD, FcvtDW, FcvtDWu, FcvtDS,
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
  /** All that a floating-point adder does: comparisons, conversions and moves too. */
  FloatAdd,
  FloatMultiply,
  FloatFused,
  FloatDivide,
  FloatRoot,
  Rfu,
  System,
  Prefetch,
  Branch,
  Jump,
  IndirectJump,
}

/** The specification's formats, and the variants of R and I whose fields are not what those say. */
export type Format = 'R' | 'R4' | 'I' | 'S' | 'B' | 'U' | 'J' | 'unary' | 'shift' | 'csr' | 'id' | 'bare';

/** The operands that name f registers. */
export const enum Floats {
  None = 0,
  Rd = 1,
  Rs1 = 2,
  Rs2 = 4,
  RdRs1 = Rd | Rs1,
  Sources = Rs1 | Rs2,
  All = Rd | Sources,
}

/** The values of an instruction's rm field and of `frm`. 5 and 6 are reserved. */
export const enum Rounding {
  NearestEven,
  TowardZero,
  Down,
  Up,
  NearestAway,
  Dynamic = 7,
}

export interface Definition {
  readonly op: Op;
  readonly name: string;
  readonly format: Format;
  readonly kind: Kind;
  readonly match: number;
  readonly mask: number;
  readonly accessBytes: number;
  readonly floats: Floats;
  /** Whether funct3 is a rounding mode. */
  readonly rounds: boolean;
}

/** A register that the instruction does not use reads as 0, and f0 to f31 are 32 to 63. */
export interface Instruction {
  readonly op: Op;
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  /** Only a fused multiply-add has one. */
  readonly rs3?: number;
  /** For an instruction that rounds, its `Rounding`. */
  readonly imm: number;
  readonly bytes: 2 | 4;
}

const OPCODE = 0x7f;
const FUNCT3 = 0x707f;
const FUNCT7 = 0xfe00707f;
const FUNCT5 = 0xf800707f;
const FUNCT12 = 0xfff0707f;
const WHOLE = 0xffffffff;
const ROUNDING = 0x7000;
const FUNCT2_ROUNDED = 0x0600007f;
const FUNCT7_ROUNDED = FUNCT7 & ~ROUNDING;
const FUNCT12_ROUNDED = FUNCT12 & ~ROUNDING;
const DOUBLE = 1 << 25;

type Encoding = [format: Format, kind: Kind, match: number, mask: number];
type Row = [op: Op, name: string, ...Encoding, accessBytes?: number, floats?: Floats];
/** An instruction that F and D both have. `*` stands for the precision's letter, and `match` is that of F. */
type Twins = [single: Op, double: Op, name: string, ...Encoding, floats: Floats];

const TWINS: readonly Twins[] = [
  [Op.FmaddS, Op.FmaddD, 'fmadd.*', 'R4', Kind.FloatFused, 0x43, FUNCT2_ROUNDED, Floats.All],
  [Op.FmsubS, Op.FmsubD, 'fmsub.*', 'R4', Kind.FloatFused, 0x47, FUNCT2_ROUNDED, Floats.All],
  [Op.FnmsubS, Op.FnmsubD, 'fnmsub.*', 'R4', Kind.FloatFused, 0x4b, FUNCT2_ROUNDED, Floats.All],
  [Op.FnmaddS, Op.FnmaddD, 'fnmadd.*', 'R4', Kind.FloatFused, 0x4f, FUNCT2_ROUNDED, Floats.All],
  [Op.FaddS, Op.FaddD, 'fadd.*', 'R', Kind.FloatAdd, 0x00000053, FUNCT7_ROUNDED, Floats.All],
  [Op.FsubS, Op.FsubD, 'fsub.*', 'R', Kind.FloatAdd, 0x08000053, FUNCT7_ROUNDED, Floats.All],
  [Op.FmulS, Op.FmulD, 'fmul.*', 'R', Kind.FloatMultiply, 0x10000053, FUNCT7_ROUNDED, Floats.All],
  [Op.FdivS, Op.FdivD, 'fdiv.*', 'R', Kind.FloatDivide, 0x18000053, FUNCT7_ROUNDED, Floats.All],
  [Op.FsqrtS, Op.FsqrtD, 'fsqrt.*', 'unary', Kind.FloatRoot, 0x58000053, FUNCT12_ROUNDED, Floats.RdRs1],
  [Op.FsgnjS, Op.FsgnjD, 'fsgnj.*', 'R', Kind.FloatAdd, 0x20000053, FUNCT7, Floats.All],
  [Op.FsgnjnS, Op.FsgnjnD, 'fsgnjn.*', 'R', Kind.FloatAdd, 0x20001053, FUNCT7, Floats.All],
  [Op.FsgnjxS, Op.FsgnjxD, 'fsgnjx.*', 'R', Kind.FloatAdd, 0x20002053, FUNCT7, Floats.All],
  [Op.FminS, Op.FminD, 'fmin.*', 'R', Kind.FloatAdd, 0x28000053, FUNCT7, Floats.All],
  [Op.FmaxS, Op.FmaxD, 'fmax.*', 'R', Kind.FloatAdd, 0x28001053, FUNCT7, Floats.All],
  [Op.FleS, Op.FleD, 'fle.*', 'R', Kind.FloatAdd, 0xa0000053, FUNCT7, Floats.Sources],
  [Op.FltS, Op.FltD, 'flt.*', 'R', Kind.FloatAdd, 0xa0001053, FUNCT7, Floats.Sources],
  [Op.FeqS, Op.FeqD, 'feq.*', 'R', Kind.FloatAdd, 0xa0002053, FUNCT7, Floats.Sources],
  [Op.FclassS, Op.FclassD, 'fclass.*', 'unary', Kind.FloatAdd, 0xe0001053, FUNCT12, Floats.Rs1],
  [Op.FcvtWS, Op.FcvtWD, 'fcvt.w.*', 'unary', Kind.FloatAdd, 0xc0000053, FUNCT12_ROUNDED, Floats.Rs1],
  [Op.FcvtWuS, Op.FcvtWuD, 'fcvt.wu.*', 'unary', Kind.FloatAdd, 0xc0100053, FUNCT12_ROUNDED, Floats.Rs1],
  [Op.FcvtSW, Op.FcvtDW, 'fcvt.*.w', 'unary', Kind.FloatAdd, 0xd0000053, FUNCT12_ROUNDED, Floats.Rd],
  [Op.FcvtSWu, Op.FcvtDWu, 'fcvt.*.wu', 'unary', Kind.FloatAdd, 0xd0100053, FUNCT12_ROUNDED, Floats.Rd],
];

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
  [Op.Sh1add, 'sh1add', 'R', Kind.Alu, 0x20002033, FUNCT7],
  [Op.Sh2add, 'sh2add', 'R', Kind.Alu, 0x20004033, FUNCT7],
  [Op.Sh3add, 'sh3add', 'R', Kind.Alu, 0x20006033, FUNCT7],
  [Op.Andn, 'andn', 'R', Kind.Alu, 0x40007033, FUNCT7],
  [Op.Orn, 'orn', 'R', Kind.Alu, 0x40006033, FUNCT7],
  [Op.Xnor, 'xnor', 'R', Kind.Alu, 0x40004033, FUNCT7],
  [Op.Min, 'min', 'R', Kind.Alu, 0x0a004033, FUNCT7],
  [Op.Minu, 'minu', 'R', Kind.Alu, 0x0a005033, FUNCT7],
  [Op.Max, 'max', 'R', Kind.Alu, 0x0a006033, FUNCT7],
  [Op.Maxu, 'maxu', 'R', Kind.Alu, 0x0a007033, FUNCT7],
  [Op.Rol, 'rol', 'R', Kind.Alu, 0x60001033, FUNCT7],
  [Op.Ror, 'ror', 'R', Kind.Alu, 0x60005033, FUNCT7],
  [Op.Bclr, 'bclr', 'R', Kind.Alu, 0x48001033, FUNCT7],
  [Op.Bext, 'bext', 'R', Kind.Alu, 0x48005033, FUNCT7],
  [Op.Binv, 'binv', 'R', Kind.Alu, 0x68001033, FUNCT7],
  [Op.Bset, 'bset', 'R', Kind.Alu, 0x28001033, FUNCT7],
  [Op.CzeroEqz, 'czero.eqz', 'R', Kind.Alu, 0x0e005033, FUNCT7],
  [Op.CzeroNez, 'czero.nez', 'R', Kind.Alu, 0x0e007033, FUNCT7],
  [Op.Rori, 'rori', 'shift', Kind.Alu, 0x60005013, FUNCT7],
  [Op.Bclri, 'bclri', 'shift', Kind.Alu, 0x48001013, FUNCT7],
  [Op.Bexti, 'bexti', 'shift', Kind.Alu, 0x48005013, FUNCT7],
  [Op.Binvi, 'binvi', 'shift', Kind.Alu, 0x68001013, FUNCT7],
  [Op.Bseti, 'bseti', 'shift', Kind.Alu, 0x28001013, FUNCT7],
  [Op.Clz, 'clz', 'unary', Kind.Alu, 0x60001013, FUNCT12],
  [Op.Ctz, 'ctz', 'unary', Kind.Alu, 0x60101013, FUNCT12],
  [Op.Cpop, 'cpop', 'unary', Kind.Alu, 0x60201013, FUNCT12],
  [Op.SextB, 'sext.b', 'unary', Kind.Alu, 0x60401013, FUNCT12],
  [Op.SextH, 'sext.h', 'unary', Kind.Alu, 0x60501013, FUNCT12],
  [Op.ZextH, 'zext.h', 'unary', Kind.Alu, 0x08004033, FUNCT12],
  [Op.OrcB, 'orc.b', 'unary', Kind.Alu, 0x28705013, FUNCT12],
  [Op.Rev8, 'rev8', 'unary', Kind.Alu, 0x69805013, FUNCT12],
  [Op.Flw, 'flw', 'I', Kind.Load, 0x2007, FUNCT3, 4, Floats.Rd],
  [Op.Fld, 'fld', 'I', Kind.Load, 0x3007, FUNCT3, 8, Floats.Rd],
  [Op.Fsw, 'fsw', 'S', Kind.Store, 0x2027, FUNCT3, 4, Floats.Rs2],
  [Op.Fsd, 'fsd', 'S', Kind.Store, 0x3027, FUNCT3, 8, Floats.Rs2],
  ...TWINS.flatMap(([single, double, name, format, kind, match, mask, floats]): Row[] => [
    [single, name.replace('*', 's'), format, kind, match, mask, 0, floats],
    [double, name.replace('*', 'd'), format, kind, match | DOUBLE, mask, 0, floats],
  ]),
  [Op.FcvtSD, 'fcvt.s.d', 'unary', Kind.FloatAdd, 0x40100053, FUNCT12_ROUNDED, 0, Floats.RdRs1],
  [Op.FcvtDS, 'fcvt.d.s', 'unary', Kind.FloatAdd, 0x42000053, FUNCT12_ROUNDED, 0, Floats.RdRs1],
  [Op.FmvXW, 'fmv.x.w', 'unary', Kind.FloatAdd, 0xe0000053, FUNCT12, 0, Floats.Rs1],
  [Op.FmvWX, 'fmv.w.x', 'unary', Kind.FloatAdd, 0xf0000053, FUNCT12, 0, Floats.Rd],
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
export const DEFINITIONS: readonly Definition[] = ROWS.map(definitionOf).sort((a, b) => a.op - b.op);

function definitionOf([op, name, format, kind, match, mask, accessBytes = 0, floats = Floats.None]: Row): Definition {
  const rounds = floats !== Floats.None && (mask & ROUNDING) === 0;
  return { op, name, format, kind, match: match | 0, mask: mask | 0, accessBytes, floats, rounds };
}

/** Whether it is of Zba, Zbb, Zbs or Zicond. */
export function isBitManipulation(op: Op): boolean {
  return op >= Op.Sh1add && op <= Op.Rev8;
}

export function kindOf(instruction: Instruction): Kind {
  return DEFINITIONS[instruction.op].kind;
}

export function instruction(op: Op, rd: number, rs1: number, rs2: number, imm: number, bytes: 2 | 4 = 4): Instruction {
  return { op, rd, rs1, rs2, imm, bytes };
}
