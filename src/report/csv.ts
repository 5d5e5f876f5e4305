import { stringify } from 'csv-stringify/sync';
import { CAUSES } from '../core/cycle-stack.js';
import {
  type AnyResult,
  countsOf,
  isProgram,
  isTimed,
  type PlannerResult,
  type PointResult,
  type SweepResult,
  type SweptResult,
} from '../experiment/results.js';
import { figureOf, figuresOf, timedPart } from './figures.js';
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

function plannedCell(result: PlannerResult, name: string): number | string | undefined {
  return name === 'synthetic' ? String(result.synthetic) : figureOf(result, name);
}

/**
 * A row for each point. The planners' figures come last, and a sweep of nothing else has none of the machine's. Text that a
 * spreadsheet would take for a formula gets a quote in front.
 */
export function sweepCsv(sweep: SweepResult<SweptResult>): string {
  const { format, preset, set: fixed, axes, compileOnce, points } = sweep;
  const [first, last] = timedPart(sweep).points.length > 0 ? [COLUMNS, LAST_COLUMNS] : [[], []];
  const shared = new Set([...first, ...last].map(([name]) => name));
  const own = figuresOf(points).flatMap(({ field }) => (shared.has(field) ? [] : field));
  const cells = (columns: readonly Column[], result: SweptResult | null): ReturnType<Column[1]>[] =>
    columns.map(([name, valueOf]) => result && (isTimed(result) ? valueOf(result) : plannedCell(result, name)));
  const header = [
    'workload',
    ...axes,
    ...first.map(([name]) => name),
    'preset',
    'set',
    'compileOnce',
    'error',
    'format',
    ...last.map(([name]) => name),
    ...own,
  ];
  const rows = points.map(({ workload, set, result, error }) => [
    workload,
    ...axes.map((key) => valueText(set[key])),
    ...cells(first, result),
    preset,
    settingsText(fixed),
    String(compileOnce),
    result && !isTimed(result) ? result.misfit : error?.message,
    format,
    ...cells(last, result),
    ...own.map((field) => result && figureOf(result, field)),
  ]);
  return stringify([header, ...rows], { escape_formulas: true });
}
