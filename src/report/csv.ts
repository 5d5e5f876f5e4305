import { stringify } from 'csv-stringify/sync';
import { CAUSES } from '../core/cycle-stack.js';
import { type AnyResult, countsOf, isProgram, type PointResult, type SweepResult } from '../experiment/results.js';
import { MISS_RATE, settingsText, valueText } from './pivot.js';

type Column = readonly [name: string, valueOf: (result: AnyResult) => number | string | null | undefined];

function ofProgram(name: string, valueOf: (result: PointResult) => number): Column {
  return [name, (result) => (isProgram(result) ? valueOf(result) : undefined)];
}

const COLUMNS: readonly Column[] = [
  ofProgram('speedup', (r) => r.speedup),
  ['configStallCycles', (r) => countsOf(r).configStallCycles],
  ofProgram('rfuops', (r) => r.accelerated.rfuops.length),
  ['loads', (r) => countsOf(r).loads],
  ['arrayMissRate', MISS_RATE.of],
  ['utilization', (r) => countsOf(r).utilization],
  ofProgram('exitCode', (r) => r.baseline.exitCode),
  ...(['baseline', 'accelerated'] as const).flatMap((machine) => [
    ofProgram(`${machine}.cycles`, (r) => r[machine].cycles),
    ofProgram(`${machine}.instructions`, (r) => r[machine].instructions),
    ...CAUSES.map((cause) => ofProgram(`${machine}.cycleStack.${cause}`, (r) => r[machine].cycleStack[cause])),
  ]),
];

/** These come after `format`, so that the others keep their places. */
const LAST_COLUMNS: readonly Column[] = [
  ['cycles', (r) => countsOf(r).cycles],
  ['synthetic', (r) => (isProgram(r) ? undefined : String(r.synthetic))],
  ...(['issued', 'useful', 'late', 'wasted', 'harmful'] as const).map((kind): Column => [
    `prefetches.${kind}`,
    (r) => countsOf(r).prefetches[kind],
  ]),
  ['bound.share', (r) => r.bound?.share],
  ['bound.exact', (r) => r.bound && String(r.bound.exact)],
];

/** A row for each point. Text that a spreadsheet would take for a formula gets a quote in front. */
export function sweepCsv({ format, preset, set: fixed, axes, compileOnce, points }: SweepResult<AnyResult>): string {
  const header = [
    'workload',
    ...axes,
    ...COLUMNS.map(([name]) => name),
    'preset',
    'set',
    'compileOnce',
    'error',
    'format',
    ...LAST_COLUMNS.map(([name]) => name),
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
    ...LAST_COLUMNS.map(([, valueOf]) => result && valueOf(result)),
  ]);
  return stringify([header, ...rows], { escape_formulas: true });
}
