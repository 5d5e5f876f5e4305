/** A plan as `comma --json` gives it. */
import { type Device, microseconds } from '../../comma/device.js';
import { isPad } from '../../comma/graph.js';
import { xOf, yOf } from '../../comma/grid.js';
import {
  framesOf,
  type MissedLimit,
  missedLimits,
  type Plan,
  type Planned,
  runUsOf,
  type Step,
  totalOf,
} from '../../comma/plan.js';
import type { Config } from '../config.js';
import type { HostReport, PlannerResult } from '../results.js';

/** Each covers every pass, and leaves out the initial configuration. */
export interface PlanTotals {
  readonly periods: number;
  readonly reconfigurationUs: number;
  readonly slotUs: number;
  readonly harnessUs: number;
  readonly frames: number;
  readonly slotLoads: number;
  /** Of the slowest harness. */
  readonly criticalPathNs: number;
}

interface GraphResult extends PlannerResult {
  readonly kind: 'graph';
  readonly graph: string;
}

/** A sweep's point at which the graph cannot be mapped. */
export interface MisfitResult extends GraphResult {
  readonly misfit: string;
}

export interface PlanSummary extends GraphResult, PlanTotals {
  readonly device: Device;
  readonly modules: number;
  readonly clusters: number;
  readonly epochs: number;
  readonly initialUs: number;
  readonly runUs: number;
  readonly unmerged: PlanTotals;
  /** The share of the unmerged time that is saved; null if there is none. */
  readonly saving: number | null;
  readonly missedLimits: readonly MissedLimit[];
}

export interface SlotResult {
  readonly slot: number;
  readonly type: string;
  /** A buffer has none. */
  readonly modules: readonly string[];
  readonly clbs: number;
  readonly loadFrames: number;
}

export interface EpochResult {
  readonly epoch: number;
  readonly period: number;
  readonly runUs: number;
  readonly loadUs: number;
  readonly harnessFrames: number;
  readonly slots: readonly SlotResult[];
}

export interface RouteResult {
  /** A slot's number, or a pad's id. */
  readonly from: number | string;
  readonly to: number | string;
  readonly bits: number;
  readonly delayNs: number;
  readonly cells: readonly (readonly [x: number, y: number])[];
}

export interface HarnessResult {
  readonly period: number;
  readonly firstEpoch: number;
  readonly lastEpoch: number;
  readonly criticalPathNs: number;
  readonly peakUse: number;
  readonly routes: readonly RouteResult[];
}

export interface CommaResult extends PlanSummary {
  /** The first pass, and the time of the loads in each later one. */
  readonly schedule: readonly EpochResult[];
  readonly repeatUs: number;
  readonly harnesses: readonly HarnessResult[];
  readonly host: HostReport;
}

export function summaryOf({ plan, unmerged }: Planned, config: Config): PlanSummary {
  const { graph, device, steps } = plan;
  const [totals, baseline] = [totalsOf(plan), totalsOf(unmerged)];
  return {
    ...{ format: 1, kind: 'graph', graph: graph.name, synthetic: graph.synthetic, config, device },
    modules: graph.modules.length,
    clusters: steps.flatMap(({ epoch }) => epoch.occupants).filter(({ modules }) => modules.length > 0).length,
    epochs: steps.length,
    ...totals,
    initialUs: microseconds(device.fullFrames),
    runUs: totalOf(plan, ({ epoch }) => runUsOf(graph, epoch)),
    unmerged: baseline,
    saving: baseline.frames === 0 ? null : 1 - totals.frames / baseline.frames,
    missedLimits: missedLimits(plan),
  };
}

export function detailsOf(plan: Plan): Pick<CommaResult, 'schedule' | 'repeatUs' | 'harnesses'> {
  const { graph, steps, laterSteps, periods } = plan;
  const nameOf = (end: number): number | string => (isPad(end) ? graph.pads[~end].id : end);
  return {
    schedule: steps.map((step) => epochResult(plan, step)),
    repeatUs: microseconds(laterSteps.reduce((sum, step) => sum + framesOf(step), 0)),
    harnesses: periods.map(({ start, end, harness: { routes, ...figures } }, period) => ({
      ...{ period: period + 1, firstEpoch: steps[start].epoch.number, lastEpoch: steps[end - 1].epoch.number },
      ...figures,
      routes: routes.map(({ from, to, bits, delayNs, cells }) => ({
        ...{ from: nameOf(from), to: nameOf(to), bits, delayNs },
        cells: cells.map((cell) => [xOf(cell), yOf(cell)] as const),
      })),
    })),
  };
}

function totalsOf(plan: Plan): PlanTotals {
  const [frames, harness] = [totalOf(plan, framesOf), totalOf(plan, ({ harnessFrames }) => harnessFrames)];
  return {
    periods: plan.periods.length,
    reconfigurationUs: microseconds(frames),
    slotUs: microseconds(frames - harness),
    harnessUs: microseconds(harness),
    frames,
    slotLoads: totalOf(plan, ({ slotFrames }) => slotFrames.filter(Boolean).length),
    criticalPathNs: Math.max(...plan.periods.map(({ harness: own }) => own.criticalPathNs)),
  };
}

function epochResult({ graph }: Plan, step: Step): EpochResult {
  const slots = step.epoch.occupants.map(({ circuit, modules, clbs }, at) => ({
    slot: step.slots[at],
    type: circuit.name,
    modules: modules.map((module) => graph.modules[module].id),
    clbs,
    loadFrames: step.slotFrames[at],
  }));
  return {
    epoch: step.epoch.number,
    period: step.period + 1,
    runUs: runUsOf(graph, step.epoch),
    loadUs: microseconds(framesOf(step)),
    harnessFrames: step.harnessFrames,
    slots: slots.sort((a, b) => a.slot - b.slot),
  };
}
