import seedrandom from 'seedrandom';
import { type Batch, Link, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';

/** What one execution shows of a program. It depends on no machine, and is plain data. */
export interface Profile {
  readonly instructions: number;
  /** Every address that ran, even outside the part that the other fields describe. */
  readonly executed: ReadonlySet<number>;
  /** How often each address ran. */
  readonly counts: ReadonlyMap<number, number>;
  /** How often an indirect jump or call went to each address. */
  readonly arrivals: ReadonlyMap<number, number>;
  /** The address that each load and store first used. */
  readonly firstAccesses: ReadonlyMap<number, number>;
  /** Stretches of the run, evenly spread and in order: each instruction's address, plus `MISPREDICTED`. */
  readonly samples: readonly Uint32Array[];
  readonly wroteCode: boolean;
}

export const MISPREDICTED = 1;

export function sampledAddress(entry: number): number {
  return (entry & ~MISPREDICTED) >>> 0;
}

const SAMPLE_LENGTH = 1 << 15;
/** A sample begins and ends at a multiple of this in a batch. */
const STRIDE = 2048;
const MAX_SAMPLES = 64;
const PREDICTOR_MASK = 0xffff;
/** A counter's next value is the two bits at 2 × (2 × its value + the outcome). */
const NEXT_COUNTER = 0b11_10_11_01_10_00_01_00;

/** What is kept of a block in one word: its length, and the low bits of its last address if a branch is there. */
const enum Block {
  LengthMask = 63,
  Branches = 64,
  AddressShift = 7,
}

/** Counts every instruction, and keeps one random sample from each of up to `MAX_SAMPLES` equal parts of the run. */
export class Profiler {
  private readonly counts: Float64Array;
  private readonly firstData: Int32Array;
  /** A block's slots run up to a transfer. Its shape and count go by the first of them. */
  private readonly blocks: Int32Array[] = [];
  private readonly blockShapes: Int32Array;
  private readonly blockCounts: Float64Array;
  private codeVersion: number | undefined;
  private readonly arrivals = new Map<number, number>();
  /** A gshare, so that the samples say which branches are hard whatever machine is timed later. */
  private readonly counters = new Uint8Array(PREDICTOR_MASK + 1).fill(1);
  private readonly random: () => number;
  private readonly recording = new Uint32Array(SAMPLE_LENGTH + STRIDE);
  private samples: Uint32Array[] = [];
  private recorded = 0;
  private history = 0;
  private instructions = 0;
  private partLength = SAMPLE_LENGTH;
  private sampleStart = 0;

  constructor(
    private readonly code: Int32Array,
    seed: number,
  ) {
    this.counts = new Float64Array(code.length / Slot.Words);
    this.firstData = new Int32Array(this.counts.length);
    this.blockShapes = new Int32Array(this.counts.length);
    this.blockCounts = new Float64Array(this.counts.length);
    this.random = seedrandom(String(seed));
  }

  consume(batch: Batch, from: number, to: number): void {
    for (let n = from; n < to;) this.take(batch, n, (n = Math.min(to, n - (n % STRIDE) + STRIDE)));
  }

  private take(batch: Batch, from: number, to: number): void {
    if (batch.codeVersion !== this.codeVersion) this.dissolveBlocks();
    this.codeVersion = batch.codeVersion;
    this.instructions += to - from;
    if (this.instructions <= this.sampleStart) return this.skim(batch, from, to);
    const { code, recording } = this;
    const { slots, data } = batch;
    for (let n = from, at = this.recorded; n < to; n++, at++) {
      this.count(slots[n], data[n]);
      recording[at] = code[slots[n] + Slot.Address] | this.follow(slots[n], data[n]);
    }
    this.recorded += to - from;
    if (this.recorded >= SAMPLE_LENGTH) this.keepSample();
  }

  /** Outside a sample, a block that has run before is counted as a whole. */
  private skim({ slots, data }: Batch, from: number, to: number): void {
    const { blockShapes, blockCounts } = this;
    for (let n = from | 0; n < to;) {
      const first = slots[n] >> 2;
      const shape = blockShapes[first];
      const end = (n + (shape & Block.LengthMask)) | 0;
      if (shape === 0 || end > to) n = this.learnBlock(slots, data, n, to);
      else {
        blockCounts[first]++;
        n = end;
        if (shape & Block.Branches) this.predict(shape >> Block.AddressShift, data[end - 1]);
        else this.follow(slots[end - 1], data[end - 1]);
      }
    }
  }

  /** Counts the instructions of one, and says where it ends. */
  private learnBlock(slots: Int32Array, data: Int32Array, from: number, to: number): number {
    const { code } = this;
    for (let n = from; n < to; n++) {
      this.count(slots[n], data[n]);
      const kind: Kind = code[slots[n] + Slot.Shape] & 255;
      const length = n + 1 - from;
      if (kind < Kind.Branch && length < Block.LengthMask) continue;
      this.follow(slots[n], data[n]);
      this.blocks.push(slots.slice(from, n + 1));
      this.blockShapes[slots[from] >> 2] =
        length | (kind === Kind.Branch ? Block.Branches : 0) | (code[slots[n] + Slot.Address] << Block.AddressShift);
      return n + 1;
    }
    return to;
  }

  private dissolveBlocks(): void {
    for (const block of this.blocks.splice(0)) {
      const first = block[0] >> 2;
      for (const slot of block) this.counts[slot >> 2] += this.blockCounts[first];
      this.blockCounts[first] = this.blockShapes[first] = 0;
    }
  }

  private count(slot: number, data: number): void {
    if (this.counts[slot >> 2]++ === 0) this.firstData[slot >> 2] = data;
  }

  /** Takes note of where a transfer goes. Gives `MISPREDICTED` or 0. */
  private follow(slot: number, target: number): number {
    const { code, arrivals } = this;
    const shape = code[slot + Slot.Shape];
    if ((shape & 255) === Kind.Branch) return this.predict(code[slot + Slot.Address], target);
    if ((shape & 255) === Kind.IndirectJump && ((shape >> 24) & Link.Pop) === 0)
      arrivals.set(target, (arrivals.get(target) ?? 0) + 1);
    return 0;
  }

  private predict(address: number, target: number): number {
    const { counters, history } = this;
    // `NotTaken` is the only target below zero. A test would be as hard for the host to predict as the branch.
    const taken = ~target >>> 31;
    const index = ((address >> 1) ^ history) & PREDICTOR_MASK;
    const counter = counters[index];
    counters[index] = (NEXT_COUNTER >> ((counter << 2) | (taken << 1))) & 3;
    this.history = ((history << 1) | taken) & PREDICTOR_MASK;
    return (counter >> 1) ^ taken;
  }

  finish(wroteCode: boolean): Profile {
    this.dissolveBlocks();
    const addressOf = (slot: number): number => this.code[slot + Slot.Address] >>> 0;
    const counts = new Map<number, number>();
    const executed = new Set<number>();
    const firstAccesses = new Map<number, number>();
    this.counts.forEach((count, index) => {
      // A slot is decoded when execution first reaches it.
      if (this.code[index * Slot.Words + Slot.Shape] !== 0) executed.add(addressOf(index * Slot.Words));
      if (count === 0) return;
      const kind: Kind = this.code[index * Slot.Words + Slot.Shape] & 255;
      counts.set(addressOf(index * Slot.Words), count);
      if (kind === Kind.Load || kind === Kind.Store)
        firstAccesses.set(addressOf(index * Slot.Words), this.firstData[index] >>> 0);
    });
    const arrivals = new Map([...this.arrivals].map(([slot, count]) => [addressOf(slot), count]));
    const unfinished = this.recorded > 0 ? [this.recording.slice(0, this.recorded)] : [];
    return {
      instructions: this.instructions,
      executed,
      counts,
      arrivals,
      firstAccesses,
      samples: [...this.samples, ...unfinished],
      wroteCode,
    };
  }

  private keepSample(): void {
    const { samples, random } = this;
    samples.push(this.recording.slice(0, this.recorded));
    this.recorded = 0;
    if (samples.length === MAX_SAMPLES) {
      this.samples = Array.from({ length: MAX_SAMPLES / 2 }, (_, pair) => samples[2 * pair + Math.round(random())]);
      this.partLength *= 2;
    }
    const offset = Math.floor(random() * (this.partLength - SAMPLE_LENGTH));
    this.sampleStart = this.samples.length * this.partLength + offset;
  }
}
