import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { generateTrace } from '#src/experiment/trace/generate.js';
import { profileTrace, replay, sweep } from '#src/index.js';
import { timed } from '../support/api.js';
import { rfusim, ROOT, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
const MODULES = 'modules:\n  dct: { size: 4, at: 0, loadCycles: 4000 }\n  sad: { size: 2, at: 2, loadCycles: 2000 }\n';
const CALLS = 'module,gap,cycles\ndct,1000,50\nsad,500,20\ndct,3000,50\n';
write('calls.csv', CALLS);
const TRACE = write('trace.yaml', `${MODULES}calls: calls.csv\n`);
const FIXED = { 'reconfig.placement': 'fixed' };
const sum = (values) => values.reduce((a, b) => a + b, 0);

describe('replay', () => {
  test('adds gaps, run times and loads', async () => {
    expect(await replay(TRACE)).toMatchObject({ cycles: 4620 + 6000, configStallCycles: 6000, loads: 2, calls: 3 });
    expect(await replay(TRACE, { set: FIXED })).toMatchObject({ configStallCycles: 10_000, loads: 3 });
  });

  test('gives a share of the gain, and says when optimal is no bound', async () => {
    const notices = [];
    const best = (placement) =>
      replay(TRACE, {
        set: { 'reconfig.placement': placement, 'reconfig.prefetch': 'optimal' },
        onNotice: (n) => notices.push(n),
      });
    expect((await best('fixed')).bound).toEqual({
      onDemand: { cycles: 14_620, configStallCycles: 10_000 },
      optimal: { cycles: 10_120, configStallCycles: 3000 + 1500 + 1000 },
      exact: true,
      share: 1,
    });
    expect(notices).toEqual([]);
    expect((await best('relocate')).bound.exact).toBe(false);
    expect(notices).toEqual([expect.stringContaining('clairvoyant heuristic')]);
  });

  test('takes calls inline in three forms, and JSON', async () => {
    const calls = [['dct', 1000, 50], { cycles: 20, gap: 500, module: 'sad' }, 'dct, 3000, 50'];
    const modules = { dct: { size: 4, loadCycles: 4000 }, sad: { size: 2, loadCycles: 2000 } };
    expect((await replay(write('inline.json', JSON.stringify({ modules, calls })))).cycles).toBe(10_620);
  });

  test('takes numbers in quotes, and a name in another case or Unicode form if only one module is like it', async () => {
    const modules = {
      größe: { size: '1', loadCycles: '10' },
      ab: { size: 1, loadCycles: 200 },
      AB: { size: 1, loadCycles: 3000 },
    };
    const replayed = (calls) =>
      replay(write('loose.json', JSON.stringify({ clockMHz: '50', synthetic: 'No', modules, calls })));
    write('loose.csv', `${'GRÖßE'.normalize('NFD')},0,0\nAB,0,0\n`);
    expect(await replayed('.\\loose.csv')).toMatchObject({
      cycles: 3010,
      synthetic: false,
      config: { core: { clockMHz: 50 } },
    });
    expect(
      (
        await replayed([
          ['Größe', 0, 0],
          ['ab', 0, 0],
        ])
      ).cycles,
    ).toBe(210);
    await expect(replayed([['Ab', 0, 0]])).rejects.toThrow(/must name a module/);
  });

  test("times a module without loadCycles through the memory, at the trace's own clock", async () => {
    const path = write(
      'sized.yaml',
      'clockMHz: 200\nmodules: { a: { size: 3 }, b: { size: 3 } }\ncalls: [[a, 0, 0], [b, 0, 0], [a, 0, 0]]\n',
    );
    expect((await replay(path, { set: { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 7 } })).cycles).toBe(14);
    // The port takes 10 host cycles for a row, and the last load comes from the configuration cache.
    const { modules, configCache } = await replay(path, { set: { 'rfu.rows': 3, 'reconfig.portMHz': 20 } });
    const once = (await replay(path, { set: { 'reconfig.portMHz': 20 } })).modules[0].stallCycles;
    expect([configCache.hits, modules[0].stallCycles - once]).toEqual([1, 30]);
  });

  test('stays exact far past 2^32 cycles, also where it keeps the calls in memory', async () => {
    const path = write('long.yaml', `${MODULES}calls: [[dct, 70000, 1], [sad, 1000000000000001, 5000000000]]\n`);
    expect((await replay(path, { set: { 'reconfig.prefetch': 'optimal' } })).cycles).toBe(1_000_005_000_070_002);
  });

  test.each([
    [
      `${MODULES}calls: [[dct, 1, 1],\n  [dtc, 1, 1]]`,
      '',
      /bad.yaml:5:4: the call's module is "dtc", but must name a module/,
    ],
    [`${MODULES}calls:\n  - { module: dct, gap: -1, cycles: 1 }`, '', /bad.yaml:5:20: the call's gap is -1/],
    [`${MODULES}calls: [[dct, 1]]`, '', /bad.yaml:4:9: a call must be/],
    [`${MODULES}calls: wrong.csv`, '', /wrong.csv:5:1: the module column has "sadd", .* did you mean sad\?/],
    [`${MODULES}calls: none.csv`, '', /none.csv: cannot read: no such file/],
    [`${MODULES}calls: calls.csv`, '--set rfu.rows=3', /bad.yaml:2:10: module dct has size 4, but rfu.rows is 3/],
    [
      'modules: { a: { size: 2, at: 31 } }\ncalls: []',
      '--set reconfig.placement=fixed',
      /:1:26: module a at 31 needs 33 rows/,
    ],
    [
      'modules: { a: { size: 2, at: 0 }, b: { size: 1 } }\ncalls: []',
      '--set reconfig.placement=fixed',
      /module b has no `at`/,
    ],
    [
      'modules: { a: { size: 1, loadCycles: soon } }\ncalls: []',
      '',
      /:1:26: modules.a.loadCycles must be a whole number/,
    ],
    ['modules: { a: { sise: 1 } }\ncalls: []', '', /unknown key sise; did you mean size\?/],
    [`${MODULES}calls: calls.csv`, '--set reconfig.prefetch=pap', /pap is a compiler pass, and needs a program/],
  ])('refuses %j %s', async (text, flags, message) => {
    write('wrong.csv', `${CALLS}sadd,1,1\n`);
    const set = Object.fromEntries([...flags.matchAll(/--set (\S+)=(\S+)/g)].map((match) => match.slice(1)));
    const refusal = { name: 'InputError', message: expect.stringMatching(message) };
    await expect(replay(write('bad.yaml', text), { set })).rejects.toMatchObject(refusal);
  });

  test('names the keys that do nothing on a trace', async () => {
    const notices = [];
    await replay(TRACE, {
      set: { 'core.width': 2, 'reconfig.memory': 'ideal', 'rfu.rows': 8 },
      onNotice: (n) => notices.push(n),
    });
    expect(notices).toEqual([
      'core.width has no effect on a trace',
      'reconfig.memory has no effect on a trace whose modules all have loadCycles',
    ]);
  });
});

describe('a recording', () => {
  const SET = { 'compiler.selection': 'all', 'reconfig.memory': 'fixed' };

  test("replays to the run's own cycles and loads", async () => {
    const record = join(folder, 'stages.yaml');
    const { accelerated } = await timed('stages', SET, { record });
    const replayed = await replay(record, { set: { 'reconfig.memory': 'fixed' } });
    expect(replayed.cycles).toBe(accelerated.cycles);
    expect(replayed.modules.map(({ size, calls, loads }) => [size, calls, loads])).toEqual(
      accelerated.rfuops.map((r) => [r.rows, r.executions, r.loads]),
    );
  });

  test('of a region holds its calls alone', async () => {
    const record = join(folder, 'region.json');
    const { accelerated } = await timed('stages', SET, { record, gzip: true, region: 'encipher' });
    const { calls, cycles } = await replay(record, { set: { 'reconfig.memory': 'ideal' } });
    expect(calls).toBe(sum(accelerated.rfuops.map(({ executions }) => executions)));
    expect(cycles).toBeLessThanOrEqual(accelerated.cycles);
  });

  test('is not left behind by a run that fails', async () => {
    await expect(timed('stages', SET, { record: join(folder, 'cut.yaml'), maxInstructions: 1000 })).rejects.toThrow(
      'limit',
    );
    expect(['cut.yaml', 'cut.calls.csv'].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });
});

describe('the generator', () => {
  test.each(['h264', 'gzip'])('made the bundled %s-like trace, which says that it is synthetic', async (like) => {
    const { callsFile } = generateTrace(join(folder, `${like}.yaml`), { like, calls: 30_000 });
    expect(
      readFileSync(callsFile).equals(gunzipSync(readFileSync(join(ROOT, `traces/${like}-like.calls.csv.gz`)))),
    ).toBe(true);
    const { synthetic, modules } = await replay(`${like}-like`);
    expect([synthetic, modules.filter(({ calls }) => calls > 0).length]).toEqual([true, 15]);
  });

  test('auto leaves less than each published predictor on new seeds, and never more than no prefetching', async () => {
    const policies = ['auto', 'markov', 'markov-cost', 'lmsa', 'lmsa-cost', 'lmsa-a', 'lmsa-b'];
    const totals = policies.map(() => 0);
    for (const [seed, like] of ['h264', 'gzip', 'random', 'h264', 'gzip', 'random'].entries()) {
      const { trace } = generateTrace(join(folder, 'seeded.yaml'), { like, seed: 900 + seed, calls: 5000 });
      const machine = {
        'rfu.rows': 4 + (seed % 3) * 2,
        'reconfig.placement': ['relocate', 'fixed', 'defragment', 'single-context'][seed % 4],
      };
      const stalls = async (prefetch) =>
        (await replay(trace, { set: { ...machine, 'reconfig.prefetch': prefetch }, bound: false })).configStallCycles;
      const onDemand = await stalls('none');
      for (const [index, policy] of policies.entries()) totals[index] += (await stalls(policy)) / onDemand;
      expect(await stalls('auto')).toBeLessThan(1.02 * onDemand);
    }
    expect(totals[0]).toBeLessThan(Math.min(...totals.slice(1)));
  });
});

describe('other commands', () => {
  const SET = { 'rfu.rows': 6, 'reconfig.placement': 'defragment', 'reconfig.moveCycles': 40 };

  test('profile books each stall once in each table, and its miss curve gives the loads under defragmentation', async () => {
    const { stalls, configStallCycles } = await profileTrace('gzip-like', {
      set: { ...SET, 'reconfig.prefetch': 'markov' },
    });
    expect(Object.values(stalls).map((table) => sum(Object.values(table)))).toEqual(
      [0, 1, 2, 3].map(() => configStallCycles),
    );
    for (const cause of ['latePrefetch', 'harmfulPrefetch', 'defragmentation'])
      expect(stalls.byCause[cause]).toBeGreaterThan(0);
    const { missCurve, loads, mend } = await profileTrace('gzip-like', { set: SET });
    expect(missCurve.find(({ rows }) => rows === 6).loads).toBe(loads);
    expect(mend.cycles).toBe((await replay('gzip-like', { set: { ...SET, [mend.key]: mend.to } })).cycles);
  });

  test("a sweep's points are replays, and are run again when the calls change", async () => {
    write('own.csv', CALLS);
    const workloads = [write('own.yaml', `${MODULES}calls: own.csv\n`)];
    const options = {
      workloads,
      set: FIXED,
      vary: { 'reconfig.prefetch': ['none', 'lmsa', 'optimal'] },
      out: join(folder, 'out'),
      jobs: 1,
    };
    const { points, host } = await sweep(options);
    for (const { set, result } of points)
      expect(await replay(workloads[0], { set: { ...FIXED, ...set } })).toEqual({ ...result, host: expect.anything() });
    expect(host.computed.bound).toBe(1);
    expect((await sweep(options)).host.reused).toBe(3);
    write('own.csv', CALLS.replace('500', '600'));
    expect((await sweep(options)).host.reused).toBe(0);
  });

  test('a sweep of a program and a trace writes its table, CSV and HTML', () => {
    const [csv, html] = ['both.csv', 'both.html'].map((name) => join(folder, name));
    const { status, stdout } = rfusim([
      'sweep',
      'crc32',
      TRACE,
      '--vary',
      'reconfig.prefetch=none,optimal',
      '--csv',
      csv,
      '--html',
      html,
    ]);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/Gain +Useful +Late +Wasted +Harmful[^]*optimal\*[^]*clairvoyant heuristic/),
    ]);
    const rows = parse(readFileSync(csv), { columns: true });
    expect(rows.map((row) => [row.speedup !== '', row['bound.share']])).toEqual([
      [true, ''],
      [true, '1'],
      [false, ''],
      [false, '1'],
    ]);
    expect(readFileSync(html, 'utf8')).toContain('Prefetch policies');
  });

  test.each([
    [['run', TRACE], /this is a trace/],
    [['profile', TRACE, '--region', 'f'], /--region is for a program/],
    [['profile', TRACE, '--html', join(folder, 'calls.csv')], /would replace the input/],
    [['sweep', TRACE, '--vary', 'reconfig.prefetch=none,static'], /needs a program/],
    [['run', 'crc32', '--record', 'calls.csv'], /YAML or JSON/],
    [['generate', 'trace', '--like', 'mpeg', '-o', join(folder, 'x.yaml')], /h264, gzip, random/],
  ])('%j is refused', (words, message) => {
    expect(rfusim(words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});

describe('edges', () => {
  const written = (text) => (writeFileSync(join(folder, 'edge.yaml'), text), join(folder, 'edge.yaml'));

  test('an inline call names a module as it is spelled', async () => {
    const modules = 'modules: {1.10: {size: 1, loadCycles: 20}, 1.1: {size: 1, loadCycles: 30}}';
    const path = written(`${modules}\ncalls: [[1.10, 1, 1], {module: 1.10, gap: 1, cycles: 1}]`);
    expect((await replay(path)).configStallCycles).toBe(20);
  });

  test('a mend stays within the largest array', async () => {
    const modules = 'modules: {a: {size: 40000, loadCycles: 100}, b: {size: 40000, loadCycles: 100}}';
    const path = written(`${modules}\ncalls: [[a, 1, 1], [b, 1, 1], [a, 1, 1]]`);
    expect((await profileTrace(path, { set: { 'rfu.rows': 65536 } })).mend).toBeNull();
  });

  test.each([50, 500])('optimal still gains when a row takes %i cycles to move', async (moveCycles) => {
    const set = {
      'reconfig.placement': 'defragment',
      'reconfig.moveCycles': moveCycles,
      'reconfig.prefetch': 'optimal',
    };
    const { bound } = await replay('phases-recorded', { set });
    expect(bound.optimal.configStallCycles).toBeLessThan(bound.onDemand.configStallCycles / 2);
  });
});
