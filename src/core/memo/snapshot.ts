/** A pipeline's state between two instructions, as words. Times count from a *base*, and those that no longer matter are left out. */
import type { Code } from '../../kernel/wasm/code.js';
import { type Cell, LONG_AGO, type State } from '../state.js';
import type { Pipeline } from '../step.js';

/** One list of a pipeline's parts serves to save them and to restore them. Addresses count bytes. */
export interface Snapshot {
  /** Gives the cell's time. */
  time(cell: Cell): number;
  verbatim(address: number, words: number): void;
  /** Times in no order, of which those after `floor` matter. */
  table(address: number, count: number, floor: number): void;
  /** The same for times that never fall. `oldest` has the offset of the first, if that is not 0. */
  ring(address: number, count: number, floor: number, oldest?: Cell): void;
}

export interface Memoizable extends Pipeline {
  /** Whether the instruction just timed was mispredicted. */
  readonly isRedirected: Code;
  /** Gives a base for the present state. It is not negative. */
  rebase(): number;
  /** Goes through all that bears on later times, apart from the answers to questions. */
  transcribe(snapshot: Snapshot, base: number): void;
}

const END = -1;

abstract class Cursor {
  /** In `text`. */
  at = 0;
  base = 0;

  constructor(
    protected readonly state: State,
    protected readonly text: Int32Array,
  ) {}
}

/** What does not fit the text is lost, and leaves `at` beyond its end. */
export class Saving extends Cursor implements Snapshot {
  time({ index }: Cell): number {
    const time = this.state.words[index];
    this.text[this.at++] = time - this.base;
    return time;
  }

  verbatim(address: number, count: number): void {
    const { text, at } = this;
    const { words } = this.state;
    for (let i = 0; i < count; i++) text[at + i] = words[(address >> 2) + i];
    this.at += count;
  }

  table(address: number, count: number, floor: number): void {
    const { text, base } = this;
    const { words } = this.state;
    let { at } = this;
    for (let i = 0; i < count; i++) {
      const time = words[(address >> 2) + i];
      if (time <= floor) continue;
      text[at++] = i;
      text[at++] = time - base;
    }
    text[at] = END;
    this.at = at + 1;
  }

  ring(address: number, count: number, floor: number, oldest?: Cell): void {
    const { text, base, at } = this;
    const { words } = this.state;
    let place = oldest === undefined ? 0 : words[oldest.index] >> 2;
    let kept = 0;
    while (kept < count) {
      place = (place === 0 ? count : place) - 1;
      const time = words[(address >> 2) + place];
      if (time <= floor) break;
      text[at + ++kept] = time - base;
    }
    text[at] = kept;
    this.at += 1 + kept;
  }
}

export class Restoring extends Cursor implements Snapshot {
  time({ index }: Cell): number {
    return (this.state.words[index] = this.text[this.at++] + this.base);
  }

  verbatim(address: number, count: number): void {
    const { text, at } = this;
    const { words } = this.state;
    for (let i = 0; i < count; i++) words[(address >> 2) + i] = text[at + i];
    this.at += count;
  }

  table(address: number, count: number): void {
    const { text, base } = this;
    const words = this.forget(address, count);
    let { at } = this;
    for (; text[at] !== END; at += 2) words[(address >> 2) + text[at]] = text[at + 1] + base;
    this.at = at + 1;
  }

  ring(address: number, count: number, _floor: number, oldest?: Cell): void {
    const { text, base, at } = this;
    const kept = text[at];
    const words = this.forget(address, count - kept);
    for (let age = 1; age <= kept; age++) words[(address >> 2) + count - age] = text[at + age] + base;
    if (oldest !== undefined) words[oldest.index] = 0;
    this.at += 1 + kept;
  }

  private forget(address: number, count: number): Int32Array {
    const { words } = this.state;
    for (let i = 0; i < count; i++) words[(address >> 2) + i] = LONG_AGO;
    return words;
  }
}
