import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deviceOf } from '#src/comma/device.js';
import { placeByAnnealing } from '#src/comma/placement/annealing.js';
import { placeExactly } from '#src/comma/placement/exact.js';
import { Problem } from '#src/comma/placement/problem.js';
import { anyArcs, PADS, sum } from './graphs.js';

const LX15 = deviceOf('xc4vlx15', 4);

/** Section 5.2.3, on the LX15 at channel width 4, with no tables. */
function naiveScore(arcs, slots, keeping) {
  const cuts = [0, 0, 0];
  let [longest, total] = [0, 0];
  for (const { from, to, bits } of arcs) {
    const [slot, end] = [slots[Math.max(from, to)], Math.min(from, to)];
    const [column, row] = [slot % 2, Math.floor(slot / 2)];
    let [otherRow, distance] = [row, 6];
    if (end >= 0) {
      otherRow = Math.floor(slots[end] / 2);
      if (row === otherRow || (Math.abs(row - otherRow) === 1 && column === slots[end] % 2)) continue;
      distance = 4 + 16 * Math.abs(row - otherRow);
    } else if (PADS[~end].at) {
      const { at } = PADS[~end];
      const x = at.side === 'left' ? 0 : at.side === 'centre' ? 12 : 24;
      otherRow = Math.floor(at.row / 16);
      distance = Math.abs(6 + 12 * column - x) + Math.abs(16 * row + 8 - at.row);
    }
    for (let cut = Math.min(row, otherRow); cut < Math.max(row, otherRow); cut++) cuts[cut] += bits;
    longest = Math.max(longest, bits * distance);
    total += bits * distance;
  }
  const evicted =
    keeping?.wanted.flatMap((own, at) => (own && own !== keeping.held[slots[at]] ? [keeping.held[slots[at]]] : [])) ??
    [];
  const loads = 100 * evicted.length + evicted.filter(Boolean).length;
  return keeping?.isFirst ? [loads, Math.max(...cuts), longest, total] : [Math.max(...cuts), loads, longest, total];
}

const permutations = (items) =>
  items.length === 1
    ? [items]
    : items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
const ALL = permutations([0, 1, 2, 3, 4, 5, 6, 7]);
const least = (a, b) => (a.reduce((order, value, at) => order || value - b[at], 0) <= 0 ? a : b);

const circuits = fc.array(fc.constantFrom(undefined, 'a', 'b', 'c', 'd'), { minLength: 8, maxLength: 8 });
const keepings = fc.option(fc.record({ wanted: circuits, held: circuits, isFirst: fc.boolean() }), {
  nil: undefined,
  freq: 2,
});

test('placement at 8 slots equals the best of all 40,320', () => {
  const property = fc.property(anyArcs(8, 32, 30), keepings, (arcs, keeping) => {
    const slots = placeExactly(new Problem(LX15, PADS, arcs, keeping));
    expect(slots.toSorted()).toEqual(ALL[0]);
    expect(naiveScore(arcs, slots, keeping)).toEqual(ALL.map((own) => naiveScore(arcs, own, keeping)).reduce(least));
  });
  fc.assert(property, { seed: 9, numRuns: 12 });
});

test('annealing comes within 2% of the least cuts at 8 slots, and keeps all that it can in place', () => {
  const cases = fc.sample(fc.tuple(anyArcs(8, 32, 30), keepings), { seed: 10, numRuns: 100 });
  const cuts = cases.flatMap(([arcs, keeping]) => {
    const problem = new Problem(LX15, PADS, arcs, keeping);
    const slots = placeByAnnealing(problem, 1);
    const [found, best] = [slots, placeExactly(problem)].map((own) => naiveScore(arcs, own, keeping)[0]);
    expect(slots.toSorted()).toEqual(ALL[0]);
    if (keeping?.isFirst) expect(found).toBe(best);
    return keeping?.isFirst ? [] : { found, best };
  });
  expect(sum(cuts.map(({ found }) => found))).toBeLessThan(1.02 * sum(cuts.map(({ best }) => best)));
});

test('annealing lays a shuffled ring of 12 between neighbours', () => {
  const arcs = Array.from({ length: 12 }, (_, at) => ({ from: (5 * at) % 12, to: (5 * at + 5) % 12, bits: 8 }));
  const problem = new Problem(deviceOf('xc4vlx25', 4), [], arcs);
  expect(problem.score(placeByAnnealing(problem, 1))).toMatchObject({ cut: 0, total: 0 });
});
