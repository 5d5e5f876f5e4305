/** The JSON results. docs/results.md describes each field; none may be renamed or dropped. */
import type { CycleStack } from '../core/cycle-stack.js';
import type { Failure } from '../input/errors.js';
import type { Config } from './config.js';
import type { Part } from './part.js';

export interface MissCounts {
  readonly accesses: number;
  readonly misses: number;
  readonly missRate: number;
}

export interface Timing {
  readonly cycles: number;
  readonly instructions: number;
  readonly ipc: number;
  readonly exitCode: number;
  readonly stdoutSha256: string;
  readonly cycleStack: CycleStack;
  readonly caches: Readonly<Record<'l1i' | 'l1d' | 'l2', MissCounts>>;
  readonly predictors: Readonly<Record<'branches' | 'jumps' | 'returns', MissCounts>>;
}

export interface RfuopSummary {
  readonly id: number;
  readonly inputs: number;
  readonly replaced: number;
  readonly criticalPath: number;
  readonly levels: number;
  readonly rows: number;
  readonly latency: number;
  /** Null in a file without symbols. */
  readonly function: string | null;
  readonly address: number;
  readonly expression: string;
  /** Its first row, under fixed placement. */
  readonly at?: number;
  /** Through the test chip, if it is routed. */
  readonly nanoseconds?: number;
  /** The first RFUOP of its mapping, if that is another. That one has the loads and stalls of both. */
  readonly sharesWith?: number;
  readonly handWritten?: true;
}

export interface MappedRfuop extends RfuopSummary {
  /** Those whose logic it uses. */
  readonly cells: number;
  /** What `rfu.mapping: estimate` would give. A model that needs `nanoseconds`, as `chip` does, has no latency for that. */
  readonly estimate: { readonly rows: number; readonly levels: number; readonly latency: number | null };
}

/** An RFUOP that did not route or fit. */
export interface RefusedRfuop extends Pick<RfuopSummary, 'function' | 'address' | 'replaced'> {
  readonly reason: string;
  readonly outcome: 'split' | 'software' | 'estimated';
}

export interface RfuopResult extends RfuopSummary {
  readonly executions: number;
  readonly loads: number;
  readonly stallCycles: number;
}

/** `issued` is the sum of the next three. A harmful one is also one of those. */
export type PrefetchCounts = Readonly<Record<'issued' | 'useful' | 'late' | 'wasted' | 'harmful', number>>;

/** What the array did, for a program or a trace. */
export interface ArrayCounts {
  readonly configStallCycles: number;
  readonly loads: number;
  readonly loadCycles: number;
  /** The calls that found their module not ready. */
  readonly misses: number;
  readonly movedRows: number;
  readonly prefetches: PrefetchCounts;
  readonly configCache: MissCounts & { readonly hits: number };
  /** The mean share of the array's rows that hold a module. */
  readonly utilization: number;
}

export interface AcceleratedTiming extends Timing, ArrayCounts {
  readonly rfuops: readonly RfuopResult[];
}

export interface Span {
  readonly cycles: number;
  readonly configStallCycles: number;
}

/** The same calls with no prefetching, and with `optimal`. */
export interface Bound {
  readonly onDemand: Span;
  readonly optimal: Span;
  /** Whether no policy can beat `optimal`. If not, it is a clairvoyant heuristic. */
  readonly exact: boolean;
  /** The cycles that the run saved, over those that `optimal` saves; null if that saves none. */
  readonly share: number | null;
}

/** What varies between runs of the same input. */
export interface HostReport {
  readonly version: string;
  readonly seconds: number;
}

export interface BaselineResult {
  readonly format: 1;
  readonly program: string;
  readonly config: Config;
  /** Present if only a part was timed. */
  readonly part?: Part;
  readonly baseline: Timing;
  readonly host: HostReport;
}

export interface RunResult extends BaselineResult {
  readonly accelerated: AcceleratedTiming;
  readonly speedup: number;
  readonly bound?: Bound;
}

export interface ModuleResult {
  readonly id: number;
  readonly name: string;
  /** In rows; or in cells, and then it has a width and a height. */
  readonly size: number;
  readonly width?: number;
  readonly height?: number;
  /** Under fixed placement. */
  readonly at?: number;
  readonly calls: number;
  readonly loads: number;
  readonly stallCycles: number;
}

export interface ReplayResult extends ArrayCounts {
  readonly format: 1;
  readonly trace: string;
  readonly synthetic: boolean;
  readonly config: Config;
  readonly calls: number;
  readonly cycles: number;
  readonly modules: readonly ModuleResult[];
  readonly bound?: Bound;
  readonly host: HostReport;
}

