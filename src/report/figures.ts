/** What a sweep shows of the workloads that are planned. Their planners name the figures. */
import type { Figure } from '../experiment/planner.js';
import { PLANNERS } from '../experiment/planners.js';
import { type AnyResult, isTimed, type SweepPoint, type SweepResult, type SweptResult } from '../experiment/results.js';

export function figureOf(result: SweptResult, field: string): number | undefined {
  const value: unknown = isTimed(result) ? undefined : Reflect.get(result, field);
  return typeof value === 'number' ? value : undefined;
}

/** Whether a result would have a figure, were it not a misfit. */
export function lacksFigure(result: SweptResult, field: string): boolean {
  if (isTimed(result) || result.misfit === undefined) return false;
  return PLANNERS.get(result.kind)?.figures.some((figure) => figure.field === field) ?? false;
}

/** Those of the planners that gave any of the points. */
export function figuresOf(points: readonly SweepPoint<SweptResult>[]): Figure[] {
  const kinds = new Set(points.flatMap(({ result }) => (result && !isTimed(result) ? result.kind : [])));
  const figures = [...kinds].flatMap((kind) => PLANNERS.get(kind)?.figures ?? []);
  return figures.filter(({ field }, index) => figures.findIndex((other) => other.field === field) === index);
}

/** Without the workloads that have any planner's result. */
export function timedPart(sweep: SweepResult<SweptResult>): SweepResult<AnyResult> {
  const planned = new Set(sweep.points.flatMap(({ workload, result }) => (result && !isTimed(result) ? workload : [])));
  return {
    ...sweep,
    points: sweep.points.filter((point): point is SweepPoint<AnyResult> => !planned.has(point.workload)),
  };
}
