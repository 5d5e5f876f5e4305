/** The loop that runs a hart's instructions, in WebAssembly. Every hart has the same one, so V8 optimises it once. */
import { Slot } from '../isa/retired.js';
import { DEFINITIONS, Op } from '../isa/table.js';
import {
  add,
  block,
  type Code,
  ge,
  increase,
  jump,
  jumpBy,
  jumpIf,
  labelled,
  load,
  load8,
  loop,
  lt,
  result,
  shl,
  store,
  type Value,
  when,
} from '../kernel/wasm/code.js';
import { Procedure } from '../kernel/wasm/procedure.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import { SLOT_WORDS_PER_BYTE } from './code.js';
import { effectOf, type Services, type Site } from './effects.js';
import { Csr } from './float/unit.js';
import { Copy, Layout, type Memory } from './memory.js';

/** Translated code is entered only while the batch has room for this much. */
export const enum Headroom {
  Instructions = 32,
  Bytes = 4 * Instructions,
}

/** The handlers. Each of the common operations has a second, for its compressed form. */
const enum Handler {
  Stop = 0,
  Float = Op.FmaddS,
  Compressed = 128,
}

// prettier-ignore
const COMPRESSED = [
  Op.Lui, Op.Jal, Op.Jalr, Op.Beq, Op.Bne, Op.Lw, Op.Sw, Op.Addi, Op.Andi, Op.Slli, Op.Srli, Op.Srai,
  Op.Add, Op.Sub, Op.Xor, Op.Or, Op.And, Op.Flw, Op.Fld, Op.Fsw, Op.Fsd,
];

export function isFloatService(op: Op, imm: number): boolean {
  const isFloatCsr = op >= Op.Csrrw && op <= Op.Csrrci && imm >= Csr.Fflags && imm <= Csr.Fcsr;
  return isFloatCsr || (op >= Op.FmaddS && op <= Op.FcvtDS);
}

export function entryOf(slot: Code): Code {
  return load(Layout.Code + 4 * Copy.Entry, shl(slot, 2));
}

/** The interpreter's form of a slot's `Operands`: its handler, and the offsets of rd, rs1 and rs2 among words. */
export function operandsFor(code: Int32Array, slot: number, rfuops: number): number {
  const operands = code[slot + Slot.Operands];
  const imm = code[slot + Slot.Immediate];
  const op: Op = operands & 255;
  if (isFloatService(op, imm)) return Handler.Float;
  if (op === Op.Illegal || op >= Op.Fence || (op >= Op.Rfuop && op <= Op.PrefetchMore && imm >= rfuops))
    return Handler.Stop;
  const isCompressed = ((code[slot + Slot.Shape] >> 8) & 255) === 2 * SLOT_WORDS_PER_BYTE;
  if (isCompressed && !COMPRESSED.includes(op)) throw new Error(`no handler for a compressed ${DEFINITIONS[op].name}`);
  return op | (isCompressed ? Handler.Compressed : 0) | ((operands & 0x1f1f3f00) << 2);
}

/**
 * A function of a slot, and of the batch's count and limit in bytes. It fills the batch up to the limit, or stops before
 * an instruction whose handler is `Stop`, or after a transfer to a translation's entry. It returns the next slot, and leaves the count in `Layout.Count`.
 */
export function interpreterOf({ backing, arenaStart }: Memory, services: Services): Routine {
  const procedure = new Procedure(3);
  const [slot, count, limit] = procedure.parameters;
  const at = procedure.local();
  const workshop = { procedure, services, arenaStart, address: procedure.local(), place: procedure.local() };
  const [next, stop] = [Symbol(), Symbol()];

  const [handler, rd, rs1, rs2] = [0, 1, 2, 3].map((byte) => load8(Layout.Code + 4 * Copy.Operands + byte, at));
  const [a, b] = [rs1, rs2].map((register) => load(Layout.Registers, register));
  const retire = (target: Value): Code => [slot.set(target), increase(count, 4)];
  const siteOf = (length: number): Site => ({
    slot,
    a,
    b,
    imm: load(Layout.Code + 4 * Copy.Immediate, at),
    link: add(load(Layout.Code + 4 * Copy.Address, at), length),
    floatRd: shl(rd, 1),
    floatRs2: shl(rs2, 1),
    write: (value) => store(Layout.Registers, rd, value),
    record: (data) => store(Layout.Data, count, data),
    transfer: (target) => [
      retire(target),
      when(entryOf(slot), jumpIf(lt(add(count, Headroom.Bytes), limit), stop)),
      jump(next),
    ],
    slowly: (access) => access(),
  });

  // With the length a constant, no instruction waits for a load to find the next.
  const table = Array<symbol>(Handler.Compressed + Op.Fsd + 2).fill(stop);
  const ops = DEFINITIONS.map(({ op }) => op).filter((op) => op !== Op.Illegal && op <= Op.FmaddS);
  const handlers = [...ops.map((op) => [op, 4]), ...COMPRESSED.map((op) => [op, 2])].map(([op, length]) => {
    const label = (table[length === 2 ? Handler.Compressed + op : op] = Symbol());
    return [
      label,
      [effectOf(op, siteOf(length), workshop), retire(add(slot, length * SLOT_WORDS_PER_BYTE)), jump(next)],
    ] as const;
  });
  const turn = loop(
    next,
    jumpIf(ge(count, limit), stop),
    at.set(shl(slot, 2)),
    store(Layout.Slots, count, slot),
    labelled(jumpBy(handler, table), handlers),
  );
  return procedure.build([block(stop, turn), store(Layout.Count, 0, count), result(slot)], backing);
}
