import { describe, expect, test } from 'vitest';
import { Mapper } from '#src/comma/mapper.js';
import { merge, nothingMerged } from '#src/comma/merge.js';
import { dynamicProgramming, greedy } from '#src/comma/periods.js';
import { framesOf, mendOf, planGraph, totalOf } from '#src/comma/plan.js';
import { Misfit } from '#src/comma/schedule.js';
import { expectSound } from './checker.js';
import { dataflow, graphOf, optionsOf, PADS, sum } from './graphs.js';

function planOf(graph, set = {}) {
  const notices = [];
  const { plan } = planGraph(graph, optionsOf(set), 1, { onNotice: (notice) => notices.push(notice) });
  return { ...plan, notices, spans: plan.periods.map(({ start, end }) => end - start) };
}

/** The frames of one period's slot loads, from its hosts alone. */
function innerFrames({ epochs, device }, { start, merged }) {
  const perVertex = merged.first.map((_, vertex) => {
    const visits = merged.hosts.map((hosts, at) => epochs[start + at].occupants[hosts.indexOf(vertex)]);
    const clbs = Math.max(...visits.map((visit) => visit?.clbs ?? 0));
    const isLoad = (visit, at) => at > 0 && visit && visit.circuit !== visits.slice(0, at).findLast(Boolean)?.circuit;
    return visits.filter(isLoad).length * 22 * Math.ceil(clbs / device.slotRows);
  });
  return sum(perVertex);
}

test('dynamic programming equals the best of all splits, under a full load for each period', () => {
  let [gains, splits] = [0, 0];
  for (let seed = 1; seed <= 8; seed++) {
    const graph = dataflow({ modules: 48, stages: 8, types: 6, deviation: 10, scale: 2, seed });
    const mapper = new Mapper(graph, optionsOf({ channelWidth: 2, cluster: false }), 1);
    const { alone, device } = mapper;
    const inner = alone.map((first) => {
      let period = first;
      return alone.map((_, last) => {
        if (last < first.start) return NaN;
        period &&= mapper.extend(period, last + 1);
        return period ? innerFrames(mapper, period) : Infinity;
      });
    });
    const costOf = (ends) =>
      sum(ends.map((end, at) => inner[ends[at - 1] ?? 0][end - 1])) + (ends.length - 1) * device.fullFrames;
    const all = Array.from({ length: 2 ** (alone.length - 1) }, (_, mask) =>
      alone.map(({ end }) => end).filter((end) => end === alone.length || mask & (1 << (end - 1))),
    );
    const [best, quick] = [dynamicProgramming, greedy].map((group) => group(mapper, alone).map(({ end }) => end));
    expect(costOf(best)).toBe(Math.min(...all.map(costOf)));
    gains += +(costOf(best) < costOf(quick));
    splits += +(best.length > 1);
  }
  expect(Math.min(gains, splits)).toBeGreaterThan(1);
});

describe.each([
  { device: 'xc4vlx15', channelWidth: 2, merge: 'greedy' },
  { device: 'xc4vlx15', merge: 'none', slotLoad: 'whole-slot' },
  { device: 'xc4vlx25', channelWidth: 2, merge: 'dp', cluster: false },
  { device: 'xc4vlx100', channelWidth: 8, merge: 'greedy', cluster: false },
])('a plan with %o', (set) => {
  const graph = { ...dataflow({ modules: 70, stages: 12, deviation: 12, seed: 3 }), pads: PADS };
  graph.links.push(
    ...PADS.flatMap((_, pad) => [
      { from: ~pad, to: pad, bits: 3 },
      { from: 69 - 9 * pad, to: ~pad, bits: 5 },
    ]),
  );

  test('runs each module once and in order, has wires for every link, and pays for each change of a slot', () => {
    const { device, steps, periods } = planOf(graph, set);
    const places = new Map();
    const [held, largest] = [new Map(), new Map()];
    for (const [at, { epoch, slots }] of steps.entries()) {
      expect(new Set(slots.filter((slot) => slot < device.slots)).size).toBe(epoch.occupants.length);
      epoch.occupants.forEach(({ modules, clbs }, own) => {
        expect(sum(modules.map((module) => graph.modules[module].clbs))).toBeLessThanOrEqual(device.slotClbs);
        for (const module of modules) places.set(module, { at, slot: slots[own] });
        largest.set(slots[own], Math.max(clbs, largest.get(slots[own]) ?? 0));
      });
    }
    expect([places.size, sum(steps.map(({ epoch }) => epoch.modules.length))]).toEqual([70, 70]);

    const needs = steps.map(() => ({}));
    const need = (at, from, to, bits) => from !== to && (needs[at][[from, to]] = (needs[at][[from, to]] ?? 0) + bits);
    for (const { from, to, bits } of graph.links) {
      const [a, b] = [from, to].map((end) => places.get(end) ?? { at: places.get(Math.max(from, to)).at, slot: end });
      expect(a.at).toBeLessThanOrEqual(b.at);
      need(a.at, a.slot, a.at === b.at ? b.slot : steps[a.at].slots.at(-2), bits);
      if (a.at < b.at) need(b.at, steps[b.at].slots.at(-1), b.slot, bits);
    }
    for (const [at, { epoch, period, slots, slotFrames, harnessFrames }] of steps.entries()) {
      const { routes } = periods[period].harness;
      expectSound(device, PADS, routes);
      const carried = (key) => sum(routes.filter(({ from, to }) => `${from},${to}` === key).map(({ bits }) => bits));
      expect(Object.keys(needs[at]).filter((key) => carried(key) < needs[at][key])).toEqual([]);
      expect(harnessFrames > 0).toBe(at > 0 && period !== steps[at - 1].period);
      const expected = slots.map((slot, own) => {
        const [before, { name }] = [held.get(slot), epoch.occupants[own].circuit];
        held.set(slot, name);
        const columns = set.slotLoad ? device.slotColumns : Math.ceil(largest.get(slot) / device.slotRows);
        return at === 0 || before === name ? 0 : 22 * columns;
      });
      expect(slotFrames).toEqual(expected);
    }
  });
});

