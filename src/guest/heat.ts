import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import { sumOf } from '../kernel/sum.js';

/** The instructions of each full batch that are looked at. */
const SAMPLE = Retired.BatchSize / 32;
/** Seen less often, an instruction is cold. */
const WARM = 4;
/** Translating an instruction takes as long as interpreting a few thousand. */
const COST = 4096;
const FIRST_LOOK = 1 << 21;
/** V8's time to optimise a function grows faster than the function. */
const MOST_SLOTS = 4096;

/** Finds the instructions that are worth translating, from a sample. It has no say in any result. */
export class Heat {
  /** Of indirect jumps. */
  readonly targets = new Set<number>();
  private readonly heats: Float64Array;
  private readonly seen: number[] = [];
  private chosen: readonly number[] = [];
  private readonly isChosen: Uint8Array;
  /** The sampled instructions that were not chosen, since the last choice; and how many there must be before the next. */
  private missed = 0;
  private due = FIRST_LOOK;

  constructor(words: number) {
    this.heats = new Float64Array(words / Slot.Words);
    this.isChosen = new Uint8Array(words / Slot.Words);
  }

  /** Gives slots to translate, in ascending order, when that is due. */
  sample({ code, slots, count }: Batch): number[] | undefined {
    if (count < Retired.BatchSize) return undefined;
    const { heats, isChosen } = this;
    let missed = 0;
    for (let n = 0; n < SAMPLE; n++) {
      const slot = slots[n];
      if (heats[slot >> 2]++ === 0) this.seen.push(slot);
      missed += 1 - isChosen[slot >> 2];
      if ((code[slot + Slot.Shape] & 255) === Kind.IndirectJump) this.targets.add(slots[n + 1]);
    }
    this.missed += (missed * Retired.BatchSize) / SAMPLE;
    return this.missed >= this.due ? this.choose() : undefined;
  }

  /** The translation is gone. */
  forget(): void {
    for (const slot of this.chosen) this.isChosen[slot >> 2] = 0;
    this.chosen = [];
    this.missed = 0;
  }

  private choose(): number[] | undefined {
    const heatOf = (slot: number): number => this.heats[slot >> 2];
    const hottest = this.seen
      .filter((slot) => heatOf(slot) >= WARM)
      .sort((a, b) => heatOf(b) - heatOf(a))
      .slice(0, MOST_SLOTS);
    this.due *= 2;
    // Where most of a run is cold, going to and fro would cost more than it saves.
    if (this.missed < COST * hottest.length || 2 * sumOf(hottest, heatOf) < sumOf(this.seen, heatOf)) return undefined;
    this.forget();
    for (const slot of (this.chosen = hottest)) this.isChosen[slot >> 2] = 1;
    return hottest.sort((a, b) => a - b);
  }
}
