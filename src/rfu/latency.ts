/** What a latency model knows of an RFUOP. */
export interface RfuopCosts {
  /** The instructions that it replaced. */
  readonly replaced: number;
  /** The longest dependent chain among them. */
  readonly criticalPath: number;
  /** Transistor levels through the array. */
  readonly levels: number;
  readonly rows: number;
}

/** An RFUOP's latency in host cycles: a whole number, at least 1. */
export type LatencyModel = (rfuop: RfuopCosts) => number;

function transistorModel(levelsPerCycle: number, transferCycles: number): LatencyModel {
  return ({ levels }) => Math.ceil(levels / levelsPerCycle) + transferCycles;
}

/** Ye, Moshovos, Hauck and Banerjee, Table 4. A map, as an object would move "1" and "2" to the front. */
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
]);
