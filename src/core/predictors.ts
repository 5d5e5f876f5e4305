import type { PredictorOptions } from './options.js';

export interface DirectionPredictor {
  /** Predicts the conditional branch at `address`, then learns that it was `taken` or not. */
  predict(address: number, taken: boolean): boolean;
}

export type PredictorModel = (options: PredictorOptions) => DirectionPredictor;

const enum Counter {
  WeaklyNotTaken = 1,
  /** A counter's next value is the two bits at 2 × (2 × its value + the outcome). */
  Next = 0b11_10_11_01_10_00_01_00,
}

/** McFarling's gshare. With no history it is a bimodal predictor. */
class Gshare implements DirectionPredictor {
  declare private readonly counters: Uint8Array;
  declare private readonly historyMask: number;
  private history = 0;

  constructor(entries: number, historyBits: number | null) {
    this.counters = new Uint8Array(entries).fill(Counter.WeaklyNotTaken);
    this.historyMask = historyBits === null ? entries - 1 : (1 << historyBits) - 1;
  }

  predict(address: number, taken: boolean): boolean {
    const { counters } = this;
    const index = ((address >> 1) ^ this.history) & (counters.length - 1);
    const count = counters[index];
    const outcome = +taken;
    counters[index] = (Counter.Next >> ((count << 2) | (outcome << 1))) & 3;
    this.history = ((this.history << 1) | outcome) & this.historyMask;
    return count > Counter.WeaklyNotTaken;
  }
}

/** The values of `core.predictor.kind`. */
export const PREDICTORS: ReadonlyMap<string, PredictorModel> = new Map<string, PredictorModel>([
  ['gshare', ({ entries, historyBits }) => new Gshare(entries, historyBits)],
  ['bimodal', ({ entries }) => new Gshare(entries, 0)],
  ['not-taken', () => ({ predict: () => false })],
  ['perfect', () => ({ predict: (_address, taken) => taken })],
]);
