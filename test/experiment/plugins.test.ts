import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { replay, runBaseline } from '#src/index.js';
import { QUIET, timed } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { GCC, lacks, ROOT, scratchFolder } from '../support/tools.js';

const path = join(scratchFolder(), 'models.mjs');
const [MANUAL] = /\/\/ models.mjs[^`]*/.exec(readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8'));

function withPlugin(source, set = {}) {
  writeFileSync(path, source);
  return timed('crc32', { 'compiler.selection': 'all', ...set }, { plugins: [path], measure: 300_000 });
}

test("the manual's plug-in works", async () => {
  const set = {
    'rfu.latencyModel': 'distant',
    'reconfig.replacement': 'lfu',
    'reconfig.memory': 'serial',
    'core.predictor.kind': 'taken',
  };
  const { baseline, accelerated } = await withPlugin(MANUAL, set);
  const { rfuops, loadCycles } = accelerated;
  expect(rfuops.map(({ latency }) => latency)).toEqual(rfuops.map(({ levels }) => Math.ceil(levels / 16) + 2));
  expect(loadCycles).toBe(rfuops.reduce((sum, { rows, loads }) => sum + loads * Math.ceil((rows * 1674) / 8), 0));
  const opposite = await withPlugin(MANUAL, { 'core.predictor.kind': 'not-taken' });
  expect(baseline.predictors.branches.missRate + opposite.baseline.predictors.branches.missRate).toBeCloseTo(1, 2);
});

test("the manual's prefetcher loads the next module of a rotation in time", async () => {
  const calls = Array.from({ length: 30 }, (_, n) => [`m${n % 3}`, 100, 10]);
  const modules = Object.fromEntries([0, 1, 2].map((id) => [`m${id}`, { size: 1, loadCycles: 100 }]));
  writeFileSync(path, MANUAL);
  writeFileSync(`${path}.json`, JSON.stringify({ modules, calls }));
  const set = { 'rfu.rows': 2, 'reconfig.prefetch': 'next-id' };
  const { configStallCycles, prefetches } = await replay(`${path}.json`, { set, plugins: [path] });
  expect([configStallCycles, prefetches.useful]).toEqual([100, 29]);
});

test("a plug-in's replacement wins over a built-in one of its name, but for lru", async () => {
  const set = { 'rfu.rows': 6, 'reconfig.replacement': 'fifo' };
  writeFileSync(path, 'export default { replacements: { fifo: (module, usage) => usage.lastCall[module] } };');
  const [own, lru] = [
    await replay('gzip-like', { set, plugins: [path] }),
    await replay('gzip-like', { set: { 'rfu.rows': 6 } }),
  ];
  expect(own.cycles).toBe(lru.cycles);
  expect(own.cycles).not.toBe((await replay('gzip-like', { set })).cycles);
});

test.skipIf(lacks(GCC))("a predictor is given a board's addresses unsigned", async () => {
  const elf = assemble(dirname(path), 'high', 'beqz zero, 1f; 1: li a7, 93; ecall', ['-Wl,-Ttext=0x80000000']);
  writeFileSync(path, 'export default { predictors: { a: () => ({ predict: (at) => at === 0x80000000 || at }) } };');
  const { baseline } = await runBaseline(elf, { ...QUIET, set: { 'core.predictor.kind': 'a' }, plugins: [path] });
  expect(baseline.instructions).toBe(3);
});

test.each([
  ['export default { replacements: { lru: () => 1 } };', {}, /name is taken/],
  ['export default { prefetchers: { a: () => () => [99] } };', { 'reconfig.prefetch': 'a' }, /a list of IDs/],
  ['export default {', {}, /models.mjs: cannot load/],
  ['export const a = 1;', {}, /adds nothing/],
  ['export default { latencyModel: {} };', {}, /did you mean latencyModels/],
  ['export default { format: 2, memories: {} };', {}, /format is 2/],
  ['export default { latencyModels: { C: () => 1 } };', {}, /name is taken/],
  ['export default { latencyModels: { a: 3 } };', {}, /must be a function/],
  ['export default { latencyModels: { a: () => 1.5 } };', { 'rfu.latencyModel': 'a' }, /gave 1.5/],
  ['export default { memories: { a: () => -1 } };', { 'reconfig.memory': 'a' }, /memories.a gave -1/],
  [
    'export default { predictors: { a: () => ({ predict() {} }) } };',
    { 'core.predictor.kind': 'a' },
    /must give a boolean/,
  ],
])('%s is refused', async (source, set, message) => {
  await expect(withPlugin(source, set)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