describe('merging', () => {
  const WEIGHTS = { likelyShare: 0.5, emptySlotBits: 71, countHostBits: false };
  const epochOf = (types, links) => ({
    occupants: [...types].map((circuit) => ({ circuit })),
    arcs: links.map(([from, to, bits]) => ({ from, to, bits })),
  });
  const over = (slots, first, second, weights = WEIGHTS) => {
    const merged = merge(merge(nothingMerged(slots), first, weights), second, weights);
    const under = merged.hosts[1].map((vertex) => first.occupants[merged.hosts[0].indexOf(vertex)]?.circuit ?? '-');
    return [under.join(''), sum(merged.arcs.map(({ bits }) => bits))];
  };

  test('keeps a type where it is, and shares the wires to it in their direction', () => {
    const first = epochOf('abc', [
      [0, 1, 8],
      [1, 2, 8],
    ]);
    expect(over(3, first, epochOf('xb', [[1, 0, 12]]))).toEqual(['cb', 20]);
    expect(over(3, first, epochOf('xb', [[0, 1, 4]]))).toEqual(['ab', 16]);
  });

  test('looks ahead to neighbours that are not yet placed', () => {
    const first = epochOf('abcd', [
      [0, 1, 30],
      [2, 3, 8],
      [3, 2, 8],
    ]);
    const second = epochOf('xy', [
      [0, 1, 8],
      [1, 0, 8],
    ]);
    expect(over(4, first, second)).toEqual(['cd', 46]);
    expect(over(4, first, second, { ...WEIGHTS, likelyShare: 0 })).toEqual(['ab', 54]);
  });

  test('takes an empty slot unless more than φ bits are shared', () => {
    const twice = (bits) => over(3, epochOf('ab', [[0, 1, bits]]), epochOf('ax', [[0, 1, bits]]))[0];
    expect([twice(70), twice(72)]).toEqual(['a-', 'ab']);
  });
});

test('clustering follows a chain before it starts another', () => {
  const { epochs } = new Mapper(
    graphOf(4, [
      [0, 3, 1],
      [1, 2, 1],
    ]),
    optionsOf({ channelWidth: 2 }),
    1,
  );
  expect([epochs[0].occupants.map(({ circuit }) => circuit.name), epochs[0].arcs]).toEqual([['t0+t3', 't1+t2'], []]);
});

test('with one type, no slot is reloaded under any grouping', () => {
  for (const merge of ['none', 'greedy', 'dp'])
    expect(sum(planOf(dataflow({ modules: 36, types: 1 }), { merge }).steps.flatMap((step) => step.slotFrames))).toBe(
      0,
    );
});

test('unmerged epochs that take turns leave each other in place if there is room', () => {
  const graph = graphOf(Array.from({ length: 18 }, (_, at) => ({ epoch: Math.floor(at / 3), type: `t${at % 6}` })));
  for (const device of ['xc4vlx15', 'xc4vlx25'])
    expect(planOf(graph, { device, merge: 'none' }).steps.map(framesOf)).toEqual([0, 3 * 110, 0, 0, 0, 0]);
});

