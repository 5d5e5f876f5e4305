import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LATENCY_MODELS } from '#src/rfu/latency.js';
import { estimateLevels } from '#src/rfu/levels.js';
import { anyGraph, graphOf } from './graphs.js';

// Ye, Moshovos, Hauck and Banerjee, Table 1.
test.each([
  ['r1 + r2', 19, ['add', 'a1', 'a2']],
  ['r1 + (r2 << 2)', 20, ['add', 'a1', ['shl', 'a2', 2]]],
  ['r1 + (r2 & 5)', 19, ['add', 'a1', ['and', 'a2', 5]]],
  ['if (r1 > r2) r5 = r3 + r4', 23, ['select', ['lt', 'a2', 'a1'], ['add', 'a3', 'a4'], 'a5']],
])('%s takes the published %d levels', (_, levels, tree) => expect(estimateLevels(graphOf(tree))).toBe(levels));

test.each([
  ['adds in series', 37, ['add', ['add', 'a0', 'a1'], 'a2']],
  ['adds side by side', 23, ['xor', ['add', 'a0', 'a1'], ['add', 'a2', 'a3']]],
  ['wiring alone', 5, ['shl', 'a0', 1]],
  ['a test of the sign', 5, ['select', ['lt', 'a0', 0], 'a1', 'a2']],
  ['a test of one bit', 5, ['select', ['eq', ['and', 'a0', 8], 0], 'a1', 'a2']],
  ['a test of four bits', 9, ['select', ['eq', ['and', 'a0', 15], 3], 'a1', 'a2']],
  ['a test of five bits', 23, ['select', ['eq', ['and', 'a0', 31], 3], 'a1', 'a2']],
  ['a select on a whole word, as czero.eqz is', 23, ['select', 'a0', 'a1', 0]],
  ['a select on four bits', 9, ['select', ['and', 'a0', 15], 'a1', 0]],
  ['a select on one bit', 5, ['select', ['and', 'a0', 8], 'a1', 0]],
])('%s: %d levels', (_, levels, tree) => expect(estimateLevels(graphOf(tree))).toBe(levels));

test.each([
  [23, [1, 2, 2, 3]],
  [24, [1, 2, 2, 3]],
  [25, [2, 3, 3, 4]],
  [12, [1, 2, 1, 2]],
  [96, [4, 5, 8, 9]],
])('the ten published models, at %d levels', (levels, byLevels) => {
  const costs = { replaced: 7, criticalPath: 5, levels, rows: 11 };
  expect([...LATENCY_MODELS.keys()].slice(0, 10).join(' ')).toBe('C 2C 3C 1 2 N P24_0 P24_1 P12_0 P12_1');
  expect([...LATENCY_MODELS.values()].slice(0, 10).map((model) => model(costs))).toEqual([
    5,
    10,
    15,
    1,
    2,
    7,
    ...byLevels,
  ]);
});

test('no graph is faster than one cell, or slower than a chain of selects on whole words', () => {
  const property = fc.property(anyGraph, (graph) => {
    expect(estimateLevels(graph)).toBeGreaterThanOrEqual(5);
    expect(estimateLevels(graph)).toBeLessThanOrEqual(
      22 * Math.max(1, graph.filter(({ args }) => args.length).length) + 1,
    );
  });
  fc.assert(property, { seed: 1 });
});
