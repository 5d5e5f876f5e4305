import { and, type Code, codeOf, load8, or, shl, shr, store8, type Value, xor } from '../kernel/wasm/code.js';
import type { PredictorOptions } from './options.js';
import type { State } from './state.js';
import type { Subject } from './step.js';

/** What a plug-in makes. */
export interface DirectionPredictor {
  /** Predicts the conditional branch at `address`, then learns that it was `taken` or not. */
  predict(address: number, taken: boolean): boolean;
}

export type PredictorModel = (options: PredictorOptions) => DirectionPredictor;

/** The same as an expression, with 1 for taken and 0 for not. */
export type Guess = (branch: Subject<'address'>, taken: Value) => Code;
export type Predictor = (options: PredictorOptions, state: State) => Guess;

const enum Counter {
  WeaklyNotTaken = 1,
  /** A counter's next value is the two bits at 2 × (2 × its value + the outcome). */
  Next = 0b11_10_11_01_10_00_01_00,
}

/** McFarling's. With no history it is a bimodal predictor. */
function gshare(state: State, entries: number, historyBits: number | null): Guess {
  const counters = state.reserve(Math.ceil(entries / 4), Counter.WeaklyNotTaken * 0x01010101);
  const history = state.cell();
  const historyMask = historyBits === null ? entries - 1 : (1 << historyBits) - 1;
  return ({ procedure, address }, taken) =>
    procedure.with(and(xor(shr(address, 1), history), entries - 1), (index) =>
      procedure.with(load8(counters, index), (count) => [
        store8(counters, index, and(shr(Counter.Next, or(shl(count, 2), shl(taken, 1))), 3)),
        history.set(and(or(shl(history, 1), taken), historyMask)),
        shr(count, 1),
      ]),
    );
}

export function calling(model: PredictorModel): Predictor {
  return (options) => {
    const predictor = model(options);
    const predict = (address: number, taken: number): number => +predictor.predict(address >>> 0, taken === 1);
    return ({ procedure, address }, taken) => procedure.ask(predict, address, taken);
  };
}

/** The values of `core.predictor.kind`. */
export const PREDICTORS: ReadonlyMap<string, Predictor> = new Map<string, Predictor>([
  ['gshare', ({ entries, historyBits }, state) => gshare(state, entries, historyBits)],
  ['bimodal', ({ entries }, state) => gshare(state, entries, 0)],
  ['not-taken', () => () => codeOf(0)],
  ['perfect', () => (_branch, taken) => codeOf(taken)],
]);
