import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generateTasks } from '#src/experiment/place/generate.js';
import { placeInDetail } from '#src/experiment/place/place.js';
import { ALLOCATORS } from '#src/floorplan/online/allocators.js';
import { place, replay } from '#src/index.js';
import { MEMORY_MODELS } from '#src/memories/models.js';
import { scratchFolder } from '../support/tools.js';
import { area, freeSites, isLegal, range, RUNS, sizeIn, sum, upTo } from './grid.js';

const folder = scratchFolder();

function run(chip, rows, options) {
  const path = join(folder, 'tasks.csv');
  writeFileSync(path, ['width,height,arrival,service', ...rows].join('\n'));
  return placeInDetail(path, { chip, ...options }, []);
}

const task = fc.tuple(sizeIn({ width: 5, height: 5 }), fc.nat(60), upTo(200));
const problems = fc.record({
  chip: fc.record({ width: fc.integer({ min: 5, max: 11 }), height: fc.integer({ min: 5, max: 11 }) }),
  tasks: fc.array(
    task.map(([size, arrival, service]) => ({ ...size, arrival, service })),
    { minLength: 1, maxLength: 25, size: 'max' },
  ),
  cellDelay: fc.constantFrom(0, 0.25, 1, 3),
  lookahead: upTo(2),
  rotate: fc.boolean(),
});
const FEWER = { ...RUNS, numRuns: RUNS.numRuns / 8 };

const runProblem = ({ chip, tasks, rotate, ...options }, method) =>
  run(
    `${chip.width}x${chip.height}`,
    tasks.map((own) => [own.width, own.height, own.arrival, own.service]),
    { ...options, method, set: { 'place.rotate': rotate } },
  );

test.each([...ALLOCATORS.keys()])(
  'under %s nothing overlaps or leaves the chip, the port writes one task at a time, and each gets its service',
  async (method) => {
    let moves = 0;
    const holds = async (problem) => {
      const { chip, tasks, cellDelay, rotate } = problem;
      const { result, schedule } = await runProblem(problem, method);
      const { stays } = schedule;
      stays.forEach(({ site, from, ready }, index) => {
        const present = stays.filter((own) => own.from <= from && from < own.to);
        expect(
          isLegal(
            chip,
            present.map((own) => own.site),
          ),
        ).toBe(true);
        expect(ready - from).toBe(cellDelay * area(site));
        expect(from).toBeGreaterThanOrEqual(stays[index - 1]?.ready ?? 0);
      });
      let previous = 0;
      const responses = [...tasks.entries()]
        .sort(([, a], [, b]) => a.arrival - b.arrival)
        .map(([id, { width, height, arrival, service }]) => {
          const own = stays.filter((stay) => stay.task === id);
          expect(sum(own.map(({ ready, to }) => to - ready))).toBe(service);
          expect(own[0].from).toBeGreaterThanOrEqual(Math.max(arrival, previous));
          previous = own[0].from;
          own.slice(1).forEach(({ from }, index) => expect(from).toBeGreaterThanOrEqual(own[index].to));
          const shapes = [...new Set(own.map(({ site }) => `${site.width} ${site.height}`))];
          expect([[`${width} ${height}`], rotate && [`${height} ${width}`]]).toContainEqual(shapes);
          return own.at(-1).to - arrival;
        });
      const { meanQueueDelay, meanAllocationDelay, meanLoadTime, meanExecutionDelay, meanService } = result;
      expect(result.meanResponseTime).toBeCloseTo(sum(responses) / tasks.length, 9);
      expect(meanQueueDelay + meanAllocationDelay + meanLoadTime + meanExecutionDelay + meanService).toBeCloseTo(
        result.meanResponseTime,
        9,
      );
      moves += result.moves;
    };
    await fc.assert(fc.asyncProperty(problems, holds), FEWER);
    expect(moves > 10).toBe(ALLOCATORS.get(method).moves);
  },
);