export interface CodeLine {
  readonly address: number;
  readonly text: string;
  /** The ID, if it is an RFUOP. */
  readonly rfuop?: number;
}

export interface RegionExplanation extends Pick<RfuopSummary, 'function' | 'address'> {
  /** Of the profile's instructions. */
  readonly share: number;
  /** The turns that a packed loop does at once. */
  readonly lanes?: number;
  readonly before: readonly CodeLine[];
  /** Null if it has no RFUOP. */
  readonly after: readonly CodeLine[] | null;
  readonly refusals: readonly {
    readonly candidate: 'loop' | 'branch' | 'rfuop';
    readonly address: number;
    readonly replaced?: number;
    readonly register?: string;
    readonly reason: string;
  }[];
}

export interface CompileResult {
  readonly format: 1;
  readonly program: string;
  readonly config: Config;
  readonly rfuops: readonly RfuopSummary[];
  readonly refused: readonly RefusedRfuop[];
  /** The hottest first, if they were asked for. */
  readonly regions?: readonly RegionExplanation[];
  readonly host: HostReport;
}

export interface MapResult extends CompileResult {
  readonly rfuops: readonly MappedRfuop[];
}

export interface ExecResult {
  readonly format: 1;
  readonly program: string;
  readonly exitCode: number;
  readonly instructions: number;
  readonly stdoutSha256: string;
  readonly host: HostReport;
}

/** Cycles by name, the largest first. */
export type StallTable = Readonly<Record<string, number>>;

/** A change to the configuration, and what a run with it and the same RFUOPs gave. */
export interface Mend {
  readonly key: string;
  readonly from: number;
  readonly to: number;
  readonly configStallCycles: number;
  /** The share of the stall cycles that went; negative if there were more. */
  readonly removed: number;
  readonly cycles: number;
  readonly speedup: number;
}

export interface Findings {
  readonly stalls: Readonly<Record<'byCause' | 'byStage' | 'byModule' | 'bySite', StallTable>>;
  readonly evictions: readonly { readonly module: number; readonly by: number; readonly count: number }[];
  /** The loads of an LRU array whose RFUOPs need no contiguous rows, at each size at which they change. */
  readonly missCurve: readonly { readonly rows: number; readonly loads: number; readonly missRate: number }[];
}

export interface ProfileResult extends RunResult, Findings {
  readonly mend: Mend | null;
}

export interface TraceProfileResult extends ReplayResult, Findings {
  readonly mend: Omit<Mend, 'speedup'> | null;
}

export type PointResult = Omit<RunResult, 'host'>;

export type TracePointResult = Omit<ReplayResult, 'host'>;
export type AnyResult = PointResult | TracePointResult;

/** What a planner gives for a workload that is neither a program nor a trace. */
export interface PlannerResult {
  readonly format: 1;
  /** Its planner's name. */
  readonly kind: string;
  readonly synthetic: boolean;
  readonly config: Config;
  /** Why the workload does not fit these settings, where that is a finding. There are then no figures. */
  readonly misfit?: string;
}

export type SweptResult = AnyResult | PlannerResult;

export interface SweepPoint<Result = PointResult> {
  readonly workload: string;
  readonly set: Readonly<Record<string, unknown>>;
  /** Null if the point failed, and then there is an `error`. */
  readonly result: Result | null;
  readonly error?: Failure;
}

export interface SweepResult<Result = PointResult> {
  readonly format: 1;
  readonly description?: string;
  /** The preset or file that the points start from; null if an axis chooses it. */
  readonly preset: string | null;
  /** The keys that are set at every point. */
  readonly set: Readonly<Record<string, unknown>>;
  readonly axes: readonly string[];
  readonly compileOnce: boolean;
  readonly compiledFor?: Config;
  readonly points: readonly SweepPoint<Result>[];
  readonly host: HostReport & {
    readonly reused: number;
    readonly computed: Readonly<Record<'profile' | 'baseline' | 'compile' | 'bound' | 'point', number>>;
  };
}

export function isTimed(result: SweptResult): result is AnyResult {
  return !('kind' in result);
}

export function isProgram<P extends PointResult, T extends TracePointResult>(result: P | T): result is P {
  return 'accelerated' in result;
}

/** The run that had the array. */
export function countsOf(result: AnyResult): ArrayCounts & Span {
  return isProgram(result) ? result.accelerated : result;
}