test('a later pass pays for the way back, and relaxation divides each load', () => {
  const graph = graphOf(12);
  expect(totalOf(planOf(graph, { repeats: 3 }), framesOf)).toBe(110 * (6 + 8 + 8));
  expect(totalOf(planOf(graph, { relaxation: 1.1 }), framesOf)).toBe(100 * 6);
});

describe.each(['greedy', 'dp'])('constraints under %s', (merge) => {
  const pairs = (bits, changes = {}) =>
    graphOf(
      Array.from({ length: 8 }, (_, at) => ({ epoch: at >> 1, type: 'ab'[at & 1], ...changes[at] })),
      bits.map((width, at) => [2 * at, 2 * at + 1, width]),
    );

  test('noMerge splits a period, and an epoch too', () => {
    expect(planOf(pairs([1, 1, 1, 1]), { merge }).spans).toEqual([4]);
    const { periods } = planOf(pairs([1, 1, 1, 1], { 0: { noMerge: [4] }, 4: { noMerge: [0] } }), { merge });
    expect([periods.length, periods[0].end <= 2]).toEqual([2, true]);
    expect(planOf(graphOf([{ noMerge: [1] }, { noMerge: [0] }]), { merge, channelWidth: 2 }).spans).toEqual([1, 1]);
  });

  test('a harness meets the least maxDelayNs of its period', () => {
    const { spans, periods } = planOf(pairs([1, 1, 100, 100], { 2: { maxDelayNs: 0.33 } }), { merge });
    expect([spans, periods[0].harness.criticalPathNs <= 0.33]).toEqual([[2, 2], true]);
  });

  test('samePeriod moves a split, or is reported', () => {
    const apart = { 0: { noMerge: [6] }, 6: { noMerge: [0] } };
    const tagged = (...modules) => {
      const changes = { ...apart };
      for (const module of modules) changes[module] = { ...changes[module], samePeriod: 'loop' };
      return planOf(pairs([1, 1, 1, 1], changes), { merge });
    };
    expect([tagged(2, 7).spans, tagged(1, 5).spans]).toEqual([
      [1, 3],
      [3, 1],
    ]);
    expect(tagged(0, 7).notices).toEqual(['samePeriod loop is not met: epochs 0 to 3 cannot share a harness']);
  });

  test('maxLoadUs is checked', () => {
    const noticesAt = (maxLoadUs) => planOf(pairs([1, 1, 1, 1], { 7: { type: 'c', maxLoadUs } }), { merge }).notices;
    expect([noticesAt(1000), noticesAt(45)]).toEqual([
      [],
      [expect.stringMatching(/of m7 is 45, but .* 3, take 45.1 µs/)],
    ]);
  });
});

test.each([
  [
    graphOf([{}, { clbs: 130 }]),
    {},
    /m1 has 130 CLBs, but .* has 96/,
    '--channel-width 2 or --device xc4vlx40 would serve',
  ],
  [graphOf([{ clbs: 700 }]), {}, /m0 has 700/, '--device xc4vlx200 --channel-width 2 would serve'],
  [graphOf([{ clbs: 785 }]), {}, /m0 has 785/, 'no device has a slot of over 784, so split the module'],
  [graphOf(Array(9).fill({ epoch: 5 })), {}, /epoch 5 has 9 modules, but .* 8 slots/, '--device xc4vlx25 would serve'],
  [
    graphOf(1, [], [{ id: 'p', at: { side: 'left', row: 96 } }]),
    {},
    /pad p is at row 96/,
    '--device xc4vlx40 would serve',
  ],
  [
    graphOf(2, [[0, 1, 330]]),
    { cluster: false, channelWidth: 2 },
    /epoch 1 \(m0, m1\) cannot be routed .* 330-bit link from m0 to m1/,
    '--channel-width 4 would serve',
  ],
  [
    graphOf([{}, { maxDelayNs: 0.2 }], [[0, 1, 1]]),
    {},
    /modules.1.maxDelayNs: .* take 0.32/,
    '--channel-width 2 or --device xc4vlx25 would serve',
  ],
  [
    graphOf(2, [[0, 1, 5000]]),
    { cluster: false },
    /cannot be routed/,
    'no other device or channel width serves either',
  ],
])('a misfit is named, with what would serve: %#', (graph, set, cause, mend) => {
  expect(() => planOf(graph, set)).toThrow(Misfit);
  expect(() => planOf(graph, set)).toThrow(cause);
  expect(mendOf(graph, optionsOf(set), 1)).toBe(mend);
});
