/** What every kind of host is made of, and what it provides. */
import type { Batch } from '../isa/retired.js';
import type { Hierarchy } from '../memories/hierarchy.js';
import type { Reconfiguration } from '../reconfig/reconfiguration.js';
import type { RfuOptions } from '../rfu/options.js';
import type { BranchCounts } from './branch-unit.js';
import type { CoreOptions } from './options.js';
import type { Predictor } from './predictors.js';

/** The cycles of one instruction's stages. */
export interface Stages {
  readonly address: number;
  /** Shown as at most 2^29 cycles before the end of a configuration load that it waited for. */
  readonly fetch: number;
  readonly dispatch: number;
  readonly issue: number;
  readonly writeBack: number;
  readonly commit: number;
}

export type Tracer = (stages: Stages) => void;

/** Told of each call and return: its original address, and the run's cycles up to it. */
export type LinkTimer = (origin: number, cycles: number) => void;

export interface CoreParts {
  readonly options: CoreOptions;
  readonly rfuOptions: RfuOptions;
  readonly hierarchy: Hierarchy;
  readonly predictor: Predictor;
  readonly reconfiguration: Reconfiguration;
  /** By RFUOP: the module that holds it; a bit for each register that it reads, and that its module reads; its latency. */
  readonly rfuOwners: Int32Array;
  readonly rfuInputs: Int32Array;
  readonly rfuSources: Int32Array;
  readonly rfuLatencies: Int32Array;
  readonly linkTimer?: LinkTimer;
}

export interface Processor {
  readonly instructions: number;
  /** From the first fetch, in cycle 0, to the last commit. */
  readonly cycles: number;
  /** Cycles by `Cause`. They sum to `cycles`. */
  readonly stack: Float64Array;
  /** By RFUOP. */
  readonly rfuCalls: Float64Array;
  readonly branchCounts: BranchCounts;
  /** Called for each instruction. A change holds from the next call of `consume`. */
  tracer: Tracer | undefined;
  /** Times the instructions of `batch` from `from` up to `to`. */
  consume(batch: Batch, from: number, to: number): void;
}
