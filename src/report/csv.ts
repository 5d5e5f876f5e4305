import { stringify } from 'csv-stringify/sync';
import { CAUSES } from '../core/cycle-stack.js';
import type { PointResult, SweepResult } from '../experiment/results.js';
import { MISS_RATE, settingsText, valueText } from './pivot.js';

const COLUMNS: readonly (readonly [string, (result: PointResult) => number])[] = [
  ['speedup', (r) => r.speedup],
  ['configStallCycles', (r) => r.accelerated.configStallCycles],
  ['rfuops', (r) => r.accelerated.rfuops.length],
  ['loads', (r) => r.accelerated.loads],
  ['arrayMissRate', MISS_RATE.of],
  ['utilization', (r) => r.accelerated.utilization],
  ['exitCode', (r) => r.baseline.exitCode],
  ...(['baseline', 'accelerated'] as const).flatMap((machine) => [
    [`${machine}.cycles`, (r: PointResult) => r[machine].cycles] as const,
    [`${machine}.instructions`, (r: PointResult) => r[machine].instructions] as const,
    ...CAUSES.map(
      (cause) => [`${machine}.cycleStack.${cause}`, (r: PointResult) => r[machine].cycleStack[cause]] as const,
    ),
  ]),
];

/** A row for each point. Text that a spreadsheet would take for a formula gets a quote in front. */
export function sweepCsv({ format, preset, set: fixed, axes, compileOnce, points }: SweepResult): string {
  const header = [
    'workload',
    ...axes,
    ...COLUMNS.map(([name]) => name),
    'preset',
    'set',
    'compileOnce',
    'error',
    'format',
  ];
  const rows = points.map(({ workload, set, result, error }) => [
    workload,
    ...axes.map((key) => valueText(set[key])),
    ...COLUMNS.map(([, valueOf]) => result && valueOf(result)),
    preset,
    settingsText(fixed),
    String(compileOnce),
    error?.message,
    format,
  ]);
  return stringify([header, ...rows], { escape_formulas: true });
}
