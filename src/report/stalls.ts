/** A stall profile as tables and a closing sentence, for a terminal and for HTML. */
import type { ProfileResult, StallTable } from '../experiment/results.js';
import { NEGLIGIBLE } from '../experiment/stalls/profile.js';
import { placeLabel } from './labels.js';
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
  ['cache', 'Configuration cache'],
  ['memory', 'L2 and memory'],
  ['port', 'Port'],
]);

export function rfuopLabel({ accelerated }: Pick<ProfileResult, 'accelerated'>, id: number): string {
  return `RFUOP ${id} in ${cut(placeLabel(accelerated.rfuops[id]), 40)}`;
}

/** Each sums to the total: what is cut from a long table is its last row. */
export function breakdownsOf(result: ProfileResult): Breakdown[] {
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
    breakdown('By RFUOP', byModule, (id) => rfuopLabel(result, Number(id))),
    breakdown('By call site', bySite, (name) => cut(name, 56)),
  ];
}

export function evictionRows(result: ProfileResult): string[][] {
  const rows = result.evictions
    .slice(0, TOP)
    .map((e) => [rfuopLabel(result, e.module), rfuopLabel(result, e.by), count(e.count)]);
  return [['Evicted', 'By', 'Times'], ...rows];
}

export function mendText({ mend, accelerated, speedup, stalls }: ProfileResult): string {
  const { configStallCycles, cycles } = accelerated;
  if (configStallCycles === 0) return 'There are no configuration stalls.';
  if (mend === null) {
    const share = `The stalls are ${percent(configStallCycles, cycles)} of the cycles`;
    if (configStallCycles < NEGLIGIBLE * cycles) return `${share}, so there is nothing to mend.`;
    return `${share}, and ${percent(stalls.byCause.firstUse, configStallCycles)} of them are first uses. No mend was measured.`;
  }
  const { key, from, to, removed } = mend;
  const [subject, verb] =
    key === 'rfu.rows'
      ? [`${plural(to - from, 'more row')} (${key}=${to})`, to - from > 1 ? '' : 's']
      : [`${key}=${to} in place of ${from}`, 's'];
  // Rounded down, so that 100% means all.
  const effect = removed > 0 ? `remove${verb} ${Math.floor(100 * removed)}%` : `remove${verb} none`;
  return `${subject} ${effect} of the stalls, and take${verb} the speed-up from ${times(speedup)} to ${times(mend.speedup)}, measured with the same RFUOPs.`;
}

export function profileText(result: ProfileResult): string {
  const { configStallCycles: total, loads, rfuops } = result.accelerated;
  if (rfuops.length === 0) return runText(result);
  const rows = breakdownsOf(result).flatMap(({ title, rows: own }) => [
    [title, '', '', ''],
    ...own.map(([label, cycles]) => [`  ${label}`, cycles, percent(cycles, total), bar(cycles / total, BAR_WIDTH)]),
  ]);
  return paragraphs(
    runText(result).trimEnd(),
    total > 0
      ? `${plural(total, 'configuration stall cycle')} in ${plural(loads, 'load')}\n${table('lrrl', rows)}`
      : undefined,
    result.evictions.length > 0 ? table('llr', evictionRows(result)) : undefined,
    curveText(result),
    mendText(result),
  );
}

function curveText({ missCurve, config }: ProfileResult): string | undefined {
  if (missCurve.length === 0) return undefined;
  const [smallest, largest] = [missCurve[0].rows, missCurve[missCurve.length - 1].rows];
  const ladder = Array.from({ length: 20 }, (_, i) => [2 ** i, 3 * 2 ** i])
    .flat()
    .filter((rows) => rows > smallest && rows < largest);
  const sizes = [...new Set([smallest, ...ladder, config.rfu.rows, largest])].sort((a, b) => a - b);
  const points = sizes.map((rows) => missCurve.findLast((point) => point.rows <= rows) ?? missCurve[0]);
  const cells = [
    ['Rows', ...sizes],
    ['Loads', ...points.map(({ loads }) => loads)],
    ['Miss rate', ...points.map(({ missRate }) => percent(missRate))],
  ];
  return `Misses against array size (LRU, without fragmentation)\n${table(`l${'r'.repeat(sizes.length)}`, cells)}`;
}
