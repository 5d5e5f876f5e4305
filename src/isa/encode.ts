import { DEFINITIONS, type Format, type Instruction } from './table.js';

const SIGNED_BITS: Partial<Record<Format, number>> = { I: 12, S: 12, B: 13, J: 21 };

/** Whether the immediate fits the 32-bit encoding. */
export function fits({ op, imm }: Instruction): boolean {
  const bits = SIGNED_BITS[DEFINITIONS[op].format];
  return bits === undefined || imm >> (bits - 1) === imm >> 31;
}

/** The 32-bit encoding, whatever size the instruction had. */
export function encode(instruction: Instruction): number {
  const { op, rd, rs1, rs2, rs3 = 0, imm } = instruction;
  const { name, format, match, rounds } = DEFINITIONS[op];
  if (!fits(instruction)) throw new Error(`the immediate ${imm} does not fit ${name}`);
  const registers = ((rd & 31) << 7) | ((rs1 & 31) << 15) | ((rs2 & 31) << 20) | ((rs3 & 31) << 27);
  return match | registers | (rounds ? imm << 12 : immediateBits(format, imm));
}

function immediateBits(format: Format, imm: number): number {
  switch (format) {
    case 'S':
      return ((imm >> 5) << 25) | ((imm & 31) << 7);
    case 'B':
      return ((imm >> 12) << 31) | ((imm & 0x7e0) << 20) | ((imm & 30) << 7) | ((imm >> 4) & 0x80);
    case 'J':
      return ((imm >> 20) << 31) | ((imm & 0x7fe) << 20) | ((imm & 0x800) << 9) | (imm & 0xff000);
    case 'U':
      return imm;
    default:
      return imm << 20;
  }
}

/** A constant as `lui` and a 12-bit immediate add it up. */
export function splitConstant(value: number): { upper: number; lower: number } {
  const lower = (value << 20) >> 20;
  return { upper: (value - lower) | 0, lower };
}