test('first fit has the delays of a plain model with no events', async () => {
  const holds = async (problem) => {
    const { chip, tasks, cellDelay } = problem;
    const started = [];
    let [start, portFree, delays] = [0, 0, 0];
    for (const own of tasks.toSorted((a, b) => a.arrival - b.arrival)) {
      const atHead = Math.max(own.arrival, start);
      const siteAt = (time) =>
        freeSites(
          chip,
          started.filter(({ end }) => end > time),
          own,
        )[0];
      const earliest = Math.max(atHead, portFree);
      start = [earliest, ...started.map(({ end }) => end).filter((end) => end > earliest)]
        .sort((a, b) => a - b)
        .find(siteAt);
      portFree = start + cellDelay * area(own);
      started.push({ ...siteAt(start), end: portFree + own.service });
      delays += start - atHead;
    }
    const { result } = await runProblem({ ...problem, rotate: false }, 'first-fit');
    const span = Math.max(...started.map(({ end }) => end)) - Math.min(...tasks.map(({ arrival }) => arrival));
    expect(result.meanAllocationDelay).toBeCloseTo(delays / tasks.length, 9);
    expect(result.utilization).toBeCloseTo(sum(tasks.map((own) => area(own) * own.service)) / area(chip) / span, 9);
  };
  await fc.assert(fc.asyncProperty(problems, holds), FEWER);
});

test('the newcomer is loaded first, and a task in its way is suspended until its own move ends', async () => {
  // The first task leaves a gap on each side of the second.
  const rows = ['1,1,0,2', '1,1,0,100', '2,1,10,5'];
  const { result, schedule } = await run('3x1', rows, { method: 'compaction', cellDelay: 1 });
  expect(schedule.stays.map(({ task: id, site, from, ready, to }) => [id, site.x, from, ready, to])).toEqual([
    [0, 0, 0, 1, 3],
    [1, 1, 1, 2, 10],
    [2, 0, 10, 12, 17],
    [1, 2, 12, 13, 105],
  ]);
  expect(result).toMatchObject({ meanAllocationDelay: 1 / 3, meanExecutionDelay: 1, moves: 1, movedCells: 1 });
});

test.each([...MEMORY_MODELS.keys()])('a load through the %s memory takes as long as in a replay', async (memory) => {
  const set = { 'reconfig.memory': memory };
  const { result } = await run('16x16', ['10,9,0,5'], { set });
  const trace = join(folder, 'rows.json');
  writeFileSync(trace, JSON.stringify({ modules: { only: { size: 3 } }, calls: [['only', 0, 5]] }));
  const { cycles, configStallCycles } = await replay(trace, { set: { ...set, 'rfu.rows': 8 } });
  expect(result).toMatchObject({ meanLoadTime: configStallCycles, makespan: cycles });
  expect(result.config.place.cellDelay).toBeNull();
});

test('moves go through the memory too', async () => {
  const rows = range(40).map((i) => [1 + ((7 * i) % 5), 1 + ((3 * i) % 4), i, 50 + ((37 * i) % 90)]);
  const { result } = await run('8x8', rows, { set: { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 2 } });
  expect(result.moves).toBeGreaterThan(0);
  expect(result.portUtilization * result.makespan).toBeCloseTo(2 * (40 + result.moves), 9);
});

test('on the saturated chip repacking cuts the allocation delay by a fifth, and loses once loads are slow', async () => {
  const path = join(folder, 'saturated.csv');
  generateTasks(path, { like: 'saturated', tasks: 2000 });
  const ratio = async (cellDelay) => {
    const delay = async (method) => (await place(path, { chip: '64x64', method, cellDelay })).meanAllocationDelay;
    return (await delay('repacking')) / (await delay('first-fit'));
  };
  expect(await ratio(0.001)).toBeLessThan(0.8);
  expect(await ratio(0.15)).toBeGreaterThan(1);
});
