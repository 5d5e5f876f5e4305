/** Timing a part of a program: which instructions are passed over, which only warm the machine, and which count. */
import { sharedPoints } from '../compiler/shared-points.js';
import type { Code } from '../guest/code.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { nearest } from '../input/nearest.js';
import { contains } from '../isa/elf.js';
import { type Batch, Link, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';

/** Either a region or counts of the original program's instructions. With no field, it is the whole run. */
export interface Part {
  /** A function, with all that it calls. The rest of the run is timed, but not counted. */
  readonly region?: string;
  readonly skip?: number;
  readonly warm?: number;
  readonly measure?: number;
}

export const enum Mode {
  Skip,
  Warm,
  Count,
}

export type Span = (from: number, to: number, mode: Mode) => void;

/** The moment after an instruction's nth execution. */
export interface Anchor {
  readonly address: number;
  readonly visit: number;
  /** Its executions in the whole run, which must be the same in every version. */
  readonly visits: number;
  /** How far into the original's run it is. */
  readonly instructions: number;
}

export interface Divider {
  divide(batch: Batch, span: Span): void;
  /** Called after the run. Gives the anchors at which the mode changed. */
  finish(): Anchor[];
}

export function checkPart({ region, skip, warm, measure }: Part, program: Program): void {
  for (const [name, count, least] of [
    ['skip', skip, 0],
    ['warm', warm, 0],
    ['measure', measure, 1],
  ] as const) {
    if (count === undefined) continue;
    if (!Number.isSafeInteger(count) || count < least)
      throw new InputError(`--${name} must be a whole number from ${least}`);
    if (region !== undefined) throw new InputError(`--region and --${name} both choose what is timed; give one`);
  }
  const names = program.elf.symbols.map(({ name }) => name);
  if (region === undefined || names.includes(region)) return;
  const guess = names.find((name) => name.startsWith(`${region}.`)) ?? nearest(region, names);
  const mend = guess ? `did you mean ${guess}?` : 'if it was inlined, mark it __attribute__((noinline))';
  const cause = names.length === 0 ? 'the file has no symbols; link it without -s' : mend;
  throw new InputError(`${program.elf.name}: --region: there is no function ${region}; ${cause}`);
}

/** `anchors` are the original's, and are given for a rewritten program. */
export function dividerOf(part: Part, program: Program, code: Code, anchors?: readonly Anchor[]): Divider {
  if (part.region !== undefined) return new RegionDivider(part.region, program, code);
  const { skip = 0, warm = 0, measure } = part;
  const stages = [
    { mode: Mode.Skip, length: skip },
    { mode: Mode.Warm, length: warm },
    { mode: Mode.Count, length: measure ?? Infinity },
    { mode: Mode.Skip, length: Infinity },
  ].filter(({ length }) => length > 0);
  if (stages[0].length === Infinity)
    return { divide: ({ count }, span) => span(0, count, Mode.Count), finish: () => [] };
  return anchors === undefined
    ? new AnchorFinder(stages, program, code)
    : new AnchorFollower(stages, anchors, program, code);
}

type Stages = readonly { readonly mode: Mode; readonly length: number }[];

/** Follows calls and returns, as a return stack does, from the function's first instruction until its frame ends. */
class RegionDivider implements Divider {
  private readonly inFunction: Uint8Array;
  /** Frames from the function's own, which is 1; 0 outside. */
  private depth = 0;
  private entered = false;

  constructor(
    private readonly name: string,
    private readonly program: Program,
    code: Code,
  ) {
    const ranges = program.elf.symbols
      .filter((symbol) => symbol.name === name)
      .map(({ address, size }) => ({ address, size: Math.max(2, size) }));
    this.inFunction = new Uint8Array(code.words.length / Slot.Words);
    for (const { address, size } of ranges) {
      for (let at = address; at < address + size; at += 2) this.inFunction[code.slotOf(at) >> 2] = 1;
    }
    for (const [copy, origin] of program.image?.origins ?? []) {
      if (ranges.some((range) => contains(range, origin))) this.inFunction[code.slotOf(copy) >> 2] = 1;
    }
  }

  divide({ code, slots, count }: Batch, span: Span): void {
    let { depth } = this;
    let from = 0;
    for (let n = 0; n < count; n++) {
      if (depth === 0) {
        if (this.inFunction[slots[n] >> 2] === 0) continue;
        if (n > from) span(from, n, Mode.Warm);
        [from, depth, this.entered] = [n, 1, true];
      }
      const link = code[slots[n] + Slot.Shape] >> 24;
      if (link === Link.Push) depth++;
      else if (link === Link.Pop && --depth === 0) span(from, (from = n + 1), Mode.Count);
    }
    if (count > from) span(from, count, depth > 0 ? Mode.Count : Mode.Warm);
    this.depth = depth;
  }

  finish(): Anchor[] {
    if (this.entered) return [];
    const mend = 'if its calls were inlined, mark it __attribute__((noinline))';
    throw new InputError(`${this.program.elf.name}: --region: ${this.name} never ran; ${mend}`);
  }
}

/** Ends each stage of the original's run at the first shared point once it is long enough. */
class AnchorFinder implements Divider {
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
class AnchorFollower implements Divider {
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
