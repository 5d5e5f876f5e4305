import { expand } from './compressed.js';
import { Reg } from './registers.js';
import { type Definition, DEFINITIONS, Floats, type Instruction, instruction, Op, Rounding } from './table.js';

const BY_OPCODE = Array.from({ length: 128 }, (_, opcode) => DEFINITIONS.filter((d) => (d.match & 0x7f) === opcode));
const OTHER_FLOAT = 'half-precision or other floating-point';

function definitionOf(word: number): Definition | undefined {
  return BY_OPCODE[word & 0x7f].find(({ match, mask }) => (word & mask) === match);
}

/** Decodes the instruction that starts in the low half of `word`. */
export function decode(word: number): Instruction {
  if ((word & 3) !== 3) return expand(word & 0xffff);
  const definition = definitionOf(word);
  if (definition === undefined) return instruction(Op.Illegal, 0, 0, 0, 0);
  const { op, floats } = definition;
  const rd = ((word >> 7) & 31) + (floats & Floats.Rd ? Reg.F0 : 0);
  const rs1 = ((word >> 15) & 31) + (floats & Floats.Rs1 ? Reg.F0 : 0);
  const rs2 = ((word >> 20) & 31) + (floats & Floats.Rs2 ? Reg.F0 : 0);
  const rounding = definition.rounds ? (word >> 12) & 7 : 0;
  if (rounding > Rounding.NearestAway && rounding < Rounding.Dynamic) return instruction(Op.Illegal, 0, 0, 0, 0);
  switch (definition.format) {
    case 'R':
      return instruction(op, rd, rs1, rs2, rounding);
    case 'R4':
      return { ...instruction(op, rd, rs1, rs2, rounding), rs3: Reg.F0 + (word >>> 27) };
    case 'unary':
      return instruction(op, rd, rs1, 0, rounding);
    case 'I':
      return instruction(op, rd, rs1, 0, word >> 20);
    case 'shift':
      return instruction(op, rd, rs1, 0, rs2);
    case 'csr':
    case 'id':
      return instruction(op, rd, rs1, 0, word >>> 20);
    case 'S':
      return instruction(op, 0, rs1, rs2, ((word >> 25) << 5) | rd);
    case 'B':
      return instruction(op, 0, rs1, rs2, ((word >> 31) << 12) | ((rd & 1) << 11) | ((word >> 20) & 0x7e0) | (rd & 30));
    case 'U':
      return instruction(op, rd, 0, 0, word & ~0xfff);
    case 'J': {
      const offset = ((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe);
      return instruction(op, rd, 0, 0, offset);
    }
    case 'bare':
      return instruction(op, 0, 0, 0, 0);
  }
}

/** For an encoding that `decode` rejects: the extension that it seems to come from, if any. */
export function likelyExtension(word: number): string | undefined {
  if ((word & 3) !== 3) return (word & 0xf003) === 0x8000 || (word & 0xfc43) === 0x9c41 ? 'Zcb' : undefined;
  // What is in the table was rejected for a reserved rounding mode.
  if (definitionOf(word) !== undefined) return undefined;
  const [opcode, funct3] = [word & 0x7f, (word >> 12) & 7];
  if (opcode === 0x07 || opcode === 0x27) return [1, 4].includes(funct3) ? OTHER_FLOAT : 'vector';
  if ([0x43, 0x47, 0x4b, 0x4f, 0x53].includes(opcode)) return OTHER_FLOAT;
  if (opcode === 0x13 || opcode === 0x33) return 'carry-less, cryptographic or other extension';
  if (opcode === 0x57 || opcode === 0x77) return 'vector';
  if (opcode === 0x73) return 'privileged or other system';
  if (opcode === 0x2f) return 'atomic';
  if (opcode === 0x0f && funct3 === 2) return 'cache-block';
  if (opcode === 0x1b || opcode === 0x3b || ([0x03, 0x23].includes(opcode) && funct3 === 3)) return '64-bit';
  return undefined;
}
