import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { keepHot, LONG_RUN, specialize } from '../kernel/specialize.js';
import type { Evaluator } from '../rfu/evaluate.js';
import * as arithmetic from './arithmetic.js';
import type { Code } from './code.js';
import { Csr, FloatUnit } from './float/unit.js';
import { type Memory, Page } from './memory.js';

type Interpreter = (limit: number) => void;

/** The registers, and the interpreter for every instruction that needs no operating system. */
export class Hart {
  readonly x = new Int32Array(Retired.NoRegister + 1);
  readonly float = new FloatUnit(this.x);
  /** The next instruction; while a fault is in flight, the one that raised it. */
  slot = 0;
  /** Kept for the message when a jump leaves the code. */
  readonly lastIndirectTarget = new Uint32Array(1);

  private batch: Batch | undefined;
  private interpret: Interpreter | undefined;
  private untilLongRun = 0;

  constructor(
    readonly code: Code,
    readonly memory: Memory,
    readonly rfuops: readonly Evaluator[],
  ) {}

  /**
   * Appends to `batch` until it holds `limit` instructions, or stops before one that it leaves to its caller: not
   * decoded yet, an atomic, an unknown RFUOP, or a system instruction other than an access to `fcsr`.
   */
  run(batch: Batch, limit: number): void {
    if (this.interpret === undefined || batch !== this.batch) {
      this.batch = batch;
      this.interpret = interpreterOf(this, batch, arithmetic);
      this.untilLongRun = LONG_RUN;
    }
    const { interpret } = this;
    const before = batch.count;
    if (before === 0) keepHot(() => interpret(0));
    interpret(limit);
    if (this.untilLongRun > 0 && (this.untilLongRun -= batch.count - before) <= 0) {
      this.interpret = specialize(interpreterOf)(this, batch, arithmetic);
    }
  }
}

/**
 * This is one flat switch over locals, with the aligned memory path written out, because it runs for every simulated
 * instruction: V8 makes a jump table of it, and would not inline this many calls. It names no value outside itself, so
 * that it can be copied by `specialize`.
 */
