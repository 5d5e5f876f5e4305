import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { timed } from '../support/api.js';
import { ROOT, scratchFolder } from '../support/tools.js';

const path = join(scratchFolder(), 'models.mjs');

function withPlugin(source, set = {}) {
  writeFileSync(path, source);
  return timed('crc32', { 'compiler.selection': 'all', ...set }, { plugins: [path], measure: 300_000 });
}

test("the manual's plug-in works", async () => {
  const [source] = /\/\/ models.mjs[^`]*/.exec(readFileSync(join(ROOT, 'docs/api.md'), 'utf8'));
  const set = {
    'rfu.latencyModel': 'distant',
    'reconfig.replacement': 'lfu',
    'reconfig.memory': 'serial',
    'core.predictor.kind': 'taken',
  };
  const { baseline, accelerated } = await withPlugin(source, set);
  const { rfuops, loadCycles } = accelerated;
  expect(rfuops.map(({ latency }) => latency)).toEqual(rfuops.map(({ levels }) => Math.ceil(levels / 16) + 2));
  expect(loadCycles).toBe(rfuops.reduce((sum, { rows, loads }) => sum + loads * Math.ceil((rows * 1674) / 8), 0));
  const opposite = await withPlugin(source, { 'core.predictor.kind': 'not-taken' });
  expect(baseline.predictors.branches.missRate + opposite.baseline.predictors.branches.missRate).toBeCloseTo(1, 2);
});

test.each([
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
