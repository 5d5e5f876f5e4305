/** A sweep as tables: workloads down, the last axis across, and a table for each combination of the other axes. */
import {
  type AnyResult,
  countsOf,
  isProgram,
  isTimed,
  type SweepPoint,
  type SweepResult,
  type SweptResult,
} from '../experiment/results.js';
import { figureOf, figuresOf, lacksFigure } from './figures.js';
import { amount, count, decimal, percent } from './text.js';

export interface Pivot<Result = SweptResult> {
  /** The other axes' values; empty if there are none. */
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly { readonly workload: string; readonly results: readonly (Result | null)[] }[];
}

export interface Measure {
  readonly title: string;
  /** Undefined where it does not apply, and NaN for a misfit. */
  readonly of: (result: SweptResult) => number | undefined;
  readonly format: (value: number) => string;
}

function ofTimed(of: (result: AnyResult) => number | undefined): Measure['of'] {
  return (result) => (isTimed(result) ? of(result) : undefined);
}

export const SPEEDUP: Measure = {
  title: 'Speed-up',
  of: ofTimed((result) => (isProgram(result) ? result.speedup : undefined)),
  format: (value) => value.toFixed(2),
};

const STALL_SHARE: Measure = {
  title: 'Share of cycles in configuration stalls',
  of: ofTimed((result) => countsOf(result).configStallCycles / Math.max(1, countsOf(result).cycles)),
  format: percent,
};

export const MISS_RATE: Measure = {
  title: 'Calls that miss the array',
  of: ofTimed((result) => {
    const calls = isProgram(result)
      ? result.accelerated.rfuops.reduce((sum, { executions }) => sum + executions, 0)
      : result.calls;
    return countsOf(result).misses / Math.max(1, calls);
  }),
  format: percent,
};

const TRACE_CYCLES: Measure = {
  title: 'Cycles',
  of: ofTimed((result) => (isProgram(result) ? undefined : result.cycles)),
  format: count,
};

const GAIN: Measure = {
  title: 'Share of the achievable gain',
  of: ofTimed(({ bound }) => bound?.share ?? undefined),
  format: percent,
};

export const MEAN = 'Geometric mean';

export function valueText(value: unknown): string {
  return Array.isArray(value) ? `[${value.join(',')}]` : String(value);
}

export function settingsText(set: SweepPoint['set'], keys = Object.keys(set)): string {
  return keys.map((key) => `${key}=${valueText(set[key])}`).join(', ');
}

/** A planner's lone workload has the last axis but one down instead, so that methods meet in one chart. */
export function pivotsOf<Result extends SweptResult>({ axes, points }: SweepResult<Result>): Pivot<Result>[] {
  const last = axes.at(-1);
  const isLone = points.every(({ workload }) => workload === points[0].workload) && figuresOf(points).length > 0;
  const down = isLone ? axes.at(-2) : undefined;
  const others = axes.slice(0, down === undefined ? -1 : -2);
  return [...groupBy(points, ({ set }) => settingsText(set, others))].map(([title, members]) => {
    const rows = [
      ...groupBy(members, ({ workload, set }) =>
        down === undefined ? workload : `${workload}, ${settingsText(set, [down])}`,
      ),
    ];
    return {
      title,
      columns: rows[0][1].map(({ set }) => (last === undefined ? '' : valueText(set[last]))),
      rows: rows.map(([workload, own]) => {
        const status = own.map(({ result }) => exitCodeOf(result)).find(Boolean);
        return {
          workload: status ? `${workload} (exit ${status})` : workload,
          results: own.map(({ result }) => result),
        };
      }),
    };
  });
}

/** Speed-up or cycles always; stalls and misses if the sweep is about the array or its memory, or if they are large. */
export function measuresOf({ axes, points }: SweepResult<SweptResult>): Measure[] {
  const valuesOf = (measure: Measure): number[] => points.flatMap(({ result }) => (result && measure.of(result)) ?? []);
  const asked = axes.some((key) => key === 'rfu.rows' || key.startsWith('reconfig.'));
  const stalls = asked
    ? [STALL_SHARE, MISS_RATE]
    : valuesOf(STALL_SHARE).some((share) => share >= 0.01)
      ? [STALL_SHARE]
      : [];
  const measures = [SPEEDUP, TRACE_CYCLES, ...stalls, GAIN].filter((measure) => valuesOf(measure).length > 0);
  const all = [...measures, ...plannedMeasures(points)];
  return all.length > 0 ? all : [SPEEDUP];
}

const FORMATS = { count: amount, share: percent, decimal };

export function plannedMeasures(points: readonly SweepPoint<SweptResult>[]): Measure[] {
  return figuresOf(points).flatMap(({ field, title, unit = 'count' }) => {
    const of: Measure['of'] = (result) => (lacksFigure(result, field) ? NaN : figureOf(result, field));
    const applies = points.some(({ result }) => result && of(result) !== undefined);
    return title !== undefined && applies ? { title, of, format: FORMATS[unit] } : [];
  });
}

/** A column with a failed point has no mean: one over fewer workloads would not compare with its neighbours. */
export function seriesOf(
  { columns, rows }: Pivot,
  measure: Measure,
): { name: string; values: (number | null | undefined)[] }[] {
  const series = rows
    .map(({ workload, results }) => ({ name: workload, values: results.map((result) => result && measure.of(result)) }))
    // A failed point does not say what kind its workload is, but any other does.
    .filter(({ values }) => values.some((value) => typeof value === 'number') || !values.includes(undefined));
  if (measure !== SPEEDUP || series.length < 2) return series;
  const means = columns.map((_, column) => {
    const logs = series.map(({ values }) => Math.log(values[column] ?? NaN));
    const mean = Math.exp(logs.reduce((a, b) => a + b) / logs.length);
    return Number.isNaN(mean) ? null : mean;
  });
  return [...series, { name: MEAN, values: means }];
}

/** The heading row, and then one for each series. */
export function cellsOf(pivot: Pivot, measure: Measure, corner: string): string[][] {
  const rows = seriesOf(pivot, measure).map(({ name, values }) => [
    name,
    ...values.map((value) => {
      if (value === null) return name === MEAN ? '-' : 'failed';
      return value === undefined || Number.isNaN(value) ? '-' : measure.format(value);
    }),
  ]);
  return [[corner, ...pivot.columns], ...rows];
}

/** 0 for any workload but a program. */
export function exitCodeOf(result: SweptResult | null): number {
  return result && isTimed(result) && isProgram(result) ? result.baseline.exitCode : 0;
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    group.push(item);
    groups.set(keyOf(item), group);
  }
  return groups;
}
