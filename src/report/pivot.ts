/** A sweep as tables: workloads down, the last axis across, and a table for each combination of the other axes. */
import type { PointResult, SweepPoint, SweepResult } from '../experiment/results.js';
import { percent } from './text.js';

export interface Pivot {
  /** The other axes' values; empty if there are none. */
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly { readonly workload: string; readonly results: readonly (PointResult | null)[] }[];
}

export interface Measure {
  readonly title: string;
  readonly of: (result: PointResult) => number;
  readonly format: (value: number) => string;
}

export const SPEEDUP: Measure = {
  title: 'Speed-up',
  of: ({ speedup }) => speedup,
  format: (value) => value.toFixed(2),
};

export const STALL_SHARE: Measure = {
  title: 'Share of cycles in configuration stalls',
  of: ({ accelerated }) => accelerated.configStallCycles / accelerated.cycles,
  format: percent,
};

export const MISS_RATE: Measure = {
  title: 'RFUOP calls that miss the array',
  of: ({ accelerated: { loads, rfuops } }) =>
    loads /
    Math.max(
      1,
      rfuops.reduce((sum, { executions }) => sum + executions, 0),
    ),
  format: percent,
};

export const MEAN = 'Geometric mean';

export function valueText(value: unknown): string {
  return Array.isArray(value) ? `[${value.join(',')}]` : String(value);
}

export function settingsText(set: SweepPoint['set'], keys = Object.keys(set)): string {
  return keys.map((key) => `${key}=${valueText(set[key])}`).join(', ');
}

export function pivotsOf({ axes, points }: SweepResult): Pivot[] {
  const last = axes.at(-1);
  return [...groupBy(points, ({ set }) => settingsText(set, axes.slice(0, -1)))].map(([title, members]) => {
    const rows = [...groupBy(members, ({ workload }) => workload)];
    return {
      title,
      columns: rows[0][1].map(({ set }) => (last === undefined ? '' : valueText(set[last]))),
      rows: rows.map(([workload, own]) => {
        const status = own.find(({ result }) => result?.baseline.exitCode)?.result?.baseline.exitCode;
        return {
          workload: status ? `${workload} (exit ${status})` : workload,
          results: own.map(({ result }) => result),
        };
      }),
    };
  });
}

/** Speed-up always; stalls and misses if the sweep is about the array or its memory, or if they are large. */
export function measuresOf({ axes, points }: SweepResult): Measure[] {
  const asked = axes.some((key) => key === 'rfu.rows' || key.startsWith('reconfig.'));
  if (asked) return [SPEEDUP, STALL_SHARE, MISS_RATE];
  return points.some(({ result }) => result && STALL_SHARE.of(result) >= 0.01) ? [SPEEDUP, STALL_SHARE] : [SPEEDUP];
}

/** A column with a failed point has no mean: one over fewer workloads would not compare with its neighbours. */
export function seriesOf({ columns, rows }: Pivot, measure: Measure): { name: string; values: (number | null)[] }[] {
  const series = rows.map(({ workload, results }) => ({
    name: workload,
    values: results.map((result) => result && measure.of(result)),
  }));
  if (measure !== SPEEDUP || rows.length < 2) return series;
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
    ...values.map((value) => (value === null ? (name === MEAN ? '-' : 'failed') : measure.format(value))),
  ]);
  return [[corner, ...pivot.columns], ...rows];
}

/** What the points have in common, since the axes alone do not say which machine a table is of. */
export function machineText({ preset, set }: SweepResult): string {
  const settings = [preset, settingsText(set)].filter(Boolean).join(' with ');
  return settings && `Configuration: ${settings}.`;
}

/** A workload that gave up at once still has a speed-up, which then means nothing. */
export function exitWarnings({ points }: SweepResult): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    result?.baseline.exitCode
      ? `${workload} exited with status ${result.baseline.exitCode}, and is counted; \`rfusim exec\` shows its messages.`
      : [],
  );
  return [...new Set(lines)];
}

export function compilationText({ compiledFor }: SweepResult): string {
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
