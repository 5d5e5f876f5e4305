import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { copyWords, type Routine } from '../kernel/wasm/runtime.js';
import type { Evaluator } from '../rfu/evaluate.js';
import type { Code } from './code.js';
import { FloatUnit } from './float/unit.js';
import { interpreterOf, operandsFor } from './interpreter.js';
import { Layout, type Memory } from './memory.js';

/** The registers, and the running of every instruction that needs no operating system. */
export class Hart {
  /** During `run`, the interpreter's copy is the true one. */
  readonly x = new Int32Array(Retired.NoRegister + 1);
  /** The next instruction; while a fault is in flight, the one that raised it. */
  slot = 0;
  /** Kept for the message when a jump leaves the code. */
  lastIndirectTarget = 0;

  private readonly float: FloatUnit;
  private readonly interpret: Routine;

  constructor(
    private readonly code: Code,
    private readonly memory: Memory,
    private readonly rfuops: readonly Evaluator[],
  ) {
    this.float = new FloatUnit(memory);
    this.interpret = interpreterOf(memory, {
      load: (slot, address, bytes) => {
        this.slot = slot;
        return memory.load(address, bytes);
      },
      store: (slot, address, bytes, value) => {
        this.slot = slot;
        memory.store(address, bytes, value);
      },
      jumpTarget: (address) => this.findTarget(address),
      rfuop: (id) => rfuops[id](memory.header),
      float: (slot) => this.runFloat(slot),
    });
  }

  /** Takes note of a slot that has been decoded or flushed. */
  learn(slot: number): void {
    const { words } = this.code;
    const first = Layout.Code / 4 + slot;
    const { header } = this.memory;
    header[first + Slot.Operands] = operandsFor(words, slot, this.rfuops.length);
    header[first + Slot.Immediate] = words[slot + Slot.Immediate];
    header[first + Slot.Address] = words[slot + Slot.Address];
  }

  /**
   * Appends to `batch` until it holds `limit` instructions, or stops before one that it leaves to its caller: not
   * decoded yet, an atomic, an unknown RFUOP, or a system instruction other than an access to `fcsr`.
   */
  run(batch: Batch, limit: number): void {
    const { memory, x } = this;
    const first = batch.count;
    memory.header.set(x, Layout.Registers / 4);
    this.slot = this.interpret(this.slot, 4 * first, 4 * limit);
    const { header } = memory;
    const end = (batch.count = header[Layout.Count / 4] >> 2);
    copyWords(header, Layout.Registers / 4, Layout.Registers / 4 + x.length, x, 0);
    copyWords(header, Layout.Slots / 4 + first, Layout.Slots / 4 + end, batch.slots, first);
    copyWords(header, Layout.Data / 4 + first, Layout.Data / 4 + end, batch.data, first);
  }

  private findTarget(address: number): number {
    const slot = this.code.slotOf((this.lastIndirectTarget = address));
    const range = this.code.rangeOf(slot);
    if (range !== undefined) this.memory.header.set([range.address, range.size, range.firstSlot], Layout.Range / 4);
    return slot;
  }

  private runFloat(slot: number): void {
    const operands = this.code.words[slot + Slot.Operands];
    const imm = this.code.words[slot + Slot.Immediate];
    const op: Op = operands & 255;
    this.slot = slot;
    if (op < Op.Csrrw) return this.float.execute(operands, imm);
    const x = this.memory.header;
    const rs1 = (operands >> 16) & 31;
    x[(operands >> 8) & 63] = this.float.accessCsr(op, imm, op >= Op.Csrrwi ? rs1 : x[rs1]);
  }
}
