// Holds `auto` against the published predictors. Usage: node bench/predictors.js [--seeds FIRST,COUNT] [trace.yaml…]
// With no trace, it generates one of each kind for each seed. Each runs under every placement, on arrays of three sizes.
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { replay, sweep } from '../dist/index.js';
import { cli, scratch } from './tools.js';

const { values, positionals } = parseArgs({
  options: { seeds: { type: 'string', default: '101,5' } },
  allowPositionals: true,
});
const PUBLISHED = ['markov', 'markov-cost', 'lmsa', 'lmsa-cost', 'lmsa-a', 'lmsa-b'];
const PLACEMENTS = ['relocate', 'defragment', 'fixed', 'single-context'];
const HISTORIES = [1, 2];

function generated() {
  const [first, count] = values.seeds.split(',').map(Number);
  return ['h264', 'gzip', 'random'].flatMap((like) =>
    Array.from({ length: count }, (_, i) => {
      const path = join(scratch, `${like}-${first + i}.yaml`);
      cli(['generate', 'trace', '--like', like, '--seed', String(first + i), '--calls', '30k', '-o', path]);
      return path;
    }),
  );
}

/** For each machine, the stalls that each policy leaves, as a share of those on demand. */
async function casesOf(trace) {
  const { modules } = await replay(trace, { set: { 'rfu.rows': 1024 } });
  const largest = Math.max(...modules.map(({ size }) => size));
  const rows = [4, 6, 8].map((slots) => Math.ceil((slots * largest) / 3));
  const cases = new Map();
  for (const history of HISTORIES) {
    const policies = history === 1 ? ['none', 'auto', 'optimal', ...PUBLISHED] : PUBLISHED.slice(0, -1);
    const vary = { 'rfu.rows': rows, 'reconfig.placement': PLACEMENTS, 'reconfig.prefetch': policies };
    const { points } = await sweep({ workloads: [trace], set: { 'reconfig.history': history }, vary, bound: false });
    for (const { set, result } of points) {
      const name = `${basename(trace)}, ${set['rfu.rows']} rows, ${set['reconfig.placement']}`;
      const policy = set['reconfig.prefetch'] + (history > 1 ? ` with history ${history}` : '');
      cases.set(name, { ...cases.get(name), [policy]: result.configStallCycles });
    }
  }
  return [...cases].map(([name, { none, ...stalls }]) => ({
    name,
    left: Object.fromEntries(Object.entries(stalls).map(([policy, cycles]) => [policy, cycles / none])),
  }));
}

const cases = [];
for (const trace of positionals.length > 0 ? positionals : generated()) cases.push(...(await casesOf(trace)));

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const rows = Object.keys(cases[0].left).map((policy) => {
  const shares = cases.map(({ left }) => left[policy]);
  const mean = percent(shares.reduce((a, b) => a + b) / shares.length);
  return [policy, { mean, worst: percent(Math.max(...shares)), 'over 102%': shares.filter((s) => s > 1.02).length }];
});
console.log(`Stalls left, in ${cases.length} cases`);
console.table(Object.fromEntries(rows));
for (const { name, left } of cases) if (left.auto > 1.02) console.log(`auto leaves ${percent(left.auto)}: ${name}`);
