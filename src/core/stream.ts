import { type Batch, Retired } from '../isa/retired.js';
import { type Code, load, store, type Value } from '../kernel/wasm/code.js';
import { copyWords } from '../kernel/wasm/runtime.js';
import type { Snapshot } from './memo/snapshot.js';
import { type Cell, LONG_AGO, type State } from './state.js';
import type { Step } from './step.js';

/** One time for each of the latest instructions. */
export interface History {
  /** That of the instruction so many before the one in hand. */
  back(step: Step, count: number): Code;
  add(step: Step, time: Value): Code;
  /** Only the times after `floor` matter any more. */
  transcribe(snapshot: Snapshot, floor: number): void;
}

/**
 * The instructions that the core is working through, and its histories. One position indexes them all, with no mask:
 * when it reaches their end, what still matters slides back to the start.
 */
export class Stream {
  readonly slots: number;
  readonly data: number;
  /** In bytes. */
  readonly position: Cell;
  private readonly histories: { readonly first: number; readonly reach: number }[] = [];

  constructor(private readonly state: State) {
    this.position = state.cell();
    this.slots = state.reserve(Retired.BatchSize);
    this.data = state.reserve(Retired.BatchSize);
  }

  /** `reach` is the furthest that it is asked to look back. */
  history(reach: number): History {
    const base = this.state.reserve(reach + Retired.BatchSize + 1, LONG_AGO);
    this.histories.push({ first: base >> 2, reach });
    return {
      back: ({ position }, count) => load(base + 4 * (reach - count), position),
      add: ({ position }, time) => store(base + 4 * reach, position, time),
      transcribe: (snapshot, floor) => snapshot.ring(base + this.state.words[this.position.index], reach, floor),
    };
  }

  /** Takes as many as fit of the batch's instructions from `from` up to `to`, and says how many. */
  take({ slots, data }: Batch, from: number, to: number): number {
    const { words } = this.state;
    let place = words[this.position.index] >> 2;
    if (place + to - from > Retired.BatchSize) {
      for (const { first, reach } of this.histories) words.copyWithin(first, first + place, first + place + reach);
      words[this.position.index] = place = 0;
    }
    const end = Math.min(to, from + Retired.BatchSize);
    copyWords(slots, from, end, words, (this.slots >> 2) + place);
    copyWords(data, from, end, words, (this.data >> 2) + place);
    return end - from;
  }

  /** The instruction in hand may have added its time already. */
  moveEpoch(cycles: number): void {
    const place = this.state.words[this.position.index] >> 2;
    for (const { first, reach } of this.histories) this.state.shift(first + place, reach + 1, cycles);
  }
}
