// An option means the same in every command that takes it, and none is dropped in silence.
import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadBitstream } from '#src/experiment/bitstream/load.js';
import { commaFor } from '#src/experiment/comma/run.js';
import { mapInDetail } from '#src/experiment/map.js';
import { placeInDetail } from '#src/experiment/place/place.js';
import { profileInDetail } from '#src/experiment/stalls/profile.js';
import { profileTraceInDetail } from '#src/experiment/stalls/profile-trace.js';
import { planSweep } from '#src/experiment/sweep/plan.js';
import { sweepInDetail } from '#src/experiment/sweep/sweep.js';
import { comma, compile, InputError, map, place, profileTrace, replay, run, sweep } from '#src/index.js';
import { QUIET } from '../support/api.js';
import { ROOT, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function noticesOf(command, options) {
  const notices = [];
  await command({ ...options, onNotice: (notice) => notices.push(notice) });
  return notices;
}

const tasks = file('tasks.csv', 'width,height,arrival,service\n4,4,0,10\n');
const trace = file('trace.yaml', 'modules: { a: { size: 2, loadCycles: 10 } }\ncalls: [[a, 1_500, "2e1"]]');
const graph = file(
  'graph.yaml',
  'modules: [{ id: a, clbs: 9 }, { id: b, clbs: 9 }]\nlinks: [{ from: a, to: b, bits: 8 }]',
);

describe('an option that a function does not have', () => {
  test.each([
    ['run', 'regoin', 'region', (options) => run('crc32', { ...QUIET, ...options })],
    ['compile', 'explian', 'explain', (options) => compile('crc32', join(folder, 'c.elf'), { ...QUIET, ...options })],
    ['place', 'cell_delay', 'cellDelay', (options) => place(tasks, { ...options, chip: '8x8' })],
    ['sweep', 'job', 'jobs', (options) => sweep({ ...options, workloads: [trace] })],
  ])('is named by %s, with the nearest', async (name, slip, meant, command) => {
    expect(await noticesOf(command, { [slip]: 1, absent: undefined })).toEqual([
      `${name} has no option ${slip}, so it has no effect; did you mean ${meant}?`,
    ]);
  });

  test('is a warning if nobody takes notices, and changes no result', async () => {
    const warning = once(process, 'warning');
    expect((await replay(trace, { region: 'main' })).cycles).toBe(1500 + 10 + 20);
    expect((await warning)[0].message).toBe('rfusim: replay has no option region, so it has no effect');
  });
});

describe('a configuration file', () => {
  test.each([
    ['replay', (options) => replay(trace, options)],
    ['place', (options) => place(tasks, { ...options, chip: '8x8' })],
    ['comma', (options) => comma(graph, options)],
    ['sweep', (options) => planSweep({ ...options, workloads: [trace] })],
  ])('that is blank gets a notice from %s', async (_, command) => {
    const config = file('blank.yaml', '\n');
    expect(await noticesOf(command, { config })).toEqual([`${config} is empty, so every key has its default`]);
    expect(await noticesOf(command, { config: file('bare.yaml', 'format: 1') })).toEqual([]);
  });

  test.each([
    ['run --record', (config, [record]) => run('crc32', { ...QUIET, config, record })],
    ['run --stdout', (config, [stdout]) => run('crc32', { ...QUIET, config, stdout })],
    ['compile', (config, [output]) => compile('crc32', output, { ...QUIET, config })],
    ['bitstream load', (config, outputs) => loadBitstream('unread.bit', { config }, outputs)],
    ['map', (config, outputs) => mapInDetail('crc32', { ...QUIET, config }, outputs)],
    ['profile', (config, outputs) => profileInDetail('crc32', { ...QUIET, config }, {}, outputs)],
    ['profile of a trace', (config, outputs) => profileTraceInDetail(trace, { config }, 0, outputs)],
    ['place', (config, outputs) => placeInDetail(tasks, { config }, outputs)],
    ['comma', (config, outputs) => commaFor(graph, { config }, outputs)],
    [
      'sweep',
      (config, outputs) => sweepInDetail({ workloads: [trace], vary: { config: ['chimaera', config] } }, outputs),
    ],
  ])('that another extends is not replaced by an output of %s', async (_, command) => {
    const base = file('base.yaml', 'seed: 2');
    await expect(command(file('derived.yaml', 'extends: base.yaml'), [base])).rejects.toThrow(
      'would replace the input',
    );
    expect(readFileSync(base, 'utf8')).toBe('seed: 2');
  });
});

describe('a shorthand', () => {
  test('clashes with its key, whether that is dotted or nested', async () => {
    await expect(place(tasks, { chip: '8x8', set: { place: { chip: '9x9' } } })).rejects.toThrow(
      '--chip and --set place.chip are both given; give one',
    );
    await expect(comma(graph, { cluster: false, set: { comma: { cluster: true } } })).rejects.toThrow(
      '--no-cluster and --set comma.cluster are both given; give one',
    );
  });

  test('takes the values that its flag does', async () => {
    expect((await comma(graph, { device: 'LX25' })).config.comma.device).toBe('xc4vlx25');
  });
});

test('a key that is set to undefined is not given', async () => {
  const { meanLoadTime } = await place(tasks, { chip: '8x8', set: { 'reconfig.memory': undefined } });
  expect(meanLoadTime).toBe(16 * 0.001);
});

test.each([
  [{ prefetch: 'static', replacement: 'fifo' }, true, []],
  [{ prefetch: 'static', replacement: 'fifo' }, false, ['reconfig.replacement has']],
  [{ prefetch: 'markov', history: 2 }, undefined, ['reconfig.prefetch, reconfig.history have']],
])('compile names just the keys of %j that it does not read, if tryPrefetches is %s', async (reconfig, tries, keys) => {
  const set = { reconfig, 'compiler.tryPrefetches': tries, 'compiler.passes': [] };
  const notices = await noticesOf((options) => compile('crc32', join(folder, 'crc.elf'), options), { ...QUIET, set });
  expect(notices).toEqual(keys.map((own) => `${own} no effect on compile; set that when the file is run`));
});

describe('in a sweep', () => {
  test('each file of a config axis chooses a memory for itself, in either order', async () => {
    const config = [file('delay.yaml', 'seed: 2'), file('memory.yaml', 'reconfig: { memory: fixed, fixedCycles: 70 }')];
    const options = { workloads: [tasks], set: { 'place.chip': '8x8' }, jobs: 1, out: join(folder, 'points') };
    const loadTimes = async (order) =>
      (await sweep({ ...options, vary: { config: order } })).points.map(({ result }) => result.meanLoadTime);
    expect(await loadTimes(config)).toEqual([0.016, 70]);
    expect(await loadTimes(config.toReversed())).toEqual([70, 0.016]);
  });

  test("a workload's own input comes after --stdin, and before the shell's", async () => {
    const workloads = [{ program: 'crc32', stdin: file('own.txt', 'own') }, 'sad'];
    const inputs = async (options) =>
      (await planSweep({ ...options, workloads, defaultStdin: () => Buffer.from('shell') })).workloads.map(
        ({ stdin }) => String(stdin),
      );
    expect(await inputs({})).toEqual(['own', 'shell']);
    expect(await inputs({ stdin: Buffer.from('flag') })).toEqual(['flag', 'flag']);
  });

  test('a key that is both fixed and varied is named', async () => {
    const experiment = file(
      'plan.yaml',
      'workloads: [trace.yaml]\nset: { rfu: { rows: 4 } }\nvary: { rfu.rows: [8, 9] }',
    );
    expect(await noticesOf(planSweep, { experiment })).toEqual([
      expect.stringMatching(/plan.yaml:3: rfu.rows is varied/),
    ]);
    await expect(sweep({ vary: { 'rfu.rows': [8] }, set: { rfu: { rows: 4 } } })).rejects.toThrow('cannot fix it');
  });

  test('an axis must be a list', () => expect(sweep({ vary: { seed: 2 } })).rejects.toThrow('must have a list'));
});

describe('a trace', () => {
  test("takes a call's numbers in the forms that any other has", async () => {
    expect((await replay(trace)).cycles).toBe(1500 + 10 + 20);
  });

  test('whose calls cannot be looked at is bad input', async () => {
    symlinkSync('loop.csv', join(folder, 'loop.csv'));
    const looped = file('looped.yaml', 'modules: { a: { size: 2 } }\ncalls: loop.csv');
    await expect(replay(looped)).rejects.toThrow(InputError);
    await expect(sweep({ workloads: [looped] })).rejects.toThrow(InputError);
  });

  test('is mended by a shorter load, which shortens reloads too, if that saves more than rows would', async () => {
    // Of three loads, more rows save one, and half the time saves one and a half.
    const turns = file(
      'turns.yaml',
      'modules: { a: { size: 20 }, b: { size: 20 } }\ncalls: [[a, 0, 1], [b, 0, 1], [a, 0, 1]]',
    );
    const { mend } = await profileTrace(turns, { set: { 'reconfig.memory': 'fixed' } });
    expect(mend).toMatchObject({ key: 'reconfig.fixedCycles', removed: 0.5 });
  });
});

describe('map', () => {
  const compiled = join(ROOT, 'test/formats/crc32.format1.elf');

  test('says that a file with RFUOPs is not run', async () => {
    expect(await noticesOf((options) => map(compiled, options), { stdout: join(folder, 'out.txt') })).toEqual([
      expect.stringMatching(/^--stdout has no effect/),
    ]);
  });

  test.each([
    ['either', 3],
    ['needy', null],
  ])("gives the model %s no routed delay for an estimate's latency", async (model, latency) => {
    const models = 'either: (op) => (op.nanoseconds ? 7 : 3), needy: (op) => 7 + 0 * op.nanoseconds';
    const plugins = [file('models.mjs', `export default { latencyModels: { ${models} } };`)];
    const { rfuops } = await map(compiled, { plugins, set: { 'rfu.latencyModel': model } });
    expect(rfuops[0]).toMatchObject({ latency: 7, estimate: { latency } });
  });
});
