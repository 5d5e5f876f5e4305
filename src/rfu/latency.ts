import { InputError } from '../input/errors.js';

/** What a latency model knows of an RFUOP. */
export interface RfuopCosts {
  /** The instructions that it replaced. */
  readonly replaced: number;
  /** The longest dependent chain among them. */
  readonly criticalPath: number;
  /** Transistor levels through the array. */
  readonly levels: number;
  readonly rows: number;
  /** Through the test chip. Only a routed mapping has it. */
  readonly nanoseconds?: number;
}

/** An RFUOP's latency in host cycles: a whole number, at least 1. */
export type LatencyModel = (rfuop: RfuopCosts, clockMHz: number) => number;

function transistorModel(levelsPerCycle: number, transferCycles: number): LatencyModel {
  return ({ levels }) => Math.ceil(levels / levelsPerCycle) + transferCycles;
}

function chip({ nanoseconds }: RfuopCosts, clockMHz: number): number {
  if (nanoseconds === undefined)
    throw new InputError('rfu.latencyModel=chip needs routed RFUOPs; compile them with rfu.mapping=routed');
  // A delay of just so many cycles must not round up.
  return Math.max(1, Math.ceil((nanoseconds * clockMHz) / 1000 - 1e-9));
}

/** Ye, Moshovos, Hauck and Banerjee, Table 4, and the test chip. A map, as an object would move "1" and "2" to the front. */
export const LATENCY_MODELS: ReadonlyMap<string, LatencyModel> = new Map<string, LatencyModel>([
  ['C', ({ criticalPath }) => criticalPath],
  ['2C', ({ criticalPath }) => 2 * criticalPath],
  ['3C', ({ criticalPath }) => 3 * criticalPath],
  ['1', () => 1],
  ['2', () => 2],
  ['N', ({ replaced }) => replaced],
  ['P24_0', transistorModel(24, 0)],
  ['P24_1', transistorModel(24, 1)],
  ['P12_0', transistorModel(12, 0)],
  ['P12_1', transistorModel(12, 1)],
  ['chip', chip],
]);
