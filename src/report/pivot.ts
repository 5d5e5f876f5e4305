/** A sweep as tables: workloads down, the last axis across, and a table for each combination of the other axes. */
import { type AnyResult, countsOf, isProgram, type SweepPoint, type SweepResult } from '../experiment/results.js';
import { count, percent } from './text.js';

export interface Pivot {
  /** The other axes' values; empty if there are none. */
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly { readonly workload: string; readonly results: readonly (AnyResult | null)[] }[];
}

export interface Measure {
  readonly title: string;
  /** Undefined where it does not apply. */
  readonly of: (result: AnyResult) => number | undefined;
  readonly format: (value: number) => string;
}

export const SPEEDUP: Measure = {
  title: 'Speed-up',
  of: (result) => (isProgram(result) ? result.speedup : undefined),
  format: (value) => value.toFixed(2),
};

export const STALL_SHARE: Measure = {
  title: 'Share of cycles in configuration stalls',
  of: (result) => countsOf(result).configStallCycles / Math.max(1, countsOf(result).cycles),
  format: percent,
};

export const MISS_RATE: Measure = {
  title: 'Calls that miss the array',
  of(result) {
    const calls = isProgram(result)
      ? result.accelerated.rfuops.reduce((sum, { executions }) => sum + executions, 0)
      : result.calls;
    return countsOf(result).misses / Math.max(1, calls);
  },
  format: percent,
};

const TRACE_CYCLES: Measure = {
  title: 'Cycles',
  of: (result) => (isProgram(result) ? undefined : result.cycles),
  format: count,
};

const GAIN: Measure = {
  title: 'Share of the achievable gain',
  of: ({ bound }) => bound?.share ?? undefined,
  format: percent,
};

export const MEAN = 'Geometric mean';

export function valueText(value: unknown): string {
  return Array.isArray(value) ? `[${value.join(',')}]` : String(value);
}

export function settingsText(set: SweepPoint['set'], keys = Object.keys(set)): string {
  return keys.map((key) => `${key}=${valueText(set[key])}`).join(', ');
}

export function pivotsOf({ axes, points }: SweepResult<AnyResult>): Pivot[] {
  const last = axes.at(-1);
  return [...groupBy(points, ({ set }) => settingsText(set, axes.slice(0, -1)))].map(([title, members]) => {
    const rows = [...groupBy(members, ({ workload }) => workload)];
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
export function measuresOf({ axes, points }: SweepResult<AnyResult>): Measure[] {
  const valuesOf = (measure: Measure): number[] => points.flatMap(({ result }) => (result && measure.of(result)) ?? []);
  const asked = axes.some((key) => key === 'rfu.rows' || key.startsWith('reconfig.'));
  const stalls = asked
    ? [STALL_SHARE, MISS_RATE]
    : valuesOf(STALL_SHARE).some((share) => share >= 0.01)
      ? [STALL_SHARE]
      : [];
  const measures = [SPEEDUP, TRACE_CYCLES, ...stalls, GAIN].filter((measure) => valuesOf(measure).length > 0);
  return measures.length > 0 ? measures : [SPEEDUP];
}

/** A column with a failed point has no mean: one over fewer workloads would not compare with its neighbours. */
export function seriesOf(
  { columns, rows }: Pivot,
  measure: Measure,
): { name: string; values: (number | null | undefined)[] }[] {
  const series = rows
    .map(({ workload, results }) => ({ name: workload, values: results.map((result) => result && measure.of(result)) }))
    .filter(({ values }) => values.some((value) => value !== undefined));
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
    ...values.map((value) =>
      typeof value === 'number' ? measure.format(value) : value === null && name !== MEAN ? 'failed' : '-',
    ),
  ]);
  return [[corner, ...pivot.columns], ...rows];
}

/** What the points have in common, since the axes alone do not say which machine a table is of. */
export function machineText({ preset, set }: SweepResult<AnyResult>): string {
  const settings = [preset, settingsText(set)].filter(Boolean).join(' with ');
  return settings && `Configuration: ${settings}.`;
}

/** A workload that gave up at once still has a speed-up, which then means nothing. */
export function exitWarnings({ points }: SweepResult<AnyResult>): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    exitCodeOf(result)
      ? `${workload} exited with status ${exitCodeOf(result)}, and is counted; \`rfusim exec\` shows its messages.`
      : [],
  );
  return [...new Set(lines)];
}

function exitCodeOf(result: AnyResult | null): number {
  return result && isProgram(result) ? result.baseline.exitCode : 0;
}

export function compilationText({ compiledFor, points }: SweepResult<AnyResult>): string {
  if (!points.some(({ result }) => result && isProgram(result))) return '';
  if (compiledFor === undefined) return 'RFUOPs are compiled for each point.';
  const { rfu, compiler } = compiledFor;
  const limit = compiler.maxRows === null ? '' : `, at most ${compiler.maxRows} rows each`;
  return `RFUOPs are compiled once (selection ${compiler.selection}, for ${rfu.rows} rows and latency ${rfu.latencyModel}${limit}) and held fixed.`;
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
