/** The core against the cycle-by-cycle oracle. ORACLE_SCALE multiplies the cases, and prints the differences. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '#src/experiment/run.js';
import { buildProgram } from '#src/toolchain/cc.js';
import { randomProgram } from '../support/random-c.js';
import { GCC, lacks, ROOT, scratchFolder } from '../support/tools.js';
import { compare, excerptsOf } from './compare.js';
import { randomMachine, randomStream } from './random.js';

const SCALE = Number(process.env.ORACLE_SCALE ?? 1);
const WORKLOADS = [
  'phases',
  'adpcm-decode',
  'sad',
  'wavelet',
  'adpcm-encode',
  'dct',
  'sha256',
  'crc32',
  'life',
  'stages',
];
const scratch = scratchFolder();
const seeds = (count) => Array.from({ length: count * SCALE }, (_, seed) => seed);

/** Checks what must be exact, and returns by how much the cycles differ, as a share of the oracle's. */
function differenceOn(settings, { trace, rfuops }, name) {
  const { core, oracle } = compare(settings, trace, rfuops);
  expect(core.counts, name).toEqual(oracle.counts);
  expect(core.stackCycles, name).toBe(core.cycles);
  return Math.abs(core.cycles / oracle.cycles - 1);
}

function summarize(name, differences) {
  const summary = {
    cases: differences.length,
    exact: differences.filter((difference) => difference === 0).length,
    beyondOnePercent: differences.filter((difference) => difference > 0.01).length,
    mean: differences.reduce((a, b) => a + b) / differences.length,
    worst: Math.max(...differences),
  };
  if (SCALE > 1) console.log(name, JSON.stringify(summary));
  return summary;
}

/** The differences on a program and on its rewritten form, whose RFUOPs fit the smallest random array. */
async function differencesOn(elf, name, excerpts) {
  const rewritten = join(scratch, `${name}.rfu.elf`);
  await compile(elf, rewritten, { config: 'isca2000-4way', set: { 'rfu.rows': 12 }, stdin: new Uint8Array() });
  return [elf, rewritten]
    .flatMap((path) => excerptsOf(path, excerpts, 10_000))
    .map((excerpt, i) => differenceOn(randomMachine(`${name} ${i}`), excerpt, `${name} ${i}`));
}

function expectSameCycles(seed, settings, options) {
  const { trace, rfuops } = randomStream(seed, 3000, { cached: true, ...options });
  const { core, oracle } = compare({ ...randomMachine(seed), ...settings }, trace, rfuops);
  const first = core.history.findIndex((cycles, n) => cycles !== oracle.history[n]);
  expect(first, `seed ${seed}: ${core.history[first]} against ${oracle.history[first]}`).toBe(-1);
  expect([core.cycles, core.commitCycles], `seed ${seed}`).toEqual([oracle.cycles, oracle.commitCycles]);
  return core;
}

test('every instruction issues and commits in the same cycle, once the data is in the cache', () => {
  const loads = seeds(40).reduce((sum, seed) => sum + expectSameCycles(seed).counts.loads, 0);
  expect(loads).toBeGreaterThan(1000);
});

test('so it does with floating-point operations, and doubles at any alignment', () => {
  for (const seed of seeds(30)) expectSameCycles(seed, {}, { floats: true });
});

test('so it does with PREFETCH instructions and a single context', () => {
  const settings = (seed) => ({
    'reconfig.placement': 'single-context',
    'reconfig.prefetch': 'static',
    'reconfig.memory': 'fixed',
    'reconfig.fixedCycles': [1, 4, 15, 60][seed % 4],
  });
  const counts = seeds(20).map((seed) => expectSameCycles(seed, settings(seed), { prefetches: true }).prefetches);
  for (const outcome of ['useful', 'late', 'harmful'])
    expect(
      counts.reduce((sum, own) => sum + own[outcome], 0),
      outcome,
    ).toBeGreaterThan(0);
});

test('workloads agree within 1% on random machines, without and with RFUOPs', async () => {
  const differences = [];
  for (const name of WORKLOADS.slice(0, 2 * SCALE)) {
    differences.push(...(await differencesOn(join(ROOT, `bench/workloads/${name}.elf`), name, Math.max(3, SCALE))));
  }
  expect(summarize('workloads', differences).worst).toBeLessThan(0.01);
});

test.skipIf(lacks(GCC))('random C programs agree within 1% on random machines, without and with RFUOPs', async () => {
  const differences = [];
  for (const seed of seeds(3)) {
    const [source, elf] = ['c', 'elf'].map((extension) => join(scratch, `random${seed}.${extension}`));
    writeFileSync(source, randomProgram(seed));
    buildProgram([source], elf);
    differences.push(...(await differencesOn(elf, `random${seed}`, 2)));
  }
  expect(summarize('random C', differences).worst).toBeLessThan(0.01);
});

// These streams miss far more, and further out of order, than programs do: see "Checks" in docs/machine.md.
test('random streams that are dense in misses agree within 1% but for a few, and within 0.1% on average', () => {
  const differences = seeds(60).map((seed) => differenceOn(randomMachine(seed), randomStream(seed, 4000), `${seed}`));
  const { cases, beyondOnePercent, mean, worst } = summarize('streams', differences);
  expect(beyondOnePercent / cases).toBeLessThan(0.03);
  expect(mean).toBeLessThan(0.001);
  expect(worst).toBeLessThan(0.1);
});
