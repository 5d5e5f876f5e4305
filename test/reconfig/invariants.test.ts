import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PLACEMENTS } from '#src/reconfig/placement/models.js';
import { PREFETCHERS } from '#src/reconfig/prefetch/models.js';
import { REPLACEMENTS } from '#src/reconfig/replacement.js';
import { play, traces } from './play.js';

/** Rebuilds the array row by row from the port's log, and gives the first rule that is broken. */
function breach({ rows, modules }, { log, runs }, moveCycles) {
  const owners = new Array(rows).fill(undefined);
  const written = modules.map(() => 0);
  const whole = new Set();
  const put = (module, firstRow) => {
    const own = owners.slice(firstRow, firstRow + modules[module].size);
    owners.fill(module, firstRow, firstRow + modules[module].size);
    return own.length === modules[module].size && own.every((owner) => owner === undefined || owner === module);
  };
  const lift = (module) => owners.forEach((owner, row) => owner === module && (owners[row] = undefined));
  let [applied, portFree] = [0, 0];
  for (const run of [...runs, { loadsBefore: log.length }]) {
    for (; applied < run.loadsBefore; applied++) {
      const { module, firstRow, evicted, moved, start, end, transfer, ...load } = log[applied];
      if (start < portFree || end < start + load.moveCycles) return 'the port does two things at once';
      portFree = end;
      const touched = [
        [module, end],
        ...evicted.map((id) => [id, start]),
        ...moved.map(([id]) => [id, start + load.moveCycles]),
      ];
      if (touched.some(([id, until]) => runs.some((r) => r.module === id && r.end > start && r.start < until))) {
        return 'a running module is written, moved or evicted';
      }
      if (load.moveCycles !== moveCycles * moved.reduce((sum, [id]) => sum + modules[id].size, 0))
        return 'a move has the wrong time';
      for (const victim of evicted) {
        written[victim] = 0;
        whole.delete(victim);
        lift(victim);
      }
      for (const [id] of moved) lift(id);
      if (owners.includes(module) && owners.indexOf(module) !== firstRow) return 'a paused load goes on elsewhere';
      if (![...moved, [module, firstRow]].every(([id, row]) => put(id, row))) return 'two modules overlap';
      written[module] += end - start - load.moveCycles;
      if (transfer && written[module] !== (modules[module].loadCycles ?? written[module]))
        return 'a load has the wrong time';
      if (transfer) whole.add(module);
    }
    if (run.module === undefined) break;
    // The load under way has evicted its victims, but is not logged until it ends.
    const pending = log[applied]?.start < run.start && log[applied].evicted.includes(run.module);
    if (!whole.has(run.module) || pending) return 'a module runs before it is whole';
  }
  return undefined;
}

const cases = [...PLACEMENTS.keys()].flatMap((placement) =>
  [...PREFETCHERS.keys()].map((prefetch) => [placement, prefetch]),
);

test.each(cases)(
  'under %s and %s, what runs is whole, nothing overlaps, and the port does one thing at a time',
  (placement, prefetch) => {
    const settings = fc.record({
      replacement: fc.constantFrom(...REPLACEMENTS.keys()),
      moveCycles: fc.nat(5),
      history: fc.integer({ min: 1, max: 3 }),
      cacheRows: fc.nat(6),
    });
    let issued = 0;
    const holds = (given, own, untimed) => {
      // The first few modules come through the Chimaera memory.
      const modules = given.modules.map((m, id) => ({ ...m, loadCycles: id < untimed ? undefined : m.loadCycles }));
      const trace = { ...given, modules };
      const result = play(trace, { placement, prefetch, ...own });
      expect(breach(trace, result, own.moveCycles)).toBeUndefined();
      const { cycles, configStallCycles, prefetches, log, loadCycles } = result;
      expect(cycles).toBe(configStallCycles + trace.calls.reduce((sum, [, gap, run]) => sum + gap + run, 0));
      expect(loadCycles).toBe(log.reduce((sum, { start, end }) => sum + end - start, 0));
      expect(prefetches.issued).toBeLessThanOrEqual(result.loads);
      expect(prefetches.harmful).toBeLessThanOrEqual(prefetches.issued);
      if (placement === 'fixed') expect(log.filter((load) => load.firstRow !== modules[load.module].at)).toEqual([]);
      issued += prefetches.issued;
    };
    const untimed = fc.constantFrom(0, 0, 2, 9);
    fc.assert(fc.property(traces({ rows: 9, modules: 7, calls: 80, time: 30 }), settings, untimed, holds), {
      seed: 1,
      numRuns: Number(process.env.RFUSIM_RUNS ?? 50),
    });
    expect(issued > 0).toBe(prefetch !== 'none');
  },
);

test('the check sees each kind of breach', () => {
  const trace = {
    rows: 2,
    modules: [0, 1].map(() => ({ size: 2, loadCycles: 5 })),
    calls: [
      [0, 0, 4],
      [1, 0, 4],
    ],
  };
  const spoiled = (change) => {
    const result = play(trace);
    return breach(trace, { ...result, log: [result.log[0], { ...result.log[1], ...change }] }, 0);
  };
  expect(
    [{}, { start: 4, evicted: [] }, { start: 7, end: 12 }, { evicted: [] }, { transfer: undefined }].map(spoiled),
  ).toEqual([
    undefined,
    'the port does two things at once',
    'a running module is written, moved or evicted',
    'two modules overlap',
    'a module runs before it is whole',
  ]);
});
