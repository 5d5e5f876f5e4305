import { join } from 'node:path';
import { CHANNEL_WIDTHS, PARTS } from '../../comma/device.js';
import { generateGraph } from '../comma/generate.js';
import type { MisfitResult, PlanSummary } from '../comma/result.js';
import { replay } from '../trace/replay.js';
import { figureText, mean, median, saved } from './claim.js';
import { type Paper, where } from './lab.js';
import { SAVING } from './verdict.js';

const GRAPHS = 5;
/** So many of them are planned on every layout. */
const GRAPHS_ON_ALL = 2;

export const comma: Paper = {
  authors: 'Koh',
  title: 'Generating the Communications Infrastructure for Module-based Dynamic Reconfiguration of FPGAs',
  setup:
    "Graphs to the thesis's recipe, of which it has 120: 2 on each of its 24 layouts, and 5 on the LX60 at width 2. " +
    'The thesis gives no channel capacity, so that is our reading. Its optical flow graph is not published.',
  async measure(lab) {
    const [unmerged, merged] = await lab.each(['unmerged', 'merged'], (name) => replay(`optical-flow-${name}`));
    const seeds = Array.from({ length: GRAPHS }, (_, index) => index + 1);
    const workloads = await lab.each(seeds, (seed) => ({
      program: generateGraph(join(lab.folder, `graph-${seed}.json`), { seed }).graph,
      name: `graph ${seed}`,
    }));
    const layouts = await lab.sweep<PlanSummary | MisfitResult>({
      workloads: workloads.slice(0, GRAPHS_ON_ALL),
      vary: { 'comma.device': [...PARTS.keys()], 'comma.channelWidth': CHANNEL_WIDTHS },
    });
    const runs = layouts.flatMap(({ workload, set, result }) => {
      if ('misfit' in result || result.saving === null) return [];
      const { harnessUs, reconfigurationUs } = result.unmerged;
      const name = `${workload}, ${Object.values(set).join(' at width ')}`;
      return { name, value: 100 * result.saving, harness: (100 * harnessUs) / reconfigurationUs };
    });
    const methods = await lab.sweep<PlanSummary | MisfitResult>({
      workloads,
      set: { 'comma.device': 'xc4vlx60', 'comma.channelWidth': 2 },
      vary: { 'comma.merge': ['greedy', 'dp'] },
    });
    const [greedy, dp] = ['greedy', 'dp'].map((merge) => where(methods, 'comma.merge', merge));
    const gains = greedy.flatMap(({ workload, result }, index) => {
      const better = dp[index].result;
      if ('misfit' in result || 'misfit' in better) return [];
      return { name: workload, value: saved(better.reconfigurationUs, result.reconfigurationUs) };
    });
    const harness = figureText([median(runs.map((run) => run.harness))], SAVING);
    const unmergedRuns = dp.filter(({ result }) => 'periods' in result && result.periods === result.epochs).length;
    const common = { source: 'section 8.4.3', scale: SAVING, input: 'synthetic' } as const;
    return [
      {
        ...{ claim: 'Time that merging saves on optical flow', source: 'section 6.7', scale: SAVING, published: '64' },
        ...{ input: 'published', cases: [{ name: '100 iterations', value: saved(merged.cycles, unmerged.cycles) }] },
        note: "This replays the load times of the thesis's Table 6.2, so it checks the replay and not the planner.",
      },
      {
        ...{ ...common, claim: 'Median time that greedy merging saves', published: '60' },
        ...{ cases: runs.map(({ name, value }) => ({ name, value })), statistic: median },
        note:
          'We read "up to 60% for half" of the runs as a median. ' +
          `In our ${runs.length} runs that map and reconfigure, harness loads are a median ${harness} of the unmerged time.`,
      },
      {
        ...{ ...common, claim: "Mean of greedy's time that dynamic programming saves", published: '29' },
        ...{ cases: gains, statistic: mean },
        note:
          `That is on the thesis's best layout, where ${gains.length} of our ${GRAPHS} graphs map, and in ` +
          `${unmergedRuns} of them it merges no epochs.`,
      },
    ];
  },
};
