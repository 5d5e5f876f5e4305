import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generateGraph } from '#src/experiment/comma/generate.js';
import { comma, profileTrace, replay, sweep } from '#src/index.js';
import { sweepCsv } from '#src/report/csv.js';
import { commaHtml } from '#src/report/html/comma.js';
import { rfusim, ROOT, scratchFolder } from '../support/tools.js';

const cwd = scratchFolder();
const at = (name) => join(cwd, name);
const cli = (line) => rfusim(line.split(' '), { cwd });
const written = (name, data) => (writeFileSync(at(name), JSON.stringify(data)), at(name));
const FIXTURE = join(ROOT, 'test/formats/graph.format1.yaml');
const GRAPH = generateGraph(at('g.yaml'), { modules: 40, stages: 5, types: 4, fanOut: 60, deviation: 15 }).graph;

test.each([
  ['optical-flow-unmerged', 236_810],
  ['optical-flow-merged', 85_477],
])('E5: %s takes %i µs', async (name, microseconds) => {
  const { cycles, configStallCycles, loadCycles, config } = await replay(name);
  expect([cycles, configStallCycles, loadCycles, config.core.clockMHz]).toEqual([...Array(3).fill(microseconds), 1]);
});

describe('a plan as a trace', () => {
  const trace = at('plan.yaml');

  test.each([
    { merge: 'none', set: { 'comma.repeats': 4 } },
    {
      merge: 'greedy',
      channelWidth: 2,
      cluster: false,
      gzip: true,
      set: { 'comma.repeats': 3, 'comma.relaxation': 3 },
    },
    { merge: 'dp', device: 'xc4vlx25', set: { 'comma.slotLoad': 'whole-slot' } },
  ])("keeps the port busy for the planner's total, with %o", async (options) => {
    const plan = await comma(GRAPH, { ...options, trace });
    const { loadCycles, configStallCycles, cycles } = await replay(trace);
    expect(plan.reconfigurationUs).toBeGreaterThan(0);
    expect([loadCycles / 100, configStallCycles / 100]).toEqual([plan.reconfigurationUs, plan.reconfigurationUs]);
    expect(cycles - loadCycles).toBe(100 * plan.runUs);
  });

  test("takes the same through the vendor's memory, once the source keeps up", async () => {
    const plan = await comma(GRAPH, { merge: 'none', trace, set: { 'comma.repeats': 2, 'comma.relaxation': 8 } });
    const port = { 'reconfig.memory': 'virtex', 'reconfig.portBits': 32, 'reconfig.portMHz': 100 };
    const set = { ...port, 'reconfig.accounting': 'paper', 'memory.dramCycles': 0, 'memory.l2.hitCycles': 1 };
    const { loadCycles, loads } = await replay(trace, { set });
    expect(loadCycles - 41 * plan.frames).toBeGreaterThanOrEqual(0);
    expect(loadCycles - 41 * plan.frames).toBeLessThan(5 * loads);
    const narrow = await profileTrace(trace, { set: { ...set, 'reconfig.portBits': 8 }, mend: false });
    expect(narrow.loadCycles / loadCycles).toBeCloseTo(4, 1);
  });

  test.each([
    [8, 'greedy', 1],
    [4, 'greedy', 0],
    [4, 'none', 0],
  ])('with %i of 8 slots running, under %s, a prefetch leaves a share of %i', async (size, merge, share) => {
    const modules = Array.from({ length: 2 * size }, (_, id) => ({ id, clbs: 60, epoch: +(id >= size), runUs: 9000 }));
    const plan = await comma(written('two.json', { modules, links: [{ from: 0, to: 1, bits: 8 }] }), { merge, trace });
    const { configStallCycles } = await replay(trace, { set: { 'reconfig.prefetch': 'optimal' } });
    expect([plan.slotLoads, plan.harnessUs > 0]).toEqual([size, merge === 'none']);
    expect(configStallCycles / 100).toBeCloseTo(share * plan.slotUs + plan.harnessUs, 6);
  });

  test('no predictor beats the bound, and awkward names survive', async () => {
    const types = ['a,b', 'a b', '"', '=1', 'é', '1.10', '1.1', '#', 'harness1', '__proto__', 'x'.repeat(99), '-'];
    const modules = types.map((type, id) => ({ id, type, clbs: 60, epoch: id >> 1, runUs: 100 }));
    const plan = await comma(written('names.json', { modules }), { trace, set: { 'comma.repeats': 30 } });
    for (const prefetch of ['markov', 'lmsa-b', 'auto']) {
      const { configStallCycles, bound } = await replay(trace, { set: { 'reconfig.prefetch': prefetch } });
      expect(bound.onDemand.configStallCycles).toBe(41 * plan.frames);
      expect(configStallCycles).toBeGreaterThanOrEqual(bound.optimal.configStallCycles);
    }
  });
});

