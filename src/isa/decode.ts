import { expand } from './compressed.js';
import { DEFINITIONS, type Instruction, instruction, Op } from './table.js';

const BY_OPCODE = Array.from({ length: 128 }, (_, opcode) => DEFINITIONS.filter((d) => (d.match & 0x7f) === opcode));

/** Decodes the instruction that starts in the low half of `word`. */
export function decode(word: number): Instruction {
  if ((word & 3) !== 3) return expand(word & 0xffff);
  const definition = BY_OPCODE[word & 0x7f].find(({ match, mask }) => (word & mask) === match);
  if (definition === undefined) return instruction(Op.Illegal, 0, 0, 0, 0);
  const { op } = definition;
  const rd = (word >> 7) & 31;
  const rs1 = (word >> 15) & 31;
  const rs2 = (word >> 20) & 31;
  switch (definition.format) {
    case 'R':
      return instruction(op, rd, rs1, rs2, 0);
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
  const funct3 = (word >> 13) & 7;
  if ((word & 3) !== 3) return (word & 1) === 0 && funct3 % 2 === 1 ? 'floating-point' : undefined;
  const opcode = word & 0x7f;
  if ([0x07, 0x27, 0x43, 0x47, 0x4b, 0x4f, 0x53].includes(opcode)) return 'floating-point';
  if (opcode === 0x13 || opcode === 0x33) return 'bit-manipulation or other extension';
  if (opcode === 0x57) return 'vector';
  if (opcode === 0x73) return 'privileged';
  if (opcode === 0x1b || opcode === 0x3b) return '64-bit';
  return undefined;
}
