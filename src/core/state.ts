/**
 * The memory that a core's code works on. The core counts cycles from an *epoch* that it moves forward now and then. So
 * its times are 32-bit integers, which are fast and can index a table; only the epoch grows towards 2^53.
 */
import { load, store, type Variable, variable } from '../kernel/wasm/code.js';
import { growTo, newMemory, type WasmMemory } from '../kernel/wasm/runtime.js';

/** Stands for any time too long ago to matter. The difference of two local times still fits 32 bits. */
export const LONG_AGO = -(2 ** 29);

/** A word of the memory: a variable to the generated code, and an index into `words` to ours. */
export interface Cell extends Variable {
  readonly index: number;
}

/** Parts reserve their room as they are made, and the memory is then opened. An address counts bytes. */
export class State {
  epoch = 0;
  words = new Int32Array(0);
  /** The address after all that is reserved. What follows is the calendar's, which can grow. */
  end = 0;
  private opened: WasmMemory | undefined;
  private readonly fills: [first: number, count: number, word: number][] = [];
  private readonly timeRanges: [first: number, count: number][] = [];
  private readonly tallies: { readonly index: number; readonly add: (count: number) => void }[] = [];

  get isOpen(): boolean {
    return this.opened !== undefined;
  }

  get memory(): WasmMemory {
    if (this.opened === undefined) throw new Error("a core's memory is used before it is opened");
    return this.opened;
  }

  open(): void {
    this.opened = newMemory(this.end);
    this.words = new Int32Array(this.opened.buffer);
    for (const [first, count, word] of this.fills) this.words.fill(word, first, first + count);
  }

  reserve(words: number, initial = 0): number {
    if (this.isOpen) throw new Error("a core's memory is reserved after it was opened");
    if (initial !== 0) this.fills.push([this.end / 4, words, initial]);
    this.end += 4 * words;
    return this.end - 4 * words;
  }

  /** Words that hold local times, and so change when the epoch moves. */
  times(count: number, initial = LONG_AGO): number {
    this.timeRanges.push([this.end / 4, count]);
    return this.reserve(count, initial);
  }

  constants(values: Iterable<number>): number {
    const first = this.end;
    for (const value of values) this.reserve(1, value);
    return first;
  }

  cell(initial = 0): Cell {
    return this.cellAt(this.reserve(1, initial));
  }

  timeCell(initial = LONG_AGO): Cell {
    return this.cellAt(this.times(1, initial));
  }

  /** A count that `collect` hands on before it can overflow. */
  tally(add: (count: number) => void): Cell {
    const cell = this.cell();
    this.tallies.push({ index: cell.index, add });
    return cell;
  }

  collect(): void {
    const { words } = this;
    for (const { index, add } of this.tallies) {
      if (words[index] !== 0) add(words[index]);
      words[index] = 0;
    }
  }

  growTo(bytes: number): void {
    growTo(this.memory, bytes);
    this.words = new Int32Array(this.memory.buffer);
  }

  moveEpoch(cycles: number): void {
    this.epoch += cycles;
    for (const [first, count] of this.timeRanges) this.shift(first, count, cycles);
  }

  /** Takes `cycles` from the times in some words. */
  shift(first: number, count: number, cycles: number): void {
    const { words } = this;
    // Any longer shift leaves every time long ago too, and this one keeps to integers.
    const step = Math.min(cycles, -2 * LONG_AGO) | 0;
    for (let i = first | 0, end = (first + count) | 0; i < end; i++) {
      const time = (words[i] - step) | 0;
      words[i] = time > LONG_AGO ? time : LONG_AGO;
    }
  }

  private cellAt(address: number): Cell {
    const cell = variable(load(address), (value) => store(address, 0, value));
    return Object.assign(cell, { index: address >> 2 });
  }
}
