import { describe, expect, test } from 'vitest';
import { Successors } from '#src/reconfig/prefetch/successors.js';
import { play } from './play.js';

const modulesOf = (...sizes) => sizes.map((size, at) => ({ size, at, loadCycles: 100 * size }));
const spans = ({ log }) => log.map(({ module, start, end }) => [module, start, end]);
const rounds = (count, modules, gap = 200, cycles = 10) =>
  Array.from({ length: count }, () => modules.map((module) => [module, gap, cycles])).flat();

describe('the unit', () => {
  const STATIC = { prefetch: 'static' };
  const three = (calls, reconfig = STATIC, rows = 3) => play({ rows, modules: modulesOf(1, 1, 1), calls }, reconfig);

  test('loads its queue in order, and a call waits only for what is left', () => {
    const result = three([
      [0, 150, 10, [0, 1]],
      [1, 10, 10],
    ]);
    expect(spans(result)).toEqual([
      [0, 0, 100],
      [1, 100, 200],
    ]);
    expect(result).toMatchObject({
      configStallCycles: 30,
      misses: 1,
      prefetches: { issued: 2, useful: 1, late: 1 },
      causes: ['latePrefetch'],
    });
  });

  test('gives the port to a demand load, and keeps what it had written', () => {
    expect(
      spans(
        three([
          [1, 30, 10, [0]],
          [0, 0, 10],
        ]),
      ),
    ).toEqual([
      [0, 0, 30],
      [1, 30, 130],
      [0, 140, 210],
    ]);
  });

  test('starts again once those rows were overwritten', () => {
    const result = three(
      [
        [1, 30, 10, [0]],
        [0, 0, 10],
      ],
      STATIC,
      1,
    );
    expect(spans(result).at(-1)).toEqual([0, 140, 240]);
    expect(result.prefetches).toMatchObject({ issued: 1, wasted: 1, harmful: 0 });
  });

  test('under the conservative policy, makes a demand load wait for the whole queue', () => {
    expect(spans(three([[2, 30, 10, [0, 1]]], { prefetch: 'conservative' }))).toEqual([
      [0, 0, 100],
      [1, 100, 200],
      [2, 200, 300],
    ]);
  });

  test('evicts nothing that is ahead in the queue, unless it is blind to places', () => {
    const calls = [[0, 500, 10, [0, 1]]];
    expect(three(calls, STATIC, 1).configStallCycles).toBe(0);
    expect(three(calls, { prefetch: 'placement-blind' }, 1).configStallCycles).toBe(100);
  });

  test('counts as harmful a prefetch that evicts what would have stayed', () => {
    const result = three(
      [
        [0, 0, 10],
        [0, 50, 10, [1]],
      ],
      STATIC,
      1,
    );
    expect(result).toMatchObject({
      prefetches: { issued: 1, wasted: 1, harmful: 1 },
      causes: ['firstUse', 'harmfulPrefetch'],
    });
    // On demand, module 2 would have evicted module 0 anyway.
    expect(
      three(
        [
          [0, 0, 10],
          [2, 50, 10, [1]],
          [0, 0, 10],
        ],
        STATIC,
        1,
      ).prefetches.harmful,
    ).toBe(0);
  });

  test('ignores PREFETCH instructions under any other policy', () => {
    expect(three([[0, 500, 10, [0]]], {}).configStallCycles).toBe(100);
  });

  test('keeps whole rows of a paused load from the Chimaera memory', () => {
    const modules = [{ size: 8 }, { size: 1, loadCycles: 1000 }];
    // Each row takes 100 cycles to pass the port. All the lines are in L2 by the time that the load goes on.
    const { log } = play(
      {
        rows: 9,
        modules,
        calls: [
          [1, 600, 0, [0]],
          [0, 0, 0],
        ],
      },
      { ...STATIC, portBits: 17 },
    );
    const rowsLeft = 8 - Math.floor((600 - 224) / 99);
    expect(log[2].end - log[2].start).toBe(12 + 12 + 99 * rowsLeft);
  });

  test('holds up a call to a module that is being moved', () => {
    const calls = [
      [0, 0, 0],
      [1, 0, 0],
      [2, 0, 0],
      [1, 0, 0],
      [1, 3, 0, [3]],
    ];
    const result = play(
      { rows: 3, modules: modulesOf(1, 1, 1, 2), calls },
      { ...STATIC, placement: 'defragment', moveCycles: 10 },
    );
    expect(result).toMatchObject({ movedRows: 1, configStallCycles: 300 + 7, prefetches: { harmful: 0 } });
    expect(result.causes.at(-1)).toBe('defragmentation');
  });
});

