/** A run, for a terminal. */
import { CAUSES } from '../core/cycle-stack.js';
import { busiestFirst } from '../experiment/detail.js';
import type { AcceleratedTiming, BaselineResult, RunResult, Timing } from '../experiment/results.js';
import { CAUSE_LABELS, machineLabel, partLabel, placeLabel } from './labels.js';
import { EXPRESSION_WIDTH, noRfuops, rowsCell } from './mappings.js';
import { prefetchText } from './prefetch.js';
import { bar, count, cut, paragraphs, percent, plural, printable, restLine, table, times } from './text.js';

const TOP_RFUOPS = 8;
const BAR_WIDTH = 16;

export function runText(result: BaselineResult | RunResult): string {
  const { program, config, baseline } = result;
  const accelerated = 'accelerated' in result ? result.accelerated : undefined;
  const timings = accelerated === undefined ? [baseline] : [baseline, accelerated];
  const headline = 'speedup' in result ? `speed-up ${times(result.speedup)}` : `${count(baseline.cycles)} cycles`;
  const heading = [`${program}: ${headline}`, machineLabel(config, accelerated !== undefined), partLabel(result.part)];
  return paragraphs(
    heading.flatMap((line) => (line === undefined ? [] : printable(line))).join('\n'),
    totalsTable(timings),
    stackTable(timings),
    accelerated && (accelerated.rfuops.length === 0 ? noRfuops(config) : rfuText(accelerated)),
    'accelerated' in result && result.accelerated.rfuops.length > 0 ? prefetchText(result) : undefined,
  );
}

function totalsTable(timings: readonly Timing[]): string {
  const row = (label: string, cell: (timing: Timing) => string | number): (string | number)[] => [
    label,
    ...timings.map(cell),
  ];
  return table('lrr', [
    ['', 'Baseline', 'With RFU'].slice(0, 1 + timings.length),
    row('Cycles', (t) => t.cycles),
    row('Instructions', (t) => t.instructions),
    row('IPC', (t) => t.ipc.toFixed(2)),
    row('Branches', (t) => t.predictors.branches.accesses),
    row('  mispredicted', (t) => percent(t.predictors.branches.missRate)),
    row('L1 I miss rate', (t) => percent(t.caches.l1i.missRate)),
    row('L1 D miss rate', (t) => percent(t.caches.l1d.missRate)),
    row('L2 miss rate', (t) => percent(t.caches.l2.missRate)),
  ]);
}

/** Both stacks' bars are to one scale. */
function stackTable(timings: readonly Timing[]): string {
  const largest = Math.max(1, ...timings.flatMap(({ cycleStack }) => Object.values(cycleStack)));
  const causes = CAUSES.filter((cause) => timings.some(({ cycleStack }) => cycleStack[cause] > 0));
  return table('lrrlrrl', [
    ['Cycle stack', 'Baseline', '', '', 'With RFU', '', ''].slice(0, 1 + 3 * timings.length),
    ...causes.map((cause) => [
      CAUSE_LABELS[cause],
      ...timings.flatMap(({ cycleStack, cycles }) => [
        cycleStack[cause],
        percent(cycleStack[cause], cycles),
        bar(cycleStack[cause] / largest, BAR_WIDTH),
      ]),
    ]),
  ]);
}

function rfuText({ rfuops, loads, configCache, configStallCycles, utilization }: AcceleratedTiming): string {
  const top = busiestFirst(rfuops).slice(0, TOP_RFUOPS);
  const summary =
    `${plural(rfuops.length, 'RFUOP')}; ${plural(loads, 'load')}, ${count(configCache.hits)} from the configuration cache; ` +
    `${plural(configStallCycles, 'stall cycle')}; the array is ${percent(utilization)} full.`;
  const list = table('rlrrrrl', [
    ['ID', 'Function', 'Executions', 'Rows', 'Latency', 'Stalls', 'Expression'],
    ...top.map((r) => [
      String(r.id),
      cut(placeLabel(r), 24),
      ...[r.executions, rowsCell(r), r.latency, r.stallCycles],
      cut(r.expression, EXPRESSION_WIDTH),
    ]),
  ]);
  const rest = restLine(rfuops.length - top.length);
  return `${summary}\n${list}${rest}`;
}
