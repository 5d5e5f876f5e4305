import { type Batch, Retired, Slot } from '../isa/retired.js';
import { and, type Code, load, load16, load8, ne, shl, type Variable, when } from '../kernel/wasm/code.js';
import type { Procedure } from '../kernel/wasm/procedure.js';
import type { State } from './state.js';
import type { Fields } from './step.js';

/** The words of an entry. Each field is where one load finds it, with no shift or mask. */
const enum Entry {
  /** Zero in an empty entry, as no instruction has that slot. */
  Slot,
  /** `Kind`, `Op`, bytes and `Link`, a byte each. */
  Shape,
  /** rs1 and rs2, and then rd and rs3, in half a word each. */
  Sources,
  Others,
  Address,
  Origin,
  Next,
  Id,
  Words,
}

/** One for every two bytes of code, so that instructions within 1 MiB never compete. */
const ENTRIES = 1 << 19;

/** A direct-mapped cache of the guest's slots, in the core's memory. */
export class InstructionTable {
  private readonly base: number;
  private readonly filled: number[] = [];
  private source: Pick<Batch, 'code' | 'origins' | 'codeVersion'> = { code: new Int32Array(0) };

  constructor(private readonly state: State) {
    this.base = state.reserve(ENTRIES * Entry.Words);
  }

  /** The instructions that follow are this batch's. Says whether its code may differ from the last one's. */
  follow({ code, origins, codeVersion }: Batch): boolean {
    if (code === this.source.code && codeVersion === this.source.codeVersion) return false;
    this.source = { code, origins, codeVersion };
    for (const first of this.filled.splice(0)) this.state.words[first + Entry.Slot] = 0;
    return true;
  }

  /** Points `entry` at that of `slot`. */
  find(procedure: Procedure, slot: Code, entry: Variable): Code {
    const bytes = 4 * Entry.Words;
    return procedure.with(slot, (own) => [
      entry.set(and(shl(own, Math.log2(bytes / Slot.Words)), (ENTRIES - 1) * bytes)),
      when(ne(load(this.base, entry), own), procedure.tell(this.fill, entry, own)),
    ]);
  }

  fieldsOf(entry: Code): Fields & { readonly kind: Code } {
    const at = (word: Entry, byte = 0): number => this.base + 4 * word + byte;
    const [kind, op, bytes, link] = [0, 1, 2, 3].map((byte) => load8(at(Entry.Shape, byte), entry));
    const [rs1, rs2, rd, rs3] = [0, 2, 4, 6].map((byte) => load16(at(Entry.Sources, byte), entry));
    const [address, origin, next, id] = [Entry.Address, Entry.Origin, Entry.Next, Entry.Id].map((word) =>
      load(at(word), entry),
    );
    return { kind, op, bytes, link, rs1, rs2, rd, rs3, address, origin, next, id };
  }

  private readonly fill = (entry: number, slot: number): void => {
    const { words } = this.state;
    const { code, origins } = this.source;
    const first = (this.base + entry) >> 2;
    const [operands, immediate, address, shape] = [Slot.Operands, Slot.Immediate, Slot.Address, Slot.Shape].map(
      (word) => code[slot + word],
    );
    const register = (bits: number): number => 4 * (bits & Retired.RegisterMask);
    if (words[first + Entry.Slot] === 0) this.filled.push(first);
    words[first + Entry.Slot] = slot;
    words[first + Entry.Shape] = (shape & ~0xff00) | ((operands & 255) << 8);
    words[first + Entry.Sources] = register(operands >> 16) | (register(operands >> 24) << 16);
    words[first + Entry.Others] = register(operands >> 8) | (register(immediate >> 8) << 16);
    words[first + Entry.Address] = address;
    words[first + Entry.Origin] = origins?.[slot / Slot.Words] ?? address;
    words[first + Entry.Next] = slot + ((shape >> 8) & 255);
    words[first + Entry.Id] = immediate;
  };
}
