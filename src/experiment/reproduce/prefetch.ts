/** The four papers on prefetching. */
import { join } from 'node:path';
import type { Bound, Span, TracePointResult } from '../results.js';
import { generateTrace } from '../trace/generate.js';
import { replay } from '../trace/replay.js';
import { type Case, figureText, gained, greatest, median, saved, sum } from './claim.js';
import { type Paper, type Point, where } from './lab.js';
import { CHANGE, SAVING } from './verdict.js';

function boundIn({ workload, result: { bound } }: Point<{ readonly bound?: Bound }>): Bound {
  if (bound === undefined) throw new Error(`${workload} was not held against its bound`);
  return bound;
}

const LATENCIES = [10, 100, 1000, 10_000];

export const staticPrefetch: Paper = {
  authors: 'Hauck and Li',
  title: 'Improved Configuration Prefetch for Single Context Reconfigurable Coprocessors',
  setup:
    'The static-prefetch experiment with estimated mappings: four bundled programs in the place of six from SPEC, at ' +
    'load times of 10 to 10,000. We add up the stalls of the programs. The paper takes a geometric mean, and adds ' +
    'the cycles of the PREFETCH instructions.',
  async measure(lab) {
    const points = await lab.sweep({
      experiment: 'static-prefetch',
      set: { 'rfu.mapping': 'estimate', 'compiler.trialInstructions': 0 },
      vary: { 'reconfig.fixedCycles': LATENCIES, 'reconfig.prefetch': ['static'] },
    });
    type Side = (point: (typeof points)[number]) => Span;
    const removedBy = (side: Side): Case[] =>
      LATENCIES.map((latency) => {
        const own = where(points, 'reconfig.fixedCycles', latency);
        const stalls = (of: Side): number => sum(own.map((point) => of(point).configStallCycles));
        const onDemand = stalls((point) => boundIn(point).onDemand);
        return { name: `load time ${latency}`, value: saved(stalls(side), onDemand) };
      });
    const common = { source: 'section 11', scale: SAVING, input: 'substitute' } as const;
    return [
      {
        ...{ ...common, claim: 'Overhead that static prefetch removes', published: ['43', '75'] },
        cases: removedBy(({ result }) => result.accelerated),
      },
      {
        ...{ ...common, claim: 'Overhead that optimal prefetch removes', published: ['72', '98'] },
        cases: removedBy((point) => boundIn(point).optimal),
      },
    ];
  },
};

const CAPACITIES = [4, 6, 8];

/** Chen and Chen's predictors, with their Table 2's training steps for each capacity. */
const PREDICTORS = {
  Markov: { prefetch: 'markov', history: 1, steps: [0.125, 0.125, 0.05] },
  Markov_hty2: { prefetch: 'markov-cost', history: 2, steps: [0.125, 0.1, 0.075] },
  LMSA: { prefetch: 'lmsa-cost', history: 1, steps: [0.085, 0.015, 0.02] },
  LMSA_hty2: { prefetch: 'lmsa-cost', history: 2, steps: [0.04, 0.035, 0.055] },
};

export const costDriven: Paper = {
  authors: 'Chen and Chen',
  title: 'Cost-Driven Hybrid Configuration Prefetching for Partial Reconfigurable Coprocessor',
  setup:
    "The trace gzip-like in the place of SPEC's gzip, with defragmentation, capacities of 4, 6 and 8, and the " +
    "training steps of the paper's Table 2.",
  async measure(lab) {
    const arrays = await lab.each(CAPACITIES, async (rows) => {
      const stallsUnder = async (reconfig: object): Promise<number> => {
        const set = { 'rfu.rows': rows, reconfig: { placement: 'defragment', ...reconfig } };
        return (await replay('gzip-like', { set, bound: false })).configStallCycles;
      };
      const stalls: Record<string, number> = {};
      for (const [name, { steps, ...keys }] of Object.entries(PREDICTORS))
        stalls[name] = await stallsUnder({ ...keys, learningRate: steps[CAPACITIES.indexOf(rows)] });
      return { capacity: `capacity ${rows}`, lru: await stallsUnder({}), stalls };
    });
    const overMarkov = arrays.map(({ capacity, stalls }) => ({
      name: capacity,
      value: saved(stalls.LMSA_hty2, stalls.Markov),
    }));
    const largest = figureText([overMarkov[2].value], SAVING);
    const common = { source: 'section 5.2', scale: SAVING, input: 'synthetic' } as const;
    return [
      {
        ...{ ...common, claim: "Markov's overhead that cost-driven LMSA removes", published: ['10.8', '29.6'] },
        cases: overMarkov.slice(0, 2),
        note: `The paper claims no gain at capacity 8, so that is left out; ours there is ${largest}.`,
      },
      {
        ...{ ...common, claim: "LRU's overhead that each predictor removes", published: 'positive' },
        cases: arrays.flatMap(({ capacity, lru, stalls }) =>
          Object.entries(stalls).map(([name, own]) => ({ name: `${name}, ${capacity}`, value: saved(own, lru) })),
        ),
      },
    ];
  },
};

