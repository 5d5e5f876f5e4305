// Chapter 8 of Koh's thesis: what merging saves on generated graphs, over every device and channel width.
// Usage: node bench/merging.js [GRAPHS]
import { join } from 'node:path';
import { CHANNEL_WIDTHS, microseconds, PARTS } from '../dist/comma/device.js';
import { readGraph } from '../dist/comma/graph-file.js';
import { commaOptions } from '../dist/comma/options.js';
import { framesOf, planGraph, totalOf } from '../dist/comma/plan.js';
import { Misfit } from '../dist/comma/schedule.js';
import { generateGraph } from '../dist/experiment/comma/generate.js';
import { percent, table } from '../dist/report/text.js';
import { scratch } from './tools.js';

const graphs = Array.from({ length: Number(process.argv[2] ?? 30) }, (_, index) => {
  const path = join(scratch, `graph${index}.json`);
  generateGraph(path, { seed: index + 1 });
  return readGraph(path);
});

/** Undefined if the graph does not map. */
function measured(graph, set) {
  try {
    const { plan, unmerged } = planGraph(graph, commaOptions.parse(set), 1);
    const [us, unmergedUs] = [plan, unmerged].map((own) => microseconds(totalOf(own, framesOf)));
    return { us, unmergedUs, ns: Math.max(...plan.periods.map(({ harness }) => harness.criticalPathNs)) };
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}

const sum = (values) => values.reduce((a, b) => a + b, 0);
// The thesis leaves out the two layouts whose slots are smaller than a module.
const layouts = [...PARTS.keys()]
  .flatMap((device, size) => CHANNEL_WIDTHS.map((channelWidth) => ({ device, channelWidth, size })))
  .filter(({ channelWidth, size }) => channelWidth < 8 || size >= 2)
  .map(({ device, channelWidth }) => {
    const runs = graphs.flatMap((graph) => {
      const greedy = measured(graph, { device, channelWidth });
      return greedy ? { greedy, dp: measured(graph, { device, channelWidth, merge: 'dp' }) } : [];
    });
    return { device, channelWidth, runs };
  });

const rows = layouts.map(({ device, channelWidth, runs }) => {
  const mean = (of) => sum(runs.map(of)) / runs.length;
  const [none, greedy, dp] = [mean((r) => r.greedy.unmergedUs), mean((r) => r.greedy.us), mean((r) => r.dp.us)];
  const savings = [percent(none - greedy, none), percent(none - dp, none), percent(greedy - dp, greedy)];
  const delays = [mean((r) => r.greedy.ns), mean((r) => r.dp.ns)].map((ns) => ns.toFixed(1));
  return [device, channelWidth, runs.length, ...[none, greedy, dp].map(Math.round), ...savings, ...delays];
});
const heading = 'Device,Width,Mapped,None µs,Greedy µs,DP µs,Greedy saves,DP saves,DP over greedy,Greedy ns,DP ns';
console.log(`${graphs.length} graphs, clustered\n${table('lrrrrrrrrrr', [heading.split(','), ...rows])}\n`);

const runs = layouts.flatMap((layout) => layout.runs).filter(({ greedy }) => greedy.unmergedUs > 0);
for (const merge of ['greedy', 'dp']) {
  const savings = runs.map((run) => 1 - run[merge].us / run[merge].unmergedUs).sort((a, b) => a - b);
  const [least, median, most] = [0, savings.length >> 1, -1].map((at) => percent(savings.at(at)));
  const none = percent(savings.filter((saving) => saving <= 0).length, runs.length);
  console.log(`${merge} saves ${least} to ${most}, median ${median}, and nothing in ${none} of ${runs.length} runs`);
}
const share = (sign) =>
  percent(runs.filter(({ greedy, dp }) => Math.sign(greedy.us - dp.us) === sign).length, runs.length);
console.log(`dp is quicker than greedy in ${share(1)} of them, and slower in ${share(-1)}`);

for (const set of [{}, { cluster: false }, { saturation: 1 }]) {
  const rates = CHANNEL_WIDTHS.map((width) => {
    const maps = layouts
      .filter(({ channelWidth }) => channelWidth === width)
      .flatMap(({ device }) =>
        graphs.map((graph) => measured(graph, { device, channelWidth: width, merge: 'none', ...set })),
      );
    return percent(maps.filter(Boolean).length, maps.length);
  });
  console.log(`Mapped at widths ${CHANNEL_WIDTHS.join(', ')} with ${JSON.stringify(set)}: ${rates.join(', ')}`);
}
