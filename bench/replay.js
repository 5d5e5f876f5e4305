// The speed and memory of `replay`, as a whole command that reads its CSV file, with an array of six slots.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cli, execute, peakMegabytes, ratio, scratch, seconds } from './tools.js';

const [TIMED_CALLS, LONG_CALLS] = [10e6, 35e6];

function generated(like, calls) {
  const path = join(scratch, `${like}-${calls}.yaml`);
  if (!existsSync(path)) cli(['generate', 'trace', '--like', like, '--calls', String(calls), '-o', path]);
  return path;
}

const replay = (trace, placement, prefetch) => [
  ...['replay', trace, '--set', 'rfu.rows=6'],
  ...['--set', `reconfig.placement=${placement}`, '--set', `reconfig.prefetch=${prefetch}`],
];

const POLICIES = [
  ['demand', 'relocate', 'none', 3, 300],
  ['mls', 'fixed', 'optimal', 3, 1000],
  ['markov', 'relocate', 'markov', 1],
  ['lmsa-cost', 'relocate', 'lmsa-cost', 1],
  ['lmsa-b', 'fixed', 'lmsa-b', 1],
  ['auto', 'relocate', 'auto', 1, 300],
];

const rates = ['h264', 'gzip'].flatMap((like) =>
  POLICIES.map(([name, placement, prefetch, aim]) => {
    const measure = async () => {
      const line = replay(generated(like, TIMED_CALLS), placement, prefetch);
      return TIMED_CALLS / 1e6 / (await seconds(() => cli(line)));
    };
    return [`${like}-${name}`, [`M calls a second: ${prefetch}, ${placement}`, `at least ${aim}`, measure]];
  }),
);

const peaks = POLICIES.filter(([, , , , limit]) => limit).map(([name, placement, prefetch, , limit]) => [
  `memory-${name}`,
  [
    `Peak MB for 35 M calls: ${prefetch}, ${placement}`,
    `under ${limit}`,
    () => peakMegabytes(replay(generated('h264', LONG_CALLS), placement, prefetch)),
  ],
]);

/** The rates follow the host's speed. This ratio does not. */
async function againstAwk() {
  const trace = generated('h264', TIMED_CALLS);
  const addUp = ['-F,', '{ sum += $2 + $3 } END { print sum }', trace.replace(/yaml$/, 'calls.csv')];
  return ratio(
    () => cli(replay(trace, 'relocate', 'none')),
    () => execute('awk', addUp),
  )();
}

export const REPLAY_MEASURES = {
  awk: ['replay on demand against awk adding up its calls', '', againstAwk],
  ...Object.fromEntries([...rates, ...peaks]),
};
