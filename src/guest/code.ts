import { InputError } from '../input/errors.js';
import { decode } from '../isa/decode.js';
import type { Elf } from '../isa/elf.js';
import { isLink, Reg } from '../isa/registers.js';
import { Link, Retired, Slot } from '../isa/retired.js';
import { DEFINITIONS, Kind, Op } from '../isa/table.js';
import { type Memory, Permission } from './memory.js';

interface CodeRange {
  readonly address: number;
  readonly size: number;
  readonly firstSlot: number;
  readonly isWritable: boolean;
}

/** The slot of every address that holds no code. It never decodes. */
export const NO_CODE = 0;
export const SLOT_WORDS_PER_BYTE = Slot.Words / 2;
/** An instruction at the very end of a range falls through into these spare bytes, which never decode. */
const GUARD_BYTES = 4;
const MAX_CODE_MIB = 64;

function inSlot(register: number): number {
  return register < Reg.F0 ? register : register - Reg.F0 + Retired.F0;
}

/** Where the executable segments lie among the slots, and how many words those take in all. */
export function slotsOf(elf: Elf): { ranges: CodeRange[]; words: number } {
  const ranges: CodeRange[] = [];
  let firstSlot: number = Slot.Words;
  for (const { address, size, executable, writable } of elf.segments) {
    if (!executable) continue;
    const start = address - (address % 2);
    const range = {
      address: start,
      size: 2 * Math.ceil(Math.min(address + size - start, MAX_CODE_MIB << 20) / 2),
      firstSlot,
      isWritable: writable,
    };
    ranges.push(range);
    firstSlot += (range.size + GUARD_BYTES) * SLOT_WORDS_PER_BYTE;
  }
  if (firstSlot > 2 * (MAX_CODE_MIB << 20) * SLOT_WORDS_PER_BYTE) {
    throw new InputError(
      `${elf.name}: it has more than ${MAX_CODE_MIB} MiB of code; link its data into a segment that is not executable`,
    );
  }
  return { ranges, words: firstSlot };
}

/** The executable segments, decoded into slots as execution first reaches each instruction. */
export class Code {
  readonly words: Int32Array;
  private readonly ranges: readonly CodeRange[];
  private readonly writableSlots: number[] = [];

  constructor(
    elf: Elf,
    private readonly memory: Memory,
  ) {
    const { ranges, words } = slotsOf(elf);
    this.ranges = ranges;
    this.words = new Int32Array(words);
  }

  slotOf(address: number): number {
    for (const range of this.ranges) {
      const offset = (address >>> 0) - range.address;
      if (offset >= 0 && offset < range.size) return (range.firstSlot + offset * SLOT_WORDS_PER_BYTE) | 0;
    }
    return NO_CODE;
  }

  rangeOf(slot: number): CodeRange | undefined {
    return this.ranges.findLast(({ firstSlot }) => firstSlot <= slot);
  }

  addressOf(slot: number): number {
    const range = this.rangeOf(slot);
    return range === undefined ? 0 : (range.address + (slot - range.firstSlot) / SLOT_WORDS_PER_BYTE) >>> 0;
  }

  /** Each slot's address, or the one that `moved` pairs with it. */
  originsOf(moved: readonly (readonly [address: number, origin: number])[]): Int32Array {
    const origins = new Int32Array(this.words.length / Slot.Words);
    for (const { address, size, firstSlot } of this.ranges) {
      for (let offset = 0; offset < size; offset += 2) origins[firstSlot / Slot.Words + offset / 2] = address + offset;
    }
    for (const [address, origin] of moved) origins[this.slotOf(address) / Slot.Words] = origin;
    return origins;
  }

  /** The slot that holds the instruction at which `slot` stands: another, if it is past its range and in the next. */
  homeOf(slot: number): number {
    const home = slot === NO_CODE ? NO_CODE : this.slotOf(this.addressOf(slot));
    return home === NO_CODE ? slot : home;
  }

  /** The instruction bits at `address`, or undefined if they are not all in code. */
  fetch(address: number): number | undefined {
    if (this.slotOf(address) === NO_CODE) return undefined;
    const half = this.memory.load(address, 2);
    if ((half & 3) !== 3) return half;
    return this.memory.allows(address, 4, Permission.Read) ? this.memory.load(address, 4) : undefined;
  }

  /** Fills in a slot; false if it holds nothing that we can run. */
  decode(slot: number): boolean {
    const address = this.addressOf(slot);
    const word = this.slotOf(address) === slot ? this.fetch(address) : undefined;
    if (word === undefined) return false;
    const { op, rd, rs1, rs2, rs3 = 0, imm, bytes } = decode(word);
    if (op === Op.Illegal) return false;
    const { kind, accessBytes } = DEFINITIONS[op];
    const destination = op === Op.Ecall || op === Op.Ebreak ? Reg.A0 : inSlot(rd) || Retired.NoRegister;
    const source = op >= Op.Csrrwi && op <= Op.Csrrci ? Retired.Constant + rs1 : inSlot(rs1);
    const value = op === Op.Auipc ? address + imm : imm | (inSlot(rs3) << 8);
    const pushes = kind >= Kind.Jump && isLink(rd);
    const pops = kind === Kind.IndirectJump && isLink(rs1) && rs1 !== rd;
    const link = (pushes ? Link.Push : 0) | (pops ? Link.Pop : 0);
    const direct = kind === Kind.Branch || kind === Kind.Jump;
    const { words } = this;
    words[slot + Slot.Operands] = op | (destination << 8) | (source << 16) | (inSlot(rs2) << 24);
    words[slot + Slot.Immediate] = direct ? this.slotOf(address + imm) : value;
    words[slot + Slot.Address] = address;
    words[slot + Slot.Shape] = kind | ((bytes * SLOT_WORDS_PER_BYTE) << 8) | (accessBytes << 16) | (link << 24);
    // A writable segment may be protected for now, and any other may share a page with one.
    if (this.rangeOf(slot)?.isWritable || this.memory.allows(address, 2, Permission.Write))
      this.writableSlots.push(slot);
    return true;
  }

  /** Forgets what the guest may have overwritten, as `fence.i` asks, and returns those slots. */
  flush(): number[] {
    const slots = this.writableSlots.splice(0);
    for (const slot of slots) this.words[slot + Slot.Operands] = Op.Illegal;
    return slots;
  }
}
