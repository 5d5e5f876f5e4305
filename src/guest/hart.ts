import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { copyWords, type Routine } from '../kernel/wasm/runtime.js';
import type { Code } from './code.js';
import type { Services } from './effects.js';
import { FloatUnit } from './float/unit.js';
import { interpreterOf, operandsFor } from './interpreter.js';
import { Copy, Layout, type Memory } from './memory.js';
import type { Rfuops } from './rfuops.js';
import { translate, type Translation } from './translator.js';

/** The registers, and the running of every instruction that needs no operating system. */
export class Hart {
  /** During `run`, the interpreter's copy is the true one. */
  readonly x = new Int32Array(Retired.NoRegister + 1);
  /** The next instruction; while a fault is in flight, the one that raised it. */
  slot = 0;
  /** Kept for the message when a jump leaves the code. */
  lastIndirectTarget = 0;

  private readonly float: FloatUnit;
  private readonly services: Services;
  private readonly interpret: Routine;
  private translation: Translation | undefined;

  constructor(
    private readonly code: Code,
    private readonly memory: Memory,
    private readonly rfuops: Rfuops,
  ) {
    this.float = new FloatUnit(memory);
    this.services = {
      load: (slot, address, bytes) => {
        this.slot = slot;
        return memory.load(address, bytes);
      },
      store: (slot, address, bytes, value) => {
        this.slot = slot;
        memory.store(address, bytes, value);
      },
      jumpTarget: (address) => this.findTarget(address),
      rfuop: (id) => rfuops.evaluators[id](memory.header),
      float: (slot) => this.runFloat(slot),
    };
    this.interpret = interpreterOf(memory, this.services);
  }

  /** Takes note of a slot that has been decoded or flushed. */
  learn(slot: number): void {
    const { words } = this.code;
    const first = Layout.Code / 4 + slot;
    const { header } = this.memory;
    header[first + Copy.Operands] = operandsFor(words, slot, this.rfuops.evaluators.length);
    header[first + Copy.Immediate] = words[slot + Slot.Immediate];
    header[first + Copy.Address] = words[slot + Slot.Address];
  }

  /** Replaces the translation. `slots` are in ascending order, and `targets` are where indirect jumps go. */
  translate(slots: readonly number[], targets: ReadonlySet<number> = new Set()): void {
    const { memory, code } = this;
    const wordOf = (slot: number, word: Copy): number => Layout.Code / 4 + slot + word;
    for (const slot of this.translation?.entries ?? []) memory.header[wordOf(slot, Copy.Entry)] = 0;
    const handled = slots.filter((slot) => memory.header[wordOf(slot, Copy.Operands)] !== 0);
    const source = { code: code.words, slots: handled, targets, graphs: this.rfuops.graphs };
    this.translation = handled.length > 0 ? translate(source, memory, this.services, this.interpret) : undefined;
    this.translation?.entries.forEach((slot, index) => (memory.header[wordOf(slot, Copy.Entry)] = index + 1));
  }

  /**
   * Appends to `batch` until it holds `limit` instructions, or stops before one that it leaves to its caller: not
   * decoded yet, an atomic, an unknown RFUOP, or a system instruction other than an access to `fcsr`.
   */
  run(batch: Batch, limit: number): void {
    const { memory, x } = this;
    memory.header.set(x, Layout.Registers / 4);
    this.slot = (this.translation?.run ?? this.interpret)(this.slot, 4 * batch.count, 4 * limit);
    const { header } = memory;
    batch.count = header[Layout.Count / 4] >> 2;
    copyWords(header, Layout.Registers / 4, Layout.Registers / 4 + x.length, x, 0);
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
