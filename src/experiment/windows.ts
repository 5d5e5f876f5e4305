/** `--skip`, `--warm` and `--measure`: the original finds where each stretch ends, and a rewritten version follows. */
import { sharedPoints } from '../compiler/shared-points.js';
import type { Code } from '../guest/code.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { type Batch, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import { type Anchor, type Divider, Mode, type Span } from './divider.js';

type Stages = readonly { readonly mode: Mode; readonly length: number }[];

/** Ends each stage of the original's run at the first shared point once it is long enough. */
export class AnchorFinder implements Divider {
  private readonly isShared: (address: number) => boolean;
  private readonly visits: Float64Array;
  private readonly found: Omit<Anchor, 'visits'>[] = [];
  private instructions = 0;

  constructor(
    private readonly stages: Stages,
    private readonly program: Program,
    private readonly code: Code,
  ) {
    this.isShared = sharedPoints(program.elf);
    this.visits = new Float64Array(code.words.length / Slot.Words);
  }

  divide({ code, slots, count }: Batch, span: Span): void {
    const { stages, found, visits, instructions } = this;
    const dueAt = (): number => (found.at(-1)?.instructions ?? 0) + stages[found.length].length - instructions - 1;
    let [from, due] = [0, dueAt()];
    for (let n = 0; n < count; n++) {
      const slot = slots[n];
      if ((code[slot + Slot.Shape] & 255) < Kind.Branch) continue;
      const visit = ++visits[slot >> 2];
      const address = code[slot + Slot.Address] >>> 0;
      if (n < due || !this.isShared(address)) continue;
      span(from, (from = n + 1), stages[found.length].mode);
      found.push({ address, visit, instructions: instructions + from });
      due = dueAt();
    }
    if (count > from) span(from, count, stages[found.length].mode);
    this.instructions += count;
  }

  finish(): Anchor[] {
    const { stages, found, instructions } = this;
    if (found.length < stages.findIndex(({ mode }) => mode === Mode.Count)) {
      const cause = `it ends after ${instructions} instructions, before any is measured`;
      throw new InputError(`${this.program.elf.name}: ${cause}; lower --skip or --warm`);
    }
    return found.map((anchor) => ({ ...anchor, visits: this.visits[this.code.slotOf(anchor.address) >> 2] }));
  }
}

/** Changes mode at the same points in a rewritten program. */
export class AnchorFollower implements Divider {
  /** For each slot, a bit for each anchor that it stands for. */
  private readonly marks: Uint8Array;
  private readonly visits: number[];
  private stage = 0;

  constructor(
    private readonly stages: Stages,
    private readonly anchors: readonly Anchor[],
    private readonly program: Program,
    code: Code,
  ) {
    this.marks = new Uint8Array(code.words.length / Slot.Words);
    this.visits = anchors.map(() => 0);
    anchors.forEach(({ address }, index) => {
      const copies = program.image?.entries.filter(([origin]) => origin === address).map(([, copy]) => copy) ?? [];
      // A patch that leads to the copy must not count as well.
      const superseded = copies.length > 0 && program.image?.patches.some(([at]) => at === address);
      for (const place of superseded ? copies : [address, ...copies]) this.marks[code.slotOf(place) >> 2] |= 1 << index;
    });
  }

  divide({ slots, count }: Batch, span: Span): void {
    const { marks, visits, anchors, stages } = this;
    let from = 0;
    for (let n = 0; n < count; n++) {
      const mark = marks[slots[n] >> 2];
      if (mark === 0) continue;
      for (let index = 0; index < visits.length; index++) visits[index] += (mark >> index) & 1;
      if (this.stage < anchors.length && visits[this.stage] === anchors[this.stage].visit) {
        span(from, (from = n + 1), stages[this.stage++].mode);
      }
    }
    if (count > from) span(from, count, stages[this.stage].mode);
  }

  finish(): Anchor[] {
    const lost = this.anchors.find(({ visits }, index) => visits !== this.visits[index]);
    if (lost === undefined) return [...this.anchors];
    throw new Error(
      `the two runs do not pass ${this.program.placeOf(lost.address)} equally often, so cannot be compared`,
    );
  }
}
