import seedrandom from 'seedrandom';
import { type Batch, Link, Retired, Slot } from '../isa/retired.js';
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

/** Counts every instruction, and keeps one random sample from each of up to `MAX_SAMPLES` equal parts of the run. */
export class Profiler {
  private readonly counts: Float64Array;
  private readonly firstData: Int32Array;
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
    this.random = seedrandom(String(seed));
  }

  consume(batch: Batch, from: number, to: number): void {
    for (let n = from; n < to;) this.take(batch, n, (n = Math.min(to, n - (n % STRIDE) + STRIDE)));
  }

  private take({ slots, data }: Batch, from: number, to: number): void {
    const { code, counts, firstData, counters, recording, arrivals } = this;
    // Outside a sample, each batch is written over the one before: that is cheaper than a test for each instruction.
    const base = this.recorded - from;
    let { history } = this;
    for (let n = from; n < to; n++) {
      const slot = slots[n];
      const shape = code[slot + Slot.Shape];
      let entry = code[slot + Slot.Address];
      if (counts[slot >> 2]++ === 0) firstData[slot >> 2] = data[n];
      if ((shape & 255) === Kind.Branch) {
        const taken = +(data[n] !== Retired.NotTaken);
        const index = ((entry >> 1) ^ history) & PREDICTOR_MASK;
        const counter = counters[index];
        entry |= (counter >> 1) ^ taken;
        counters[index] = taken ? counter + +(counter < 3) : counter - +(counter > 0);
        history = ((history << 1) | taken) & PREDICTOR_MASK;
      } else if ((shape & 255) === Kind.IndirectJump && ((shape >> 24) & Link.Pop) === 0) {
        arrivals.set(data[n], (arrivals.get(data[n]) ?? 0) + 1);
      }
      recording[base + n] = entry;
    }
    this.history = history;
    this.instructions += to - from;
    if (this.instructions > this.sampleStart) this.recorded += to - from;
    if (this.recorded >= SAMPLE_LENGTH) this.keepSample();
  }

  finish(wroteCode: boolean): Profile {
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