function interpreterOf(hart: Hart, batch: Batch, operations: typeof arithmetic): Interpreter {
  const { divide, manipulateBits, multiplyHighUnsigned, remainder } = operations;
  const { x, float, memory, rfuops, lastIndirectTarget } = hart;
  const { readable, writable } = memory;
  const { code, slots, data } = batch;

  return (limit) => {
    const end = limit | 0;
    let { view } = memory;
    let slot = hart.slot | 0;
    let n = batch.count | 0;

    instructions: for (; n < end; n = (n + 1) | 0) {
      const operands = code[slot + Slot.Operands];
      const imm = code[(slot + Slot.Immediate) | 0];
      const rd = (operands >> 8) & 63;
      const a = x[(operands >> 16) & 31];
      const b = x[(operands >> 24) & 31];
      const shape = code[(slot + Slot.Shape) | 0];
      let next = (slot + ((shape >> 8) & 255)) | 0;
      slots[n] = slot;

      // prettier-ignore
      switch (operands & 255) {
        case Op.Lui: case Op.Auipc: x[rd] = imm; break;
        case Op.Addi: x[rd] = a + imm; break;
        case Op.Slti: x[rd] = +(a < imm); break;
        case Op.Sltiu: x[rd] = +(a >>> 0 < imm >>> 0); break;
        case Op.Xori: x[rd] = a ^ imm; break;
        case Op.Ori: x[rd] = a | imm; break;
        case Op.Andi: x[rd] = a & imm; break;
        case Op.Slli: x[rd] = a << imm; break;
        case Op.Srli: x[rd] = a >>> imm; break;
        case Op.Srai: x[rd] = a >> imm; break;
        case Op.Add: x[rd] = a + b; break;
        case Op.Sub: x[rd] = a - b; break;
        case Op.Sll: x[rd] = a << b; break;
        case Op.Slt: x[rd] = +(a < b); break;
        case Op.Sltu: x[rd] = +(a >>> 0 < b >>> 0); break;
        case Op.Xor: x[rd] = a ^ b; break;
        case Op.Srl: x[rd] = a >>> b; break;
        case Op.Sra: x[rd] = a >> b; break;
        case Op.Or: x[rd] = a | b; break;
        case Op.And: x[rd] = a & b; break;

        case Op.Mul: x[rd] = Math.imul(a, b); break;
        case Op.Mulh: x[rd] = multiplyHighUnsigned(a, b) - ((a >> 31) & b) - ((b >> 31) & a); break;
        case Op.Mulhsu: x[rd] = multiplyHighUnsigned(a, b) - ((a >> 31) & b); break;
        case Op.Mulhu: x[rd] = multiplyHighUnsigned(a, b); break;
        case Op.Div: x[rd] = divide(a, b); break;
        case Op.Divu: x[rd] = divide(a >>> 0, b >>> 0); break;
        case Op.Rem: x[rd] = remainder(a, b); break;
        case Op.Remu: x[rd] = remainder(a >>> 0, b >>> 0); break;

        case Op.Beq: if (a === b) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Bne: if (a !== b) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Blt: if (a < b) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Bge: if (a >= b) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Bltu: if (a >>> 0 < b >>> 0) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Bgeu: if (a >>> 0 >= b >>> 0) data[n] = next = imm; else data[n] = Retired.NotTaken; break;
        case Op.Jal:
          x[rd] = code[slot + Slot.Address] + ((next - slot) >> 1);
          data[n] = next = imm;
          break;
        case Op.Jalr:
          lastIndirectTarget[0] = (a + imm) & ~1;
          x[rd] = code[slot + Slot.Address] + ((next - slot) >> 1);
          data[n] = next = hart.code.slotOf((a + imm) & ~1) | 0;
          break;

        case Op.Lb: case Op.Lh: case Op.Lw: case Op.Lbu: case Op.Lhu: {
          const address = (data[n] = (a + imm) | 0);
          const page = readable[address >>> Page.Shift];
          const bytes = (shape >> 16) & 7;
          let value: number;
          if (page === 0 || (address & (bytes - 1)) !== 0) {
            hart.slot = slot;
            value = memory.load(address, bytes) | 0;
            view = memory.view;
          } else {
            value = view.getInt32(page + (address & Page.OffsetMask & ~3), true) >> (address << 3);
          }
          const spare = 32 - 8 * bytes;
          x[rd] = (operands & 255) >= Op.Lbu ? (value << spare) >>> spare : (value << spare) >> spare;
          break;
        }
        case Op.Sb: case Op.Sh: case Op.Sw: {
          const address = (data[n] = (a + imm) | 0);
          const page = writable[address >>> Page.Shift];
          const bytes = (shape >> 16) & 7;
          const offset = page + (address & Page.OffsetMask);
          if (page === 0 || (address & (bytes - 1)) !== 0) {
            hart.slot = slot;
            memory.store(address, bytes, b);
            view = memory.view;
          } else if (bytes === 4) view.setInt32(offset, b, true);
          else if (bytes === 1) view.setInt8(offset, b);
          else view.setInt16(offset, b, true);
          break;
        }

        case Op.Rfuop:
          if (imm >= rfuops.length) break instructions;
          x[rd] = rfuops[imm](x);
          break;
        case Op.Prefetch: case Op.PrefetchMore:
          if (imm >= rfuops.length) break instructions;
          break;

        case Op.Flw: case Op.Fld:
          hart.slot = slot;
          float.registers.load(rd, memory, (data[n] = (a + imm) | 0), (shape >> 16) & 15);
          view = memory.view;
          break;
        case Op.Fsw: case Op.Fsd:
          hart.slot = slot;
          float.registers.store((operands >> 24) & 31, memory, (data[n] = (a + imm) | 0), (shape >> 16) & 15);
          view = memory.view;
          break;
        default: {
          const op: Op = operands & 255;
          if (op >= Op.FmaddS && op <= Op.FcvtDS) {
            hart.slot = slot;
            float.execute(operands, imm);
          } else if (op >= Op.Sh1add && op <= Op.Rev8) {
            // Whichever of rs2 and the immediate it lacks is zero.
            x[rd] = manipulateBits(op, a, b | imm);
          } else if (op >= Op.Csrrw && op <= Op.Csrrci && imm >= Csr.Fflags && imm <= Csr.Fcsr) {
            x[rd] = float.accessCsr(op, imm, op >= Op.Csrrwi ? (operands >> 16) & 31 : a);
          } else break instructions;
        }
      }
      slot = next;
    }
    hart.slot = slot;
    batch.count = n;
  };
}
