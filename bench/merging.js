// Chapter 8 of Koh's thesis, on generated graphs: what merging saves, how many graphs map, and Table 8.3's periods.
// Usage: node bench/merging.js savings|mapping|periods [GRAPHS]
import { join } from 'node:path';
import { CHANNEL_WIDTHS, microseconds, PARTS } from '../dist/comma/device.js';
import { harnessFrames } from '../dist/comma/frames.js';
import { readGraph } from '../dist/comma/graph-file.js';
import { commaOptions } from '../dist/comma/options.js';
import { framesOf, planGraph, totalOf } from '../dist/comma/plan.js';
import { Misfit } from '../dist/comma/schedule.js';
import { generateGraph } from '../dist/experiment/comma/generate.js';
import { percent, table } from '../dist/report/text.js';
import { scratch } from './tools.js';

const [study, count = 10] = process.argv.slice(2);
const graphs = Array.from({ length: Number(count) }, (_, index) => {
  const path = join(scratch, `graph${index}.json`);
  generateGraph(path, { seed: index + 1 });
  return readGraph(path);
});
// The thesis leaves out the two layouts whose slots are smaller than a module.
const LAYOUTS = [...PARTS.keys()].flatMap((device, size) =>
  CHANNEL_WIDTHS.filter((width) => width < 8 || size >= 2).map((channelWidth) => ({ device, channelWidth })),
);

const sum = (values) => values.reduce((a, b) => a + b, 0);
const meanOf = (items, of) => sum(items.map(of)) / items.length;

/** Undefined if the graph does not map. */
function planned(graph, set) {
  try {
    return planGraph(graph, commaOptions.parse(set), 1);
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}

/** The grouping does not depend on how a harness is priced, so one plan gives both prices. */
function measured(plan) {
  const { device, periods, steps } = plan;
  const slotFrames = totalOf(plan, (step) => sum(step.slotFrames));
  const routes = periods.map(({ harness }) => harness.routes);
  const wireFrames = sum(routes.slice(1).map((own, at) => harnessFrames(device, routes[at], own, 'wire')));
  // Every epoch but the last fills the slots, so the next can keep only what it held.
  let leastLoads = 0;
  steps.slice(1).forEach(({ epoch }, at) => {
    const held = steps[at].epoch.occupants.map(({ circuit }) => circuit);
    for (const { circuit } of epoch.occupants) {
      if (held.includes(circuit)) held.splice(held.indexOf(circuit), 1);
      else leastLoads++;
    }
  });
  return {
    route: microseconds(totalOf(plan, framesOf)),
    wire: microseconds(slotFrames + wireFrames),
    slotUs: microseconds(slotFrames),
    loads: totalOf(plan, (step) => step.slotFrames.filter(Boolean).length),
    leastLoads,
    periods: periods.length,
    ns: Math.max(...periods.map(({ harness }) => harness.criticalPathNs)),
  };
}

function spread(shares) {
  const sorted = shares.toSorted((a, b) => a - b);
  const [least, median, most] = [0, sorted.length >> 1, -1].map((at) => percent(sorted.at(at)));
  const [above, below] = [1, -1].map((sign) => percent(meanOf(shares, (share) => +(Math.sign(share) === sign))));
  return `${least} to ${most}, median ${median}; above 0 in ${above}, below in ${below}`;
}

function savings() {
  const groups = LAYOUTS.map((layout) =>
    graphs.flatMap((graph) => {
      const { plan, unmerged } = planned(graph, layout) ?? {};
      if (plan === undefined) return [];
      const dp = measured(planned(graph, { ...layout, merge: 'dp' }).plan);
      return { none: measured(unmerged), greedy: measured(plan), dp };
    }),
  );
  const rows = groups.map((runs, at) => {
    const means = (field) => ['none', 'greedy', 'dp'].map((merge) => meanOf(runs, (run) => run[merge][field]));
    const [[none, greedy, dp], [noneByWire, greedyByWire]] = [means('route'), means('wire')];
    return [
      ...[LAYOUTS[at].device, LAYOUTS[at].channelWidth, runs.length, ...[none, greedy, dp].map(Math.round)],
      ...[percent(none - greedy, none), percent(noneByWire - greedyByWire, noneByWire), means('ns')[1].toFixed(1)],
    ];
  });
  const heading = 'Device,Width,Mapped,None µs,Greedy µs,DP µs,Greedy saves,By the wire,Greedy ns'.split(',');
  console.log(`${graphs.length} graphs, clustered\n${table('lrrrrrrrr', [heading, ...rows])}\n`);

  const runs = groups.flat().filter(({ none }) => none.route > 0);
  console.log(`Over the ${runs.length} runs that map and have more than one epoch:`);
  for (const price of ['route', 'wire']) {
    for (const [own, other] of ['greedy none', 'dp none', 'dp greedy'].map((pair) => pair.split(' '))) {
      const shares = runs.map((run) => 1 - run[own][price] / run[other][price]);
      console.log(`by the ${price}, ${own} saves over ${other}: ${spread(shares)}`);
    }
  }
  console.log(`the harness's share of none: ${spread(runs.map(({ none }) => 1 - none.slotUs / none.route))}`);
  const excess = meanOf(runs, ({ greedy }) => greedy.loads) / meanOf(runs, ({ greedy }) => greedy.leastLoads) - 1;
  console.log(`greedy's slot loads are ${percent(excess)} over the fewest that the epochs allow`);
  console.log(
    `dp has as many periods as greedy in ${percent(meanOf(runs, (r) => +(r.dp.periods === r.greedy.periods)))}`,
  );
}

function mapping() {
  for (const set of [{}, { cluster: false }, { saturation: 1 }]) {
    const rates = CHANNEL_WIDTHS.map((width) => {
      const plans = LAYOUTS.filter(({ channelWidth }) => channelWidth === width).flatMap((layout) =>
        graphs.map((graph) => planned(graph, { ...layout, merge: 'none', ...set })),
      );
      return percent(plans.filter(Boolean).length, plans.length);
    });
    console.log(`Mapped at widths ${CHANNEL_WIDTHS.join(', ')} with ${JSON.stringify(set)}: ${rates.join(', ')}`);
  }
}

function periods() {
  for (const set of [{}, { cluster: false }, { countHostBits: false }, { cluster: false, countHostBits: false }]) {
    const means = ['xc4vlx25', 'xc4vlx40', 'xc4vlx60'].map((device) => {
      const plans = graphs.flatMap((graph) => planned(graph, { device, channelWidth: 2, ...set })?.plan ?? []);
      return meanOf(plans, (plan) => plan.periods.length).toFixed(1);
    });
    console.log(`Greedy's periods on the LX25, 40 and 60 at width 2 with ${JSON.stringify(set)}: ${means.join(', ')}`);
  }
}

const STUDIES = new Map(Object.entries({ savings, mapping, periods }));
if (STUDIES.has(study) && graphs.length > 0) STUDIES.get(study)();
else {
  console.error('usage: node bench/merging.js savings|mapping|periods [GRAPHS]');
  process.exitCode = 2;
}
