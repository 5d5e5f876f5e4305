/** The two papers on placing rectangles. */
import { place } from '../place/place.js';
import type { OfflineFigures, TaskSetResult } from '../place/results.js';
import { type Case, type Claim, gained, mean, saved } from './claim.js';
import { type Paper, where } from './lab.js';
import { CHANGE, SAVING, SHARE_LEFT } from './verdict.js';

export const floorplanning: Paper = {
  authors: 'Bazargan, Kastner and Sarrafzadeh',
  title: '3-D Floorplanning: Simulated Annealing and Greedy Placement Methods for Reconfigurable Computing Systems',
  setup:
    "The offline-floorplanning experiment: five task sets drawn to the paper's recipe, and started from their largest " +
    '20%. The paper gives no durations and no annealing schedule, so those are ours. Our annealing clears a site in ' +
    'one move, and at zero temperature adds the largest first.',
  async measure(lab) {
    const points = await lab.sweep<TaskSetResult & OfflineFigures>({
      experiment: 'offline-floorplanning',
      vary: { 'place.method': ['ltsa', 'ztsa'] },
    });
    const claimOf = (method: string, source: string, published: Claim['published']): Claim => ({
      claim: `${method.toUpperCase()}'s penalty as a share of online KAMER's`,
      ...{ source, scale: SHARE_LEFT, published, input: 'synthetic' },
      cases: where(points, 'place.method', method).map(({ workload, result }) => ({
        name: workload,
        value: 100 * (result.penaltyRatio ?? NaN),
      })),
    });
    return [claimOf('ltsa', 'Table 3', ['46.65', '73.28']), claimOf('ztsa', 'Table 4', ['61.88', '95.57'])];
  },
};

const SEEDS = [1, 2, 3];
/** A mean task has 16.5² cells and runs for 500.5. */
const CELL_DELAY_AT_5_PERCENT = 0.092;

export const repacking: Paper = {
  authors: 'Diessel and ElGindy',
  title: 'Partial FPGA Rearrangement by Local Repacking',
  setup:
    "The task set saturated, which is drawn to the paper's recipe, with seeds 1 to 3. The figure is the mean " +
    'allocation delay. The paper only cites its compaction, so ours is our own reading.',
  async measure(lab) {
    const delays = await lab.each(SEEDS, async (seed) => {
      const under = async (method: string, cellDelay = 0.001): Promise<number> => {
        const result = await place('saturated', { method, cellDelay, seed });
        return result.mode === 'online' ? result.meanAllocationDelay : NaN;
      };
      return {
        seed,
        firstFit: await under('first-fit'),
        compaction: await under('compaction'),
        repacking: await under('repacking'),
        slowFirstFit: await under('first-fit', CELL_DELAY_AT_5_PERCENT),
        slowRepacking: await under('repacking', CELL_DELAY_AT_5_PERCENT),
      };
    });
    const casesOf = (valueOf: (own: (typeof delays)[number]) => number): Case[] =>
      delays.map((own) => ({ name: `seed ${own.seed}`, value: valueOf(own) }));
    const common = { source: 'section 4', input: 'synthetic', statistic: mean } as const;
    return [
      {
        ...{ ...common, claim: "First fit's delay that repacking removes", scale: SAVING, published: '24' },
        cases: casesOf((own) => saved(own.repacking, own.firstFit)),
        note: 'The paper says "almost 24%".',
      },
      {
        ...{ ...common, claim: "Compaction's delay that repacking removes", scale: SAVING, published: '3' },
        cases: casesOf((own) => saved(own.repacking, own.compaction)),
        note: 'The paper says "over 3%".',
      },
      {
        ...{ ...common, claim: "Repacking's loss to first fit once a load is 5% of the service", scale: CHANGE },
        published: 'positive',
        cases: casesOf((own) => gained(own.slowRepacking, own.slowFirstFit)),
      },
    ];
  },
};
