import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALLOCATORS } from '#src/floorplan/online/allocators.js';
import { profileTrace, replay } from '#src/index.js';
import { area, isLegal, sizeIn, sum } from '../floorplan/grid.js';
import { scratchFolder } from '../support/tools.js';
import { play, traces } from './play.js';

const path = join(scratchFolder(), 'plane.json');
const COLUMNS = 5;

function written(modules, calls) {
  writeFileSync(path, JSON.stringify({ modules, calls }));
  return path;
}

test.each([...ALLOCATORS.keys()])('under %s, what runs is whole and still, and nothing overlaps', (allocator) => {
  const settings = fc.record({
    prefetch: fc.constantFrom('none', 'markov', 'lmsa-b', 'auto', 'optimal', 'static'),
    replacement: fc.constantFrom('lru', 'random', 'cost-aware'),
    memory: fc.constantFrom('chimaera', 'fixed'),
  });
  const sizes = fc.array(sizeIn({ width: 4, height: 2 }), { minLength: 9, maxLength: 9 });
  let movedCells = 0;
  const holds = (given, shapes, own) => {
    const modules = given.modules.map((m, id) => ({ size: 1, loadCycles: id < 2 ? undefined : m.loadCycles }));
    const trace = { ...given, modules, columns: COLUMNS, shapes: shapes.slice(0, modules.length) };
    const { log, runs, movedRows } = play(trace, { ...own, allocator, moveCycles: 1 });
    const sites = new Map();
    for (const { module, firstRow, evicted, moved, start, moveCycles } of log) {
      for (const victim of evicted) expect(sites.delete(victim)).toBe(true);
      for (const [id, cell] of [...moved, [module, firstRow]])
        sites.set(id, { ...shapes[id], x: cell % COLUMNS, y: Math.floor(cell / COLUMNS) });
      expect(isLegal({ width: COLUMNS, height: trace.rows }, [...sites.values()])).toBe(true);
      expect(moveCycles).toBe(sum(moved.map(([id]) => area(shapes[id]))));
      const touched = [...evicted, ...moved.map(([id]) => id)];
      expect(runs.filter((run) => touched.includes(run.module) && run.start < start && start < run.end)).toEqual([]);
    }
    for (const { module, loadsBefore } of runs) {
      const latest = log
        .slice(0, loadsBefore)
        .findLast((load) => load.module === module || load.evicted.includes(module));
      expect(latest).toMatchObject({ module, transfer: expect.anything() });
    }
    movedCells += movedRows;
  };
  const calls = traces({ rows: 5, modules: 9, calls: 60, time: 30 });
  fc.assert(fc.property(calls, sizes, settings, holds), { seed: 1, numRuns: Number(process.env.RFUSIM_RUNS ?? 30) });
  expect(movedCells > 0).toBe(ALLOCATORS.get(allocator).moves);
});

test('rectangles of one shape miss as rows of one size do', () => {
  const holds = (given, prefetch) => {
    const modules = given.modules.map(({ loadCycles }) => ({ size: 1, loadCycles }));
    const shapes = modules.map(() => ({ width: 2, height: 3 }));
    const plane = play({ ...given, modules, shapes, rows: 3, columns: 2 * given.rows }, { prefetch });
    const { cycles, loads, utilization } = play({ ...given, modules }, { prefetch });
    expect(plane).toMatchObject({ cycles, loads, utilization: expect.closeTo(utilization, 9) });
  };
  const calls = traces({ rows: 4, modules: 7, calls: 60, time: 30 });
  fc.assert(fc.property(calls, fc.constantFrom('none', 'markov'), holds), { seed: 1, numRuns: 30 });
});

test('the profile tells fragmentation from capacity, and books the moves that avoid it', async () => {
  const strip = (width) => ({ width, height: 2, loadCycles: 100 });
  // With b in the middle, d has room only if b moves.
  const calls = [...'abcbdb'].map((name) => [name, 0, 1]);
  const trace = written({ a: strip(1), b: strip(1), c: strip(1), d: strip(2) }, calls);
  const under = (allocator) =>
    profileTrace(trace, { set: { 'rfu.columns': 3, 'rfu.rows': 2, 'reconfig.allocator': allocator } });
  const [still, moving] = [await under('first-fit'), await under('compaction')];
  expect(still.stalls.byCause).toEqual({ firstUse: 400, fragmentation: 100, capacity: 0 });
  expect(still.mend).toMatchObject({ key: 'rfu.rows', to: 4, configStallCycles: 400 });
  expect(moving).toMatchObject({ movedRows: 2, stalls: { byStage: { port: 400, moves: 4 } } });
  expect(moving.modules[3]).toMatchObject({ size: 4, width: 2, height: 2, stallCycles: 104 });
});

test('rectangles as wide as the array load, and are cached, as its rows are', async () => {
  const calls = [...'abcabcab'].map((name) => [name, 5, 5]);
  const under = (module) => replay(written({ a: module, b: module, c: module }, calls), { set: { 'rfu.rows': 8 } });
  const { cycles, configCache } = await under({ size: 4 });
  expect(configCache.hits).toBe(5);
  expect(await under({ width: 32, height: 4 })).toMatchObject({ cycles, configCache });
});

test.each([
  [{ a: { width: 2 } }, {}, /module a has no height/],
  [{ a: { width: 2, height: 2 }, b: { size: 1 } }, {}, /module b has no width; give every module/],
  [{ a: { width: 2, height: 2, size: 4 } }, {}, /module a has a size beside/],
  [{ a: { width: 2, height: 2, at: 0 } }, {}, /remove `at`/],
  [{ a: { width: 33, height: 2 } }, {}, /has width 33, but rfu.columns is 32/],
  [{ a: { width: 2, height: 33 } }, {}, /has height 33, but rfu.rows is 32/],
  [{ a: { width: 2, height: 2 } }, { 'reconfig.placement': 'defragment' }, /set reconfig.allocator/],
])('%j with %j is refused', async (modules, set, message) => {
  await expect(replay(written(modules, []), { set })).rejects.toThrow(message);
});

test('keys that the modules leave without effect get a notice', async () => {
  const set = { 'rfu.columns': 8, 'reconfig.allocator': 'repacking', 'reconfig.moveCycles': 3, 'place.effort': 2 };
  const idleKeys = async (module) => {
    const notices = [];
    await replay(written({ a: module }, []), { set, onNotice: (notice) => notices.push(notice) });
    return Object.keys(set).filter((key) => notices.join().includes(key));
  };
  expect(await idleKeys({ size: 1 })).toEqual(Object.keys(set));
  expect(await idleKeys({ width: 1, height: 1 })).toEqual(['place.effort']);
});
