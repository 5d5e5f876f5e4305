import { spawn as start } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { beforeAll, describe, expect, test } from 'vitest';
import { sweep } from '#src/index.js';
import { timed } from '../support/api.js';
import { buildKernels } from '../support/kernels.js';
import { GCC, lacks, rfusim, ROOT, scratchFolder, spawn } from '../support/tools.js';

const cwd = scratchFolder();
const at = (name) => join(cwd, name);
const MAIN = join(ROOT, 'dist/cli/main.js');
const MODELS = 'C 2C 3C 1 2 N P24_0 P24_1 P12_0 P12_1'.split(' ');
const cli = (line) => rfusim(['sweep', ...line.split(' ')], { cwd });
const pointFiles = (out) =>
  existsSync(at(`${out}/points`)) ? readdirSync(at(`${out}/points`)).filter((f) => f.endsWith('.json')) : [];

/** With DIE set, whatever asks this model for a latency is killed, as by a cluster that has run out of memory. */
const PLUGIN = `export default { latencyModels: {
  fragile: () => (process.env.DIE ? process.kill(process.pid, 'SIGKILL') : 3),
  broken: () => { throw new Error('no idea'); },
  leaving: () => process.exit(0),
} };`;

describe.skipIf(lacks(GCC))('a sweep', () => {
  let options;
  beforeAll(() => {
    options = { workloads: [buildKernels(cwd)], config: 'isca2000-4way', jobs: 2, dir: cwd };
    writeFileSync(at('models.mjs'), PLUGIN);
  });

  test('gives what run gives, in the order of the axes', async () => {
    const vary = { 'core.window': [16, 128], 'rfu.latencyModel': [1], 'compiler.selection': ['profit', 'all'] };
    const { points } = await sweep({ ...options, config: undefined, vary });
    expect(points.map(({ set }) => Object.values(set).join())).toEqual(
      ['16,1', '128,1'].flatMap((pair) => [`${pair},profit`, `${pair},all`]),
    );
    for (const { workload, set, result } of points) {
      expect({ ...result, host: undefined }).toEqual({
        ...(await timed(workload, set, { dir: cwd })),
        host: undefined,
      });
    }
  });

  test('of ten latency models takes one profile and one baseline, and repeats nothing when resumed', async () => {
    const resumable = { ...options, out: at('ten') };
    const first = await sweep({ ...resumable, vary: { 'rfu.latencyModel': MODELS } });
    expect(first.host).toMatchObject({ reused: 0, computed: { profile: 1, baseline: 1, compile: 1, point: 10 } });
    const writtenAt = () => pointFiles('ten').map((file) => statSync(at(`ten/points/${file}`)).mtimeMs);
    const before = writtenAt();
    const wider = await sweep({ ...resumable, vary: { 'rfu.rows': [32, 64], 'rfu.latencyModel': MODELS } });
    expect(wider.host).toMatchObject({ reused: 10, computed: { profile: 0, baseline: 0, compile: 1, point: 10 } });
    expect(writtenAt()).toEqual(expect.arrayContaining(before));
    expect(wider.points.slice(0, 10).map(({ result }) => result)).toEqual(first.points.map(({ result }) => result));
  });

  test('runs again what a changed input, a changed plug-in or damage has made stale', async () => {
    mkdirSync(at('data'));
    const plugin = at('changing.mjs');
    const setLatency = (cycles) =>
      writeFileSync(plugin, `export default { latencyModels: { mine: () => ${cycles} } };`);
    const again = async (more = {}) => {
      const set = { 'rfu.latencyModel': 'mine' };
      const { host, points } = await sweep({
        ...options,
        dir: at('data'),
        out: at('stale'),
        plugins: [plugin],
        set,
        ...more,
      });
      return {
        reused: host.reused,
        output: points[0].result.baseline.stdoutSha256,
        latency: points[0].result.accelerated.rfuops[0].latency,
      };
    };
    setLatency(2);
    const first = await again();
    expect(await again()).toEqual({ ...first, reused: 1 });
    const others = [await again({ stdin: Buffer.from('a') })];
    for (const seed of 'bc') {
      writeFileSync(at('data/seed.txt'), seed);
      others.push(await again());
    }
    expect(others.map(({ reused }) => reused)).toEqual([0, 0, 0]);
    expect(new Set([first, ...others].map(({ output }) => output)).size).toBe(4);
    setLatency(5);
    const last = await again();
    expect(last).toMatchObject({ reused: 0, latency: 5 });

    for (const file of readdirSync(at('stale'), { recursive: true }).map((name) => at(`stale/${name}`))) {
      if (statSync(file).isFile())
        writeFileSync(file, readFileSync(file, 'latin1').replace('"cycles":', '"cycles":1').slice(0, 30_000), 'latin1');
    }
    expect(await again()).toEqual(last);
  });

  test('keeps the points of two input folders side by side', async () => {
    for (const name of ['one', 'two']) {
      mkdirSync(at(name));
      writeFileSync(at(`${name}/seed.txt`), name);
    }
    const reusedIn = async (name) => (await sweep({ ...options, dir: at(name), out: at('both') })).host.reused;
    expect([await reusedIn('one'), await reusedIn('two'), await reusedIn('one')]).toEqual([0, 0, 1]);
  });

  test('with --compile-once keeps one set of RFUOPs that fits every array, and says so', () => {
    const axes = 'kernels.elf --config isca2000-4way --set compiler.selection=all --vary rfu.rows=3,32 --jobs 1';
    const shapes = (line) =>
      JSON.parse(cli(`${line} --json`).stdout).points.map(({ result }) =>
        result.accelerated.rfuops.map((r) => r.expression),
      );
    const [fixed, own] = [shapes(`${axes} --compile-once`), shapes(axes)];
    expect(fixed[1]).toEqual(fixed[0]);
    expect(own[1]).not.toEqual(own[0]);
    expect(cli(`${axes} --compile-once`).stdout).toMatch(/compiled once.*at most 3 rows/);
    expect(cli(axes).stdout).toMatch(/compiled for each point/);
  });

  test('reports failed points, and loses no others', () => {
    const { status, stdout, stderr } = cli(
      'kernels.elf --config isca2000-4way --plugin models.mjs --vary rfu.latencyModel=broken,leaving,fragile --json --jobs 1',
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/broken failed: models.mjs|broken failed: .*no idea/)]);
    expect(JSON.parse(stdout).points).toMatchObject([
      { result: null, error: { status: 2 } },
      { result: null, error: { status: 1 } },
      { result: { baseline: { exitCode: 0 } } },
    ]);
    const limited = cli('kernels.elf crc32 --config isca2000-4way --vary rfu.rows=8,16 --max-instructions 1M');
    expect(limited).toMatchObject({
      status: 3,
      stdout: expect.stringMatching(/kernels.elf +[\d.]+ +[\d.]+\ncrc32 +failed +failed\nGeometric mean +- +-/),
    });
  });

  test('reads an experiment file, whose paths start from its own folder', async () => {
    mkdirSync(at('study'));
    writeFileSync(at('study/in.txt'), 'q');
    writeFileSync(at('study/wide.yaml'), 'extends: isca2000-8way');
    writeFileSync(
      at('study/plan.yaml'),
      'workloads: [{ name: one, program: ../kernels.elf, stdin: in.txt, region: mix }]\nset: { rfu: { rows: 9 } }\nvary: { config: [chimaera, wide.yaml] }',
    );
    const { points } = await sweep({ experiment: at('study/plan.yaml') });
    expect(
      points.map(({ workload, set, result: { config, part } }) => [
        workload,
        set,
        config.core.width,
        config.rfu.rows,
        part,
      ]),
    ).toEqual([
      ['one', { config: 'chimaera' }, 4, 9, { region: 'mix' }],
      ['one', { config: 'wide.yaml' }, 8, 9, { region: 'mix' }],
    ]);
    const { baseline } = await timed(at('kernels.elf'), {}, { stdin: at('study/in.txt'), dir: at('study') });
    expect(points[0].result.baseline.stdoutSha256).toBe(baseline.stdoutSha256);
  });

  test.each([
    ['isca2000-latency', 20],
    ['isca2000-working-set', 7],
  ])('the bundled %s runs', async (experiment, count) => {
    const { points } = await sweep({ ...options, config: undefined, experiment });
    expect(points.filter(({ result }) => result.speedup > 0)).toHaveLength(count);
  });

  test.each([
    ['--vary rfu.rows=8,0', /rfu.rows is 0/],
    ['--vary rfu.row=8', /did you mean rfu.rows/],
    ['--vary rfu.rows=8,,9', /empty value/],
    ['--vary rfu.rows=8,8', /a value twice/],
    ['--vary rfu.rows=8 --vary rfu.rows=9', /varied twice/],
    ['--vary rfu.rows=8,9 --set rfu.rows=3', /--set cannot fix it/],
    ['--vary compiler.maxInputs=2,3 --compile-once', /cannot vary/],
    ['missing.elf', /missing.elf/],
    ['crc32 --region mix', /crc32: --region/],
    ['--partition short', /add --executor slurm/],
    ['--executor cloud', /local or slurm/],
    ['--jobs 0', /from 1/],
    ['--csv no/such.csv', /cannot write/],
    ['--csv kernels.elf', /would replace the input/],
    ['--experiment models.mjs', /models.mjs/],
  ])('%s is refused before any point runs', (flags, message) => {
    expect(cli(`kernels.elf ${flags} --out refused`)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
    expect(pointFiles('refused')).toEqual([]);
  });

  describe('gives identical points', () => {
    const LINE =
      'sweep kernels.elf --plugin models.mjs --config isca2000-4way --vary rfu.rows=8,32 --vary rfu.latencyModel=C,fragile --json';
    const WORDS = LINE.split(' ');
    const pointsOf = ({ stdout, stderr }) => (expect(stdout, stderr).not.toBe(''), JSON.parse(stdout).points);
    let expected;
    beforeAll(() => void (expected = pointsOf(rfusim([...WORDS, '--jobs', '1'], { cwd }))));

    test('on two workers', () => expect(pointsOf(rfusim([...WORDS, '--jobs', '2'], { cwd }))).toEqual(expected));

    test.each([1, 2])('when killed at a random moment and resumed (%i)', async (seed) => {
      const out = `killed${seed}`;
      const child = start(process.execPath, [MAIN, ...WORDS, '--out', out], { cwd, stdio: 'ignore' });
      const exited = once(child, 'exit');
      const random = seedrandom(String(seed));
      const started = () => (seed === 1 ? existsSync(at(out)) : pointFiles(out).length > 0);
      while (child.exitCode === null && !started()) await setTimeout(2);
      await setTimeout(random() * (seed === 1 ? 800 : 40));
      child.kill('SIGKILL');
      await exited;
      const finished = pointFiles(out).length;
      const { points, host } = JSON.parse(rfusim([...WORDS, '--out', out], { cwd }).stdout);
      expect([points, host.reused, host.computed.point]).toEqual([expected, finished, 4 - finished]);
    });

    describe.skipIf(lacks('sbatch', 'slurmd', 'munged'))('under Slurm', () => {
      const onCluster = (flags, env = {}) =>
        spawn(join(ROOT, '.ci/with-slurm'), [process.execPath, MAIN, ...WORDS, '--executor', 'slurm', ...flags], {
          cwd,
          env: { ...process.env, ...env },
        });

      test('in arrays within the limit, from a folder whose name is shell code', () => {
        const run = onCluster(['--out', `a %j '$(touch pwned)' "b"`, '--partition', 'short', '--time', '5']);
        expect([pointsOf(run), run.status, existsSync(at('pwned'))]).toEqual([expected, 0, false]);
      });

      test('after lost tasks are reported and resumed', () => {
        const lossy = onCluster(['--out', 'lossy'], { DIE: '1' });
        expect([lossy.status, lossy.stderr]).toEqual([3, expect.stringMatching(/fragile.*Slurm task was lost/)]);
        expect(pointsOf(lossy).map(({ result }) => result !== null)).toEqual([true, false, true, false]);
        const { points, host } = JSON.parse(onCluster(['--out', 'lossy']).stdout);
        expect([points, host.reused]).toEqual([expected, 2]);
      });

      test('or says why the cluster refused', () => {
        expect(onCluster(['--out', 'no', '--partition', 'long'])).toMatchObject({
          status: 2,
          stderr: expect.stringMatching(/refused.*partition/),
        });
      });
    });
  });
});