export const pap: Paper = {
  authors: 'Sim, Wong, Walla, Ziermann and Teich',
  title: 'Interprocedural Placement-Aware Configuration Prefetching for FPGA-based Systems',
  setup:
    'The placement-aware-prefetch experiment: stages and phases in the place of mcf and h264enc, in 6 and 8 slots. ' +
    "Our compiler chooses the places, and a load takes 1,000 cycles, where the paper's takes 81,576 for each slot.",
  async measure(lab) {
    const points = await lab.sweep({
      experiment: 'placement-aware-prefetch',
      vary: { 'reconfig.prefetch': ['pap', 'placement-blind'] },
    });
    const casesOf = (policy: string, valueOf: (bound: Bound, cycles: number) => number): Case[] =>
      where(points, 'reconfig.prefetch', policy).map((point) => ({
        name: `${point.workload}, ${point.result.config.rfu.rows} rows`,
        value: valueOf(boundIn(point), point.result.accelerated.cycles),
      }));
    const common = { source: 'section V', input: 'substitute' } as const;
    return [
      {
        ...{ ...common, claim: "PAP's share of the optimal gain", scale: CHANGE, published: ['17', '72'] },
        cases: casesOf('pap', ({ share }) => 100 * (share ?? NaN)),
      },
      {
        ...{ ...common, claim: 'Median slowdown from placement-blind prefetch', scale: CHANGE },
        ...{ published: ['20', '90'], statistic: median },
        cases: casesOf('placement-blind', ({ onDemand }, cycles) => gained(cycles, onDemand.cycles)),
        note: 'The paper has this range for most of its placements.',
      },
    ];
  },
};

/** The paper goes from 1 to 20. */
const MICROSECONDS_PER_COLUMN = [1, 5, 10, 20];
/** A slot of six columns at 300 MHz, as in the authors' paper on PAP. */
const SLOT_CYCLES_PER_MICROSECOND = 1800;

export const mls: Paper = {
  authors: 'Sim, Wong and Teich',
  title: 'Optimal Placement-aware Trace-based Scheduling of Hardware Reconfigurations for FPGA Accelerators',
  setup:
    "The optimal-schedule experiment, on 100,000 generated calls in the place of an H.264 encoder's 36 and 185 " +
    'million, at 1, 5, 10 and 20 µs a column. MLS is held against the better of LMSA-a and LMSA-b.',
  async measure(lab) {
    const workloads = await lab.each(MICROSECONDS_PER_COLUMN, (microseconds) => {
      const unitCycles = microseconds * SLOT_CYCLES_PER_MICROSECOND;
      const { trace } = generateTrace(join(lab.folder, `h264-${microseconds}.yaml`), { like: 'h264', unitCycles });
      return { program: trace, name: `${microseconds} µs` };
    });
    const policies = ['optimal', 'lmsa-a', 'lmsa-b'];
    const points = await lab.sweep<TracePointResult>({
      ...{ experiment: 'optimal-schedule', workloads, bound: false },
      vary: { 'reconfig.prefetch': policies },
    });
    const [optimal, ...others] = policies.map((policy) => where(points, 'reconfig.prefetch', policy));
    const cases = optimal.map(({ workload, result }, index) => ({
      name: `${workload}, ${result.config.rfu.rows} slots`,
      value: gained(Math.min(...others.map((own) => own[index].result.cycles)), result.cycles),
    }));
    const common = { source: 'section 5.3', scale: CHANGE, input: 'synthetic', cases } as const;
    return [
      { ...common, claim: "MLS's speed over LMSA's, at best", published: '30', statistic: greatest },
      { ...common, claim: 'The same in every case', published: 'positive' },
    ];
  },
};
