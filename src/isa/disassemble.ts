import { REGISTER_NAMES } from './registers.js';
import { DEFINITIONS, type Instruction, Kind, Op, Rounding } from './table.js';

const ROUNDING_NAMES = ['rne', 'rtz', 'rdn', 'rup', 'rmm', '5', '6', 'dyn'];
const NEVER_INEXACT = [Op.FcvtDS, Op.FcvtDW, Op.FcvtDWu];

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16)}`;
}

/** The last operand of an instruction that rounds, unless it is the one that an assembler assumes. */
function roundingOperand({ op, imm }: Instruction): string {
  const assumed = NEVER_INEXACT.includes(op) ? Rounding.NearestEven : Rounding.Dynamic;
  return DEFINITIONS[op].rounds && imm !== assumed ? `, ${ROUNDING_NAMES[imm]}` : '';
}

/** The instruction at `address` in assembler syntax, with the commonest pseudo-instructions. */
export function disassemble(instruction: Instruction, address: number): string {
  const { op, imm } = instruction;
  const { name, format, kind } = DEFINITIONS[op];
  const [rd, rs1, rs2] = [instruction.rd, instruction.rs1, instruction.rs2].map((r) => REGISTER_NAMES[r]);
  if (op === Op.Addi && rs1 === 'zero') return `li ${rd}, ${imm}`;
  if (op === Op.Addi && imm === 0) return `mv ${rd}, ${rs1}`;
  if (op === Op.Add && rs1 === 'zero') return `mv ${rd}, ${rs2}`;
  switch (format) {
    case 'R':
      if (op === Op.Lr) return `${name} ${rd}, (${rs1})`;
      if (kind === Kind.Atomic) return `${name} ${rd}, ${rs2}, (${rs1})`;
      return `${name} ${rd}, ${rs1}, ${rs2}${roundingOperand(instruction)}`;
    case 'R4':
      return `${name} ${rd}, ${rs1}, ${rs2}, ${REGISTER_NAMES[instruction.rs3 ?? 0]}${roundingOperand(instruction)}`;
    case 'unary':
      return `${name} ${rd}, ${rs1}${roundingOperand(instruction)}`;
    case 'I':
    case 'shift':
      return kind === Kind.Alu ? `${name} ${rd}, ${rs1}, ${imm}` : `${name} ${rd}, ${imm}(${rs1})`;
    case 'S':
      return `${name} ${rs2}, ${imm}(${rs1})`;
    case 'B':
      return `${name} ${rs1}, ${rs2}, ${hex(address + imm)}`;
    case 'U':
      return `${name} ${rd}, ${hex(imm >>> 12)}`;
    case 'J':
      return rd === 'zero' ? `j ${hex(address + imm)}` : `${name} ${rd}, ${hex(address + imm)}`;
    case 'csr':
      return `${name} ${rd}, ${hex(imm)}, ${op >= Op.Csrrwi ? instruction.rs1 : rs1}`;
    case 'id':
      return kind === Kind.Prefetch ? `${name} #${imm}` : `${name} ${rd}, #${imm}`;
    case 'bare':
      return name;
  }
}