test('a trace with its own array overrides the settings, and refuses to join modules that overlap', async () => {
  const modules = { a: { size: 2, at: 0 }, b: { size: 2, at: 1 } };
  const own = (array, calls) => written('own.json', { array: { rows: 3, rowCycles: 10, ...array }, modules, calls });
  const [notices, calls] = [[], ['a,0,0', 'b,0,5', 'a,0,5']];
  const options = { set: { 'rfu.rows': 9 }, onNotice: (notice) => notices.push(notice) };
  expect(await replay(own({}, calls), options)).toMatchObject({ cycles: 70, config: { rfu: { rows: 3 } } });
  expect(notices).toEqual(['rfu.rows has no effect on a trace that has its own array']);
  await expect(replay(own({ joinsCalls: true }, calls))).rejects.toThrow('call 2 joins b to a, whose rows it overlaps');
  await expect(replay(own({ rows: 2 }, calls))).rejects.toThrow('module b at 1 needs 3 rows, but array.rows is 2');
  await expect(
    replay(written('bare.json', { array: { rows: 3 }, modules: { a: { size: 1 } }, calls: [] })),
  ).rejects.toThrow('needs a size and an `at`');
  await expect(replay(GRAPH)).rejects.toThrow('this is a graph');
  await expect(replay(written('empty.json', {}))).rejects.toThrow('it is empty; give it modules and calls');
});

test("in a trace's own array, a short module leaves nothing of a long one for its return", async () => {
  const [modules, calls] = [
    { long: { size: 9, at: 0 }, short: { size: 1, at: 0 } },
    ['long,0,1', 'short,0,1', 'long,0,1'],
  ];
  const set = {
    'reconfig.memory': 'virtex',
    'reconfig.accounting': 'paper',
    'reconfig.portMHz': 600,
    'memory.dramCycles': 0,
  };
  const trace = written('remains.json', { array: { rows: 9, rowBits: 1312 }, modules, calls });
  expect(Math.floor((await replay(trace, { set })).loadCycles / 164)).toBe(9 + 1 + 9);
});

test('a graph of format 1 keeps its constraints, and its page draws each route and escapes names', async () => {
  const plan = await comma(FIXTURE);
  expect(plan).toMatchObject({ epochs: 3, periods: 2, runUs: 350, missedLimits: [{ module: 'pack', epoch: 3 }] });
  expect(plan.harnesses.map(({ lastEpoch }) => lastEpoch)).toEqual([2, 3]);
  const html = commaHtml(plan);
  expect(html.match(/<polyline/g)).toHaveLength(plan.harnesses.flatMap(({ routes }) => routes).length);
  expect([html.includes('&#60;rle&#62;'), /<rle>|NaN|undefined/.test(html)]).toEqual([true, false]);
});

test('a sweep takes graphs, and a misfit is a result', async () => {
  const result = await sweep({ workloads: [FIXTURE], vary: { 'comma.channelWidth': [4, 8] }, jobs: 1 });
  const { points } = result;
  expect(sweepCsv(result)).toContain('has 90 CLBs');
  expect(points[0].result.reconfigurationUs).toBe((await comma(FIXTURE)).reconfigurationUs);
  expect(points[1].result.misfit).toContain('has 90 CLBs');
});

test('the commands generate, plan, draw, and name what would serve', () => {
  expect(cli('generate graph --modules 20 --clbs 90 --seed 4 -o a.json').stdout).toContain('20 synthetic modules');
  const { stdout, stderr } = cli(
    'comma a.json --device LX25 --channel-width 2 --merge dp --html a.html --set rfu.rows=3 --json',
  );
  expect(JSON.parse(stdout)).toMatchObject({ format: 1, epochs: 2, device: { slots: 12, slotClbs: 168 } });
  expect(stderr).toBe('rfusim: rfu.rows has no effect on a graph\n');
  expect(readFileSync(at('a.html'), 'utf8')).toContain('slot 11');
  const refused = cli('comma a.json --channel-width 8 --trace no.yaml');
  expect([refused.status, existsSync(at('no.yaml'))]).toEqual([2, false]);
  expect(refused.stderr).toMatch(
    /a.json:\d+:\d+: module m1 has 90 CLBs, .*; --channel-width \d or --device xc4vlx60 would/,
  );
});

test.each([
  [{ channelWidth: 3 }, '--channel-width: comma.channelWidth is 3, but must be one of 2, 4, 8'],
  [{ merge: 'dp', set: { 'comma.merge': 'none' } }, 'both given'],
  [{ gzip: true }, 'add --trace'],
  [{ trace: GRAPH }, 'would replace the input'],
])('%o is refused', async (options, message) => {
  await expect(comma(GRAPH, options)).rejects.toThrow(message);
});