describe('replacement', () => {
  const loadsOf = (replacement, order, modules = modulesOf(1, 1, 1, 1, 1, 1, 1, 1), rows = 3) =>
    play({ rows, modules, calls: rounds(1, order) }, { replacement });

  test("gives the textbook's faults on its reference string", () => {
    const string = [...'70120304230321201701'].map(Number);
    expect(['fifo', 'lru', 'clairvoyant'].map((name) => loadsOf(name, string).loads)).toEqual([15, 12, 9]);
  });

  test('random gets some hits on a loop that LRU never does, and the same ones each time', () => {
    const order = rounds(50, [0, 1, 2, 3]).map(([module]) => module);
    expect(loadsOf('lru', order).loads).toBe(200);
    expect(loadsOf('random', order).loads).toBeLessThan(150);
    expect(loadsOf('random', order).log).toEqual(loadsOf('random', order).log);
  });

  test('cost-aware keeps the dear module, and is LRU among equals', () => {
    const order = rounds(20, [0, 1, 2, 3]).map(([module]) => module);
    const modules = [10_000, 10, 10, 10].map((loadCycles) => ({ size: 1, loadCycles }));
    expect(loadsOf('cost-aware', order, modules).modules[0].loads).toBe(1);
    expect(loadsOf('cost-aware', [...'70120304230321201701'].map(Number)).loads).toBe(12);
  });
});

describe('predictors', () => {
  test("training follows Chen and Chen's equations 3.1 and 3.2", () => {
    const [markov, lmsa] = [new Successors(), new Successors()];
    const [p, w, rate] = [[0, 0, 0], [0, 0, 0], 0.25];
    for (const next of [0, 1, 1, 2, 0, 0, 1]) {
      markov.train(next, 1, rate / (1 + rate), 0);
      lmsa.train(next, 1, rate, 0);
      for (const id of p.keys()) {
        p[id] = (p[id] + (id === next ? rate : 0)) / (1 + rate);
        w[id] += rate * (+(id === next) - w[id]);
      }
    }
    expect(markov.weights).toEqual(markov.modules.map((id) => expect.closeTo(p[id], 12)));
    expect(lmsa.weights).toEqual(w.toSorted((a, b) => b - a).map((weight) => expect.closeTo(weight, 12)));
  });

  test.each(['markov', 'markov-cost', 'lmsa', 'lmsa-cost', 'lmsa-a', 'lmsa-b', 'auto'])(
    '%s learns a cycle',
    (prefetch) => {
      const trace = { rows: 1, modules: modulesOf(1, 1, 1), calls: rounds(100, [0, 1, 2]) };
      expect(play(trace, { prefetch }).misses).toBeLessThanOrEqual(prefetch === 'auto' ? 8 : 4);
    },
  );

  test('history starts a load a call sooner', () => {
    const trace = {
      rows: 3,
      modules: modulesOf(1, 1, 1, 1, 1),
      calls: rounds(50, [0, 1, 2, 3, 4]).map(([m]) => [m, [0, 0, 400, 0, 400][m], 5]),
    };
    const [without, withHistory] = [1, 3].map(
      (history) => play(trace, { prefetch: 'markov', history }).configStallCycles,
    );
    expect(withHistory).toBeLessThan(without / 2);
  });

  test('the cost-driven form prefers the larger module, unless it cannot load in time', () => {
    // After module 0 comes the small module three times in five, and else the large one.
    const stallsOf = (prefetch, gap) => {
      const trace = { rows: 3, modules: modulesOf(3, 1, 3), calls: rounds(60, [0, 1, 0, 2, 0, 1, 0, 2, 0, 1], gap, 0) };
      return play(trace, { prefetch, learningRate: 0.02 }).modules.map(({ stallCycles }) => stallCycles);
    };
    expect(stallsOf('lmsa', 300)[2]).toBeGreaterThan(100 * 300);
    expect(stallsOf('lmsa-cost', 300)[2]).toBeLessThan(5 * 300);
    expect(stallsOf('lmsa-cost', 100)[2]).toBeGreaterThan(100 * 300);
  });

  test('LMSA-b looks past a module that does not conflict, and LMSA-a does not', () => {
    const modules = [0, 1, 0, 2].map((at) => ({ at, size: 1, loadCycles: 100 }));
    const trace = { rows: 3, modules, calls: rounds(50, [0, 1, 2, 3], 40, 20) };
    const [a, b] = ['lmsa-a', 'lmsa-b'].map(
      (prefetch) => play(trace, { prefetch, placement: 'fixed' }).configStallCycles,
    );
    expect(b).toBeLessThan(a / 4);
  });

  test('auto learns how long a loop runs, which the others cannot', () => {
    const trace = { rows: 1, modules: modulesOf(1, 1), calls: rounds(100, [0, 0, 0, 0, 0, 1, 1, 1]) };
    expect(play(trace, { prefetch: 'markov' }).misses).toBeGreaterThanOrEqual(200);
    expect(play(trace, { prefetch: 'auto' }).misses).toBeLessThan(20);
  });
});
