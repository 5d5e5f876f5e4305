/** The loop that runs a hart's instructions, in WebAssembly. Every hart has the same one, so V8 optimises it once. */
import { Retired, Slot } from '../isa/retired.js';
import { DEFINITIONS, Op } from '../isa/table.js';
import {
  add,
  and,
  block,
  type Code,
  ge,
  gt,
  increase,
  isZero,
  jump,
  jumpBy,
  jumpIf,
  labelled,
  load,
  load8,
  loop,
  ltu,
  mul,
  or,
  result,
  shl,
  shr,
  store,
  sub,
  type Value,
  when,
} from '../kernel/wasm/code.js';
import { Procedure } from '../kernel/wasm/procedure.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import { SLOT_WORDS_PER_BYTE } from './code.js';
import { Bits } from './float/registers.js';
import { Csr } from './float/unit.js';
import { Layout, type Memory, Page } from './memory.js';
import { CONDITIONS, DIVISIONS, LOADS, STORES, WITH_IMMEDIATE, WITH_REGISTER } from './operations.js';

/** What is rare or intricate, and is done in TypeScript. Those that can fault take the instruction's slot first. */
export interface Services {
  readonly load: (slot: number, address: number, bytes: number) => number;
  readonly store: (slot: number, address: number, bytes: number, value: number) => void;
  readonly jumpTarget: (address: number) => number;
  readonly rfuop: (id: number) => number;
  /** An operation of F or D, or an access to their CSRs. */
  readonly float: (slot: number) => void;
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

/** The interpreter's form of a slot's `Operands`: its handler, and the offsets of rd, rs1 and rs2 among words. */
export function operandsFor(code: Int32Array, slot: number, rfuops: number): number {
  const operands = code[slot + Slot.Operands];
  const imm = code[slot + Slot.Immediate];
  const op: Op = operands & 255;
  const isFloatCsr = op >= Op.Csrrw && op <= Op.Csrrci && imm >= Csr.Fflags && imm <= Csr.Fcsr;
  if (isFloatCsr || (op >= Op.FmaddS && op <= Op.FcvtDS)) return Handler.Float;
  if (op === Op.Illegal || op >= Op.Fence || (op >= Op.Rfuop && op <= Op.PrefetchMore && imm >= rfuops))
    return Handler.Stop;
  const isCompressed = ((code[slot + Slot.Shape] >> 8) & 255) === 2 * SLOT_WORDS_PER_BYTE;
  if (isCompressed && !COMPRESSED.includes(op)) throw new Error(`no handler for a compressed ${DEFINITIONS[op].name}`);
  return op | (isCompressed ? Handler.Compressed : 0) | ((operands & 0x1f1f3f00) << 2);
}

/**
 * A function of a slot, and of the batch's count and limit in bytes. It fills the batch up to the limit, or stops before
 * an instruction whose handler is `Stop`. It returns the next slot, and leaves the count in `Layout.Count`.
 */
export function interpreterOf({ backing, arenaStart }: Memory, services: Services): Routine {
  const procedure = new Procedure(3);
  const [slot, count, limit] = procedure.parameters;
  const [at, address, place] = [procedure.local(), procedure.local(), procedure.local()];
  const [next, stop] = [Symbol(), Symbol()];

  const [handler, rd, rs1, rs2] = [0, 1, 2, 3].map((byte) => load8(Layout.Code + 4 * Slot.Operands + byte, at));
  const imm = load(Layout.Code + 4 * Slot.Immediate, at);
  const [a, b] = [rs1, rs2].map((register) => load(Layout.Registers, register));
  const write = (value: Value): Code => store(Layout.Registers, rd, value);
  const record = (data: Value): Code => store(Layout.Data, count, data);
  const goTo = (target: Value): Code => [slot.set(target), increase(count, 4), jump(next)];
  const transfer = (target: Value): Code => procedure.with(target, (to) => [record(to), goTo(to)]);

  const [rangeStart, rangeSize, firstSlot] = [0, 4, 8].map((byte) => load(Layout.Range + byte));
  const jumpIndirectly = procedure.with(sub(address, rangeStart), (offset) =>
    when(
      ltu(offset, rangeSize),
      transfer(add(firstSlot, mul(offset, SLOT_WORDS_PER_BYTE))),
      transfer(procedure.ask(services.jumpTarget, address)),
    ),
  );

  /** `fast` may use `place`. An access within one page may be misaligned. */
  const access = (pages: Layout, bytes: number, fast: Code, slow: Code): Code => [
    address.set(add(a, imm)),
    record(address),
    place.set(load(pages, shl(shr(address, Page.Shift), 2))),
    when(bytes > 1 ? or(isZero(place), gt(and(address, Page.OffsetMask), Page.Bytes - bytes)) : isZero(place), slow, [
      place.set(add(place, and(address, Page.OffsetMask))),
      fast,
    ]),
  ];

  const floatAccess = (op: Op, bytes: number): Code => {
    const halves = bytes === 8 ? [0, 4] : [0];
    if (op === Op.Fsw || op === Op.Fsd) {
      const half = (byte: number): Code => load(Layout.Floats + byte, shl(rs2, 1));
      const slow = halves.map((byte) => procedure.tell(services.store, slot, add(address, byte), 4, half(byte)));
      return access(
        Layout.Writable,
        bytes,
        halves.map((byte) => store(arenaStart + byte, place, half(byte))),
        slow,
      );
    }
    const fill = (half: (byte: number) => Code): Code =>
      [0, 4].map((byte) => store(Layout.Floats + byte, shl(rd, 1), byte < bytes ? half(byte) : Bits.Box));
    const slow = fill((byte) => procedure.ask(services.load, slot, add(address, byte), 4));
    return access(
      Layout.Readable,
      bytes,
      fill((byte) => load(arenaStart + byte, place)),
      slow,
    );
  };

  const effectOf = (op: Op, length: number): Code => {
    const bytes = DEFINITIONS[op].accessBytes;
    const link = write(add(load(Layout.Code + 4 * Slot.Address, at), length));
    if (WITH_IMMEDIATE[op]) return write(WITH_IMMEDIATE[op](a, imm));
    if (WITH_REGISTER[op]) return write(WITH_REGISTER[op](a, b));
    if (DIVISIONS[op]) return DIVISIONS[op](a, b, write);
    if (CONDITIONS[op]) return [when(CONDITIONS[op](a, b), transfer(imm)), record(Retired.NotTaken)];
    if (LOADS[op]) {
      // The slow path's bytes are read back from rd, which extends them.
      const slow = [write(procedure.ask(services.load, slot, address, bytes)), write(LOADS[op](Layout.Registers, rd))];
      return access(Layout.Readable, bytes, write(LOADS[op](arenaStart, place)), slow);
    }
    if (STORES[op]) {
      const slow = procedure.tell(services.store, slot, address, bytes, b);
      return access(Layout.Writable, bytes, STORES[op](arenaStart, place, b), slow);
    }
    if (bytes > 0) return floatAccess(op, bytes);
    if (op === Op.Jal) return [link, transfer(imm)];
    if (op === Op.Jalr) return [address.set(and(add(a, imm), ~1)), link, jumpIndirectly];
    if (op === Op.Rfuop) return write(procedure.ask(services.rfuop, imm));
    if (op === Op.Prefetch || op === Op.PrefetchMore) return [];
    return procedure.tell(services.float, slot);
  };

  // With the length a constant, no instruction waits for a load to find the next.
  const table = Array<symbol>(Handler.Compressed + Op.Fsd + 2).fill(stop);
  const ops = DEFINITIONS.map(({ op }) => op).filter((op) => op !== Op.Illegal && op <= Op.FmaddS);
  const handlers = [...ops.map((op) => [op, 4]), ...COMPRESSED.map((op) => [op, 2])].map(([op, length]) => {
    const label = (table[length === 2 ? Handler.Compressed + op : op] = Symbol());
    return [label, [effectOf(op, length), goTo(add(slot, length * SLOT_WORDS_PER_BYTE))]] as const;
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
