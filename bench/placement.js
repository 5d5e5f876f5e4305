// The time of `place` as a whole command that reads its CSV file, and the quality of what it finds.
// A measure that takes seeds goes on to the next in each round.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { place } from '../dist/index.js';
import { cli, ratio, scratch, seconds } from './tools.js';

const CHIPS = { small: '70x70', a: '100x100', saturated: '64x64' };
const SEEDS = 10;

function placing(like, tasks, method, flags = [], seed = 1) {
  const path = join(scratch, `${[like, tasks, seed, ...flags].join('-')}.csv`);
  const own = ['--like', like, '--tasks', String(tasks), '--seed', String(seed), ...flags];
  if (!existsSync(path)) cli(['generate', 'tasks', ...own, '-o', path]);
  return () => cli(['place', path, '--chip', CHIPS[like], '--method', method]);
}

function bySeed(measure) {
  let round = 0;
  return () => measure(1 + (round++ % SEEDS));
}

const timed = (like, tasks, method, aim, flags) => [
  `Seconds: ${method} on ${tasks} ${like} tasks ${flags?.join(' ') ?? ''}`,
  aim,
  bySeed((seed) => seconds(placing(like, tasks, method, flags, seed))),
];

async function delayAgainstFirstFit(seed) {
  const delay = async (method) => (await place('saturated', { method, seed })).meanAllocationDelay;
  return (await delay('repacking')) / (await delay('first-fit'));
}

function replaying(flags, settings) {
  const path = join(scratch, `plane${flags.join('-')}.yaml`);
  if (!existsSync(path)) cli(['generate', 'trace', '--calls', '1M', ...flags, '-o', path]);
  return () => cli(['replay', path, ...settings.flatMap((setting) => ['--set', setting])]);
}

const againstRows = (allocator) => [
  `replay of rectangles by ${allocator}, against rows`,
  '',
  () =>
    ratio(
      replaying(['--unit-cells', '30'], ['rfu.rows=16', 'rfu.columns=16', `reconfig.allocator=${allocator}`]),
      replaying([], ['rfu.rows=8']),
    )(),
];

export const PLACEMENT_MEASURES = {
  'place-penalty': [
    "ltsa's penalty against online KAMER's, on small-100",
    'at most 0.7',
    bySeed(async (seed) => (await place('small-100', { seed })).penaltyRatio),
  ],
  'place-ltsa': timed('small', 100, 'ltsa', 'under 5'),
  'place-ltsa-2048': timed('small', 2048, 'ltsa', 'under 60'),
  'place-ltsa-dense': timed('a', 2048, 'ltsa', 'under 60'),
  'place-delay': ["Repacking's allocation delay against first fit's", 'at most 0.8', bySeed(delayAgainstFirstFit)],
  'place-first-fit': timed('saturated', 10_000, 'first-fit', 'under 10'),
  'place-compaction': timed('saturated', 10_000, 'compaction', 'under 10'),
  'place-repacking': timed('saturated', 10_000, 'repacking', 'under 10'),
  'place-crowded': timed('saturated', 3000, 'repacking', '', ['--max-side', '8', '--max-gap', '2']),
  'plane-first-fit': againstRows('first-fit'),
  'plane-repacking': againstRows('repacking'),
};
