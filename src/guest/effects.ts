/** What an instruction does, as code. The interpreter and the translator differ only in the `Site` that they give it. */
import { Retired } from '../isa/retired.js';
import { DEFINITIONS, Op } from '../isa/table.js';
import {
  add,
  and,
  type Code,
  gt,
  isZero,
  load,
  ltu,
  mul,
  or,
  shl,
  shr,
  store,
  sub,
  type Value,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import type { Procedure } from '../kernel/wasm/procedure.js';
import { SLOT_WORDS_PER_BYTE } from './code.js';
import { Bits } from './float/registers.js';
import { Layout, Page } from './memory.js';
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

/** What all the instructions of one function share. */
export interface Workshop {
  readonly procedure: Procedure;
  readonly services: Services;
  readonly arenaStart: number;
  /** Free for each instruction's use. */
  readonly address: Variable;
  readonly place: Variable;
}

/** The instruction in hand. */
export interface Site {
  readonly slot: Value;
  /** rs1, rs2, the slot's `Immediate`, and the address after the instruction. */
  readonly a: Value;
  readonly b: Value;
  readonly imm: Value;
  readonly link: Value;
  /** The offsets of rd and rs2 among the f registers. */
  readonly floatRd: Value;
  readonly floatRs2: Value;
  readonly write: (value: Value) => Code;
  /** Sets the batch's `data`. */
  readonly record: (data: Value) => Code;
  /** Retires it, and goes to a slot: `imm`, or a variable. */
  readonly transfer: (target: Value) => Code;
  /** For an access that the page tables do not allow at once. */
  readonly slowly: (access: () => Code) => Code;
}

/** It falls through, unless it is a transfer that is taken. */
export function effectOf(op: Op, site: Site, workshop: Workshop): Code {
  const { procedure, services, arenaStart, address, place } = workshop;
  const { slot, a, b, imm, link, write, record, transfer } = site;
  const bytes = DEFINITIONS[op].accessBytes;
  const [read, put] = [LOADS[op], STORES[op]];
  if (WITH_IMMEDIATE[op]) return write(WITH_IMMEDIATE[op](a, imm));
  if (WITH_REGISTER[op]) return write(WITH_REGISTER[op](a, b));
  if (DIVISIONS[op]) return DIVISIONS[op](a, b, write);
  if (CONDITIONS[op]) return [when(CONDITIONS[op](a, b), [record(imm), transfer(imm)]), record(Retired.NotTaken)];
  if (read) {
    // The slow path's bytes are read back from memory, which extends them.
    const slow = (): Code => [
      store(Layout.Spare, 0, procedure.ask(services.load, slot, address, bytes)),
      write(read(Layout.Spare)),
    ];
    return access(site, workshop, Layout.Readable, bytes, write(read(arenaStart, place)), slow);
  }
  if (put) {
    const slow = (): Code => procedure.tell(services.store, slot, address, bytes, b);
    return access(site, workshop, Layout.Writable, bytes, put(arenaStart, place, b), slow);
  }
  if (op === Op.Flw || op === Op.Fld) return loadFloat(site, workshop, bytes);
  if (op === Op.Fsw || op === Op.Fsd) return storeFloat(site, workshop, bytes);
  if (op === Op.Jal) return [write(link), record(imm), transfer(imm)];
  if (op === Op.Jalr)
    return [address.set(and(add(a, imm), ~1)), write(link), findSlot(workshop), record(place), transfer(place)];
  if (op === Op.Rfuop) return write(procedure.ask(services.rfuop, imm));
  if (op === Op.Prefetch || op === Op.PrefetchMore) return [];
  return procedure.tell(services.float, slot);
}

/** From `address`, into `place`. */
function findSlot({ procedure, services, address, place }: Workshop): Code {
  const [rangeStart, rangeSize, firstSlot] = [0, 4, 8].map((byte) => load(Layout.Range + byte));
  return [
    place.set(sub(address, rangeStart)),
    when(
      ltu(place, rangeSize),
      place.set(add(firstSlot, mul(place, SLOT_WORDS_PER_BYTE))),
      place.set(procedure.ask(services.jumpTarget, address)),
    ),
  ];
}

/** `fast` may use `place`. An access within one page may be misaligned. */
function access(
  site: Site,
  { address, place }: Workshop,
  pages: Layout,
  bytes: number,
  fast: Code,
  slow: () => Code,
): Code {
  const offset = and(address, Page.OffsetMask);
  return [
    address.set(add(site.a, site.imm)),
    site.record(address),
    place.set(load(pages, shl(shr(address, Page.Shift), 2))),
    when(bytes > 1 ? or(isZero(place), gt(offset, Page.Bytes - bytes)) : isZero(place), site.slowly(slow), [
      place.set(add(place, offset)),
      fast,
    ]),
  ];
}

function loadFloat(site: Site, workshop: Workshop, bytes: number): Code {
  const { procedure, services, arenaStart, address, place } = workshop;
  const fill = (half: (byte: number) => Code): Code =>
    [0, 4].map((byte) => store(Layout.Floats + byte, site.floatRd, byte < bytes ? half(byte) : Bits.Box));
  const fast = fill((byte) => load(arenaStart + byte, place));
  const slow = (): Code => fill((byte) => procedure.ask(services.load, site.slot, add(address, byte), 4));
  return access(site, workshop, Layout.Readable, bytes, fast, slow);
}

function storeFloat(site: Site, workshop: Workshop, bytes: number): Code {
  const { procedure, services, arenaStart, address, place } = workshop;
  const halves = (bytes === 8 ? [0, 4] : [0]).map((byte) => [byte, load(Layout.Floats + byte, site.floatRs2)] as const);
  const fast = halves.map(([byte, half]) => store(arenaStart + byte, place, half));
  const slow = (): Code =>
    halves.map(([byte, half]) => procedure.tell(services.store, site.slot, add(address, byte), 4, half));
  return access(site, workshop, Layout.Writable, bytes, fast, slow);
}
