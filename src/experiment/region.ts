/** `--region`: the calls of one function. */
import type { Code } from '../guest/code.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { nearest } from '../input/nearest.js';
import { CallStack } from '../isa/call-stack.js';
import { contains, type Elf, type Range } from '../isa/elf.js';
import { type Batch, Slot } from '../isa/retired.js';
import { type Anchor, type Divider, Mode, type Span } from './divider.js';

const NOINLINE = 'if it was inlined, mark it __attribute__((noinline))';
const OUTSIDE = -1;

/** The function, and the copies that a compiler made of it, such as `name.constprop.0`. */
export function rangesOf(name: string, { symbols, segments, name: file }: Elf): Range[] {
  const ranges = symbols
    .filter((symbol) => symbol.name === name || symbol.name.startsWith(`${name}.`))
    .map(({ address, size }) => {
      const segment = segments.find((candidate) => contains(candidate, address)) ?? { address, size };
      const next = symbols.find((symbol) => symbol.address > address)?.address ?? Infinity;
      return { address, size: size || Math.min(next, segment.address + segment.size) - address };
    });
  if (ranges.length > 0) return ranges;
  const guess = nearest(
    name,
    symbols.map((symbol) => symbol.name.replace(/(?<=.)\..*/, '')),
  );
  const mend =
    symbols.length === 0 ? 'the file has no symbols; link it without -s' : guess ? `did you mean ${guess}?` : NOINLINE;
  throw new InputError(`${file}: --region: there is no function ${name}; ${mend}`);
}

/** Counts from the function's first instruction until the frame in which that ran has returned. */
export class RegionDivider implements Divider {
  private readonly inFunction: Uint8Array;
  private readonly stack = new CallStack();
  /** How many calls were open when the region began. */
  private base = OUTSIDE;
  private entered = false;

  constructor(
    private readonly name: string,
    private readonly program: Program,
    code: Code,
  ) {
    const ranges = rangesOf(name, program.elf);
    const origins = code.originsOf(program.image?.origins ?? []);
    this.inFunction = Uint8Array.from(origins, (origin) => +ranges.some((range) => contains(range, origin >>> 0)));
  }

  divide({ code, slots, data, count }: Batch, span: Span): void {
    const { stack, inFunction } = this;
    let from = 0;
    for (let n = 0; n < count; n++) {
      const slot = slots[n];
      if (this.base === OUTSIDE && inFunction[slot >> 2] === 1) {
        if (n > from) span(from, n, Mode.Warm);
        [from, this.base, this.entered] = [n, stack.depth, true];
      }
      const shape = code[slot + Slot.Shape];
      if (shape >> 24 === 0) continue;
      stack.leave(shape, data[n]);
      if (stack.depth < this.base) {
        span(from, (from = n + 1), Mode.Count);
        this.base = OUTSIDE;
      }
      stack.enter(shape, slot);
    }
    if (count > from) span(from, count, this.base === OUTSIDE ? Mode.Warm : Mode.Count);
  }

  finish(): Anchor[] {
    if (this.entered) return [];
    throw new InputError(`${this.program.elf.name}: --region: ${this.name} never ran; ${NOINLINE}`);
  }
}
