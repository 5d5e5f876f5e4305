/** A stall profile as tables and a closing sentence, for a terminal and for HTML. */
import {
  countsOf,
  isProgram,
  type ProfileResult,
  type StallTable,
  type TraceProfileResult,
} from '../experiment/results.js';
import { NEGLIGIBLE } from '../experiment/stalls/mend.js';
import { moduleView, unitOf } from './labels.js';
import { replayText } from './replay.js';
import { runText } from './run.js';
import { bar, count, cut, paragraphs, percent, plural, table, times } from './text.js';

export interface Breakdown {
  readonly title: string;
  readonly rows: readonly (readonly [label: string, cycles: number])[];
}

const TOP = 8;
const BAR_WIDTH = 24;
const LABELS = new Map([
  ['firstUse', 'First use'],
  ['capacity', 'Capacity'],
  ['fragmentation', 'Fragmentation'],
  ['conflict', 'Conflict'],
  ['latePrefetch', 'Late prefetch'],
  ['harmfulPrefetch', 'Harmful prefetch'],
  ['defragmentation', 'Being moved'],
  ['moves', 'Moving modules'],
  ['cache', 'Configuration cache'],
  ['memory', 'L2 and memory'],
  ['decoder', 'Decompression'],
  ['port', 'Port'],
]);

export type AnyProfile = ProfileResult | TraceProfileResult;

/** Each sums to the total: what is cut from a long table is its last row. */
export function breakdownsOf(result: AnyProfile): Breakdown[] {
  const breakdown = (title: string, cycles: StallTable, label: (name: string) => string): Breakdown => {
    const all = Object.entries(cycles).sort((a, b) => b[1] - a[1]);
    const rest = all.length > TOP + 1 ? all.splice(TOP) : [];
    const others = [`${count(rest.length)} others`, rest.reduce((sum, [, n]) => sum + n, 0)] as const;
    return {
      title,
      rows: [...all.map(([name, n]) => [label(name), n] as const), ...(rest.length > 0 ? [others] : [])],
    };
  };
  const { byCause, byStage, byModule, bySite } = result.stalls;
  return [
    breakdown('By cause', byCause, (name) => LABELS.get(name) ?? name),
    breakdown('By stage', byStage, (name) => LABELS.get(name) ?? name),
    isProgram(result)
      ? breakdown('By RFUOP', byModule, (id) => moduleView(result, Number(id)).label)
      : breakdown('By module', byModule, (name) => cut(name, 56)),
    breakdown('By call site', bySite, (name) => cut(name, 56)),
  ];
}

export function evictionRows(result: AnyProfile): string[][] {
  const rows = result.evictions
    .slice(0, TOP)
    .map((e) => [moduleView(result, e.module).label, moduleView(result, e.by).label, count(e.count)]);
  return [['Evicted', 'By', 'Times'], ...rows];
}

export function mendText(result: AnyProfile): string {
  const { mend, stalls } = result;
  const { configStallCycles, cycles } = countsOf(result);
  if (configStallCycles === 0) return 'There are no configuration stalls.';
  if (mend === null) {
    const share = `The stalls are ${percent(configStallCycles, cycles)} of the cycles`;
    if (configStallCycles < NEGLIGIBLE * cycles) return `${share}, so there is nothing to mend.`;
    return `${share}, and ${percent(stalls.byCause.firstUse, configStallCycles)} of them are first uses. No mend was measured.`;
  }
  const { key, from, to } = mend;
  const [subject, verb] =
    key === 'rfu.rows'
      ? [`${plural(to - from, 'more row')} (${key}=${to})`, to - from > 1 ? '' : 's']
      : [`${key}=${to} in place of ${from}`, 's'];
  // Rounded down, so that 100% means all; and from whole numbers, as 1 − 0.9 is under 0.1 in binary.
  const removed = (100 * (configStallCycles - mend.configStallCycles)) / configStallCycles;
  const effect = `remove${verb} ${removed <= 0 ? 'none' : removed < 1 ? 'under 1%' : `${Math.floor(removed)}%`}`;
  const outcome =
    isProgram(result) && result.mend
      ? `the speed-up from ${times(result.speedup)} to ${times(result.mend.speedup)}, measured with the same RFUOPs`
      : `the cycles from ${count(cycles)} to ${count(mend.cycles)}, measured on the same calls`;
  return `${subject} ${effect} of the stalls, and take${verb} ${outcome}.`;
}

export function profileText(result: AnyProfile): string {
  const { configStallCycles: total, loads } = countsOf(result);
  if (isProgram(result) && result.accelerated.rfuops.length === 0) return runText(result);
  const rows = breakdownsOf(result).flatMap(({ title, rows: own }) => [
    [title, '', '', ''],
    ...own.map(([label, cycles]) => [`  ${label}`, cycles, percent(cycles, total), bar(cycles / total, BAR_WIDTH)]),
  ]);
  return paragraphs(
    (isProgram(result) ? runText(result) : replayText(result)).trimEnd(),
    total > 0
      ? `${plural(total, 'configuration stall cycle')} in ${plural(loads, 'load')}\n${table('lrrl', rows)}`
      : undefined,
    result.evictions.length > 0 ? table('llr', evictionRows(result)) : undefined,
    curveText(result),
    mendText(result),
  );
}

function curveText(result: AnyProfile): string | undefined {
  const { missCurve } = result;
  const { capacity, heading } = unitOf(result);
  if (missCurve.length === 0) return undefined;
  const [smallest, largest] = [missCurve[0].rows, missCurve[missCurve.length - 1].rows];
  const ladder = Array.from({ length: 20 }, (_, i) => [2 ** i, 3 * 2 ** i])
    .flat()
    .filter((rows) => rows > smallest && rows < largest);
  const sizes = [...new Set([smallest, ...ladder, capacity, largest])].sort((a, b) => a - b);
  const points = sizes.map((rows) => missCurve.findLast((point) => point.rows <= rows) ?? missCurve[0]);
  const cells = [
    [heading, ...sizes],
    ['Loads', ...points.map(({ loads }) => loads)],
    ['Miss rate', ...points.map(({ missRate }) => percent(missRate))],
  ];
  return `Misses against array size (LRU, without fragmentation)\n${table(`l${'r'.repeat(sizes.length)}`, cells)}`;
}
