import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { OFFLINE_METHODS } from '#src/floorplan/offline/methods.js';
import { place } from '#src/index.js';
import { area, freeSites, isLegal, RUNS, sizeIn, sum, upTo } from './grid.js';

const volume = (task) => area(task) * (task.end - task.start);
const penalty = (tasks, sites) => sum(tasks.map((task, id) => (sites[id] ? 0 : volume(task))));
const beside = (tasks, sites, { start, end }) =>
  sites.filter((site, id) => site && tasks[id].start < end && start < tasks[id].end);

const plan = (method, { chip, tasks }, keep, effort = 0.002) =>
  OFFLINE_METHODS.get(method).plan({ chip, tasks, effort, random: seedrandom.alea('test') }, keep);

const problems = (side, count, time) =>
  sizeIn({ width: side, height: side }).chain((chip) => {
    const task = fc.tuple(sizeIn(chip), fc.nat(time), fc.oneof(upTo(5), upTo(time)));
    const tasks = fc.array(
      task.map(([size, start, length]) => ({ ...size, start, end: start + length })),
      { minLength: 1, maxLength: count, size: 'max' },
    );
    return fc.record({ chip: fc.constant(chip), tasks });
  });

test.each([...OFFLINE_METHODS.keys()])('under %s nothing overlaps or leaves the chip', (method) => {
  const holds = (problem, keep) => {
    const { chip, tasks } = problem;
    const [sites, first] = [method, 'kamer'].map((own) => plan(own, problem, keep));
    tasks.forEach(({ width, height, start }, id) => {
      expect(isLegal(chip, beside(tasks, sites, { start, end: start + 1 }))).toBe(true);
      if (sites[id]) expect(sites[id]).toMatchObject({ width, height });
      else if (method !== 'kamer' || keep === 100)
        expect(freeSites(chip, beside(tasks, sites, tasks[id]), tasks[id])).toEqual([]);
      if (method === 'ztsa' && first[id]) expect(sites[id]).toEqual(first[id]);
    });
    if (method !== 'sa') expect(penalty(tasks, sites)).toBeLessThanOrEqual(penalty(tasks, first));
  };
  fc.assert(fc.property(problems(7, 25, 40), fc.constantFrom(0, 20, 100), holds), {
    ...RUNS,
    numRuns: RUNS.numRuns / 4,
  });
});

function leastPenalty({ chip, tasks }, sites = []) {
  const task = tasks[sites.length];
  if (task === undefined) return penalty(tasks, sites);
  const choices = [undefined, ...freeSites(chip, beside(tasks, sites, task), task)];
  return Math.min(...choices.map((site) => leastPenalty({ chip, tasks }, [...sites, site])));
}

test('annealing from empty finds the least penalty of small problems', () => {
  const holds = (problem) => {
    expect(penalty(problem.tasks, plan('sa', problem, 0, 0.01))).toBe(leastPenalty(problem));
  };
  fc.assert(fc.property(problems(3, 6, 6), holds), { ...RUNS, numRuns: RUNS.numRuns / 4 });
});

test('KAMER frees a site as its task ends, and its decreasing form drops the small tasks first', () => {
  const tasks = [
    { width: 1, height: 1, start: 0, end: 5 },
    { width: 2, height: 2, start: 4, end: 9 },
    { width: 2, height: 2, start: 5, end: 7 },
  ];
  const accepted = (keep) => plan('kamer', { chip: { width: 2, height: 2 }, tasks }, keep).map(Boolean);
  expect([accepted(100), accepted(50)]).toEqual([
    [true, false, true],
    [false, true, false],
  ]);
});

test("a small effort leaves under 70% of online KAMER's penalty on the paper's class, and the seed decides", async () => {
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => place('small-100', { effort: 0.05, seed })));
  expect(again.placements).toEqual(first.placements);
  expect(other.placements).not.toEqual(first.placements);
  expect(first.onlinePenalty).toBe((await place('small-100', { method: 'kamer' })).penalty);
  expect(first.penalty).toBeLessThan(0.7 * first.onlinePenalty);
});
