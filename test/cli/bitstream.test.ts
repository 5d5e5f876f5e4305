import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { generateBitstream } from '#src/experiment/bitstream/generate.js';
import { loadBitstream } from '#src/experiment/bitstream/load.js';
import { ARCHITECTURES } from '#src/memories/models.js';
import { profileTrace, replay, sweep } from '#src/index.js';
import { bitFile, partial, randomBytes } from '../bitstream/files.js';
import { QUIET, timed } from '../support/api.js';
import { rfusim, ROOT, scratchFolder } from '../support/tools.js';

const cwd = scratchFolder();
const at = (name) => join(cwd, name);
const cli = (line) => rfusim(line.split(' '), { cwd });
const json = (line) => JSON.parse(cli(`${line} --json`).stdout);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

beforeAll(() => {
  generateBitstream(at('b.bit'), { like: 'spi', part: 'xcv50', seed: 2 });
  for (const seed of [1, 2]) writeFileSync(at(`p${seed}.bit`), partial(randomBytes(36 * 404, seed, 0.05)));
  writeFileSync(at('bare.bit'), bitFile('v50', 1, []));
  const bad = readFileSync(at('p1.bit'));
  bad[2000] ^= 1;
  writeFileSync(at('bad.bit'), bad);
});

test('a generated file is described, loaded, compressed and restored', () => {
  expect(json('generate bitstream --like uart --part xcv50 -o a.bit')).toMatchObject({ usedFrames: 1031, ones: 5129 });
  expect(json('bitstream info a.bit')).toMatchObject({
    format: 1,
    part: 'v50',
    frames: 1450,
    frameBytes: 48,
    crcOk: true,
    usedFrames: 1031,
  });
  const load = json('bitstream load a.bit --set reconfig.accounting=paper --html a.html');
  expect(load).toMatchObject({
    memory: 'virtex',
    frames: 1031,
    bits: 1031 * 384,
    cycles: 1031 * 48,
    countedFrames: 1152,
  });
  expect(load.memories.map(({ memory }) => memory)).toEqual([...ARCHITECTURES.keys()]);
  expect(readFileSync(at('a.html'), 'utf8')).toMatch(/arch-iv.*<path d="M/s);
  expect(json('bitstream load a.bit --from a.bit')).toMatchObject({ frames: 0, bits: 0, cycles: 0 });

  const { bytes, ratio } = json('bitstream compress a.bit --from b.bit --codec dv-inter -o a.z');
  expect([bytes, ratio]).toEqual([readFileSync(at('a.z')).length, bytes / readFileSync(at('a.bit')).length]);
  expect(cli('bitstream decompress a.z --from b.bit -o c.bit').status).toBe(0);
  expect(readFileSync(at('c.bit')).equals(readFileSync(at('a.bit')))).toBe(true);
  expect(cli('bitstream reuse a.bit a.bit --piece-bytes 48').stdout).toMatch(/48 +2,112 +51\.2%/);
});

test('a file that fails its CRC is described, with a notice', () => {
  expect(cli('bitstream info bad.bit --json')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('"crcOk": false'),
    stderr: expect.stringContaining('CRC'),
  });
});

test.each([
  ['bitstream load p1.bit --from bad.bit', /bad.bit: it is corrupt: its CRC/],
  ['bitstream load bare.bit', /bare.bit: it writes no frames/],
  ['bitstream load p1.bit --from b.bit', /xc7z010 and b.bit for the xcv50/],
  ['bitstream load p1.bit --set reconfig.memory=arch-iii --set reconfig.portBits=12', /8-bit lanes/],
  ['bitstream compress p1.bit --codec golomb --from p2.bit -o x', /remove --from/],
  ['bitstream compress p1.bit -o p1.bit', /would replace the input/],
  ['bitstream decompress p1.bit -o x', /not a file from rfusim/],
  ['generate bitstream --calls 5 -o x', /--calls is for a trace/],
])('%s is refused', (line, message) => {
  expect(cli(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(at('x'))).toBe(false);
});

test.each([
  [{ like: 'encoder', ones: 100_000 }, /696 frames .* or give another --like$/],
  [{ columns: 1 }, /48 frames .* or give more --columns$/],
  [{ like: 'fpu', part: 'xc2s15' }, /576 frames .* or give a larger --part$/],
])('too many ones with %o get the mend that adds frames', (options, message) =>
  expect(() => generateBitstream(at('x'), options)).toThrow(message),
);

test('a key that a load does not read gets a notice', async () => {
  const notices = [];
  const set = { 'reconfig.memory': 'arch-i', 'reconfig.portBits': 32, 'reconfig.portMHz': 50 };
  const { result } = await loadBitstream(at('p1.bit'), { set, onNotice: (notice) => notices.push(notice) });
  expect([result.portBits, result.microseconds, notices]).toEqual([
    8,
    result.cycles / 50,
    ['reconfig.portBits has no effect on a load through arch-i'],
  ]);
});

test("a load through chimaera has just its frames' bits, the core's clock, and a row in a comparison", async () => {
  const notices = [];
  const set = { 'reconfig.memory': 'chimaera', 'core.clockMHz': 72 };
  const onNotice = (notice) => notices.push(notice);
  const { result } = await loadBitstream(at('p1.bit'), { set, compare: true, onNotice });
  expect(result.memories.at(-1)).toMatchObject({ memory: 'chimaera', bits: 36 * 3232, cycles: 36, microseconds: 0.5 });
  expect(notices).toEqual([]);
});

test.each([
  ['ram', 'p1.bit', true],
  ['dma', undefined, true],
  ['va', undefined, true],
  ['ram', 'b.bit', false],
  ['virtex', 'p1.bit', false],
])('accounting under %s, for the file %s, gets a notice just if it changes nothing', async (memory, file, isIdle) => {
  const modules = { a: { size: 1, bitstream: file } };
  writeFileSync(at('one.json'), JSON.stringify({ modules, calls: [['a', 0, 0]] }));
  const commands = [
    (options) => replay(at('one.json'), options).then(({ cycles }) => cycles),
    ...(file ? [(options) => loadBitstream(at(file), options).then(({ result }) => result.cycles)] : []),
  ];
  for (const command of commands) {
    const notices = [];
    const under = (accounting, onNotice) =>
      command({ set: { 'reconfig.memory': memory, 'reconfig.accounting': accounting }, onNotice });
    const isSame = (await under('full')) === (await under('paper', (notice) => notices.push(notice)));
    const isNoted = notices.some((notice) => notice.startsWith('reconfig.accounting has no effect'));
    expect([isSame, isNoted]).toEqual([isIdle, isIdle]);
  }
});

describe('a trace', () => {
  function trace(name, modules) {
    const calls = ['a', 'b', 'a', 'b'].map((module) => ({ module, gap: 0, cycles: 0 }));
    writeFileSync(at(name), JSON.stringify({ modules, calls }));
    return at(name);
  }
  const files = (b = 'p2.bit') => ({ a: { size: 1, bitstream: 'p1.bit' }, b: { size: 1, bitstream: b } });

  test.each(['virtex', 'arch-i', 'arch-iv', 'acs'])(
    'of files spends in the port of %s what the loads take by themselves',
    async (memory) => {
      const set = { 'rfu.rows': 1, 'reconfig.memory': memory, 'reconfig.portMHz': 600 };
      const loads = [['p1.bit'], ['p2.bit', 'p1.bit'], ['p1.bit', 'p2.bit'], ['p2.bit', 'p1.bit']].map(([file, from]) =>
        loadBitstream(at(file), { set, from: from && at(from) }),
      );
      const { stalls } = await profileTrace(trace('t.json', files()), { set });
      expect(stalls.byStage.port).toBe(sum((await Promise.all(loads)).map(({ result }) => result.cycles)));
    },
  );

  describe('of files that overlap in part', () => {
    const options = { set: { 'rfu.rows': 1, 'reconfig.memory': 'virtex', 'reconfig.portMHz': 600 } };
    /** A run of `frames`, with its header and its flush frame. */
    const runCycles = (frames) => 23 + 404 * (frames + 1);
    beforeAll(() => {
      const wide = Buffer.from(randomBytes(72 * 404, 3, 0.05));
      const narrow = Buffer.from(wide.subarray(36 * 404));
      narrow[0] ^= 1;
      writeFileSync(at('wide.bit'), partial(wide, 2));
      writeFileSync(at('narrow.bit'), partial(narrow, 3));
    });
    const overlapping = { a: { size: 1, bitstream: 'wide.bit' }, b: { size: 1, bitstream: 'narrow.bit' } };

    test('compares their frames by address, and says so', async () => {
      const notices = [];
      const onNotice = (notice) => notices.push(notice);
      const { stalls } = await profileTrace(trace('w.json', overlapping), { ...options, onNotice });
      expect(stalls.byStage.port).toBe(runCycles(72) + 3 * runCycles(1));
      expect(notices).toContainEqual(expect.stringMatching(/wide.bit and .*narrow.bit overlap in part/));
    });

    test('loses the frames of a module whose rows go to one with loadCycles', async () => {
      const modules = { a: overlapping.a, b: { size: 1, loadCycles: 0 }, c: overlapping.b };
      const { stalls } = await profileTrace(trace('w.json', modules), options);
      expect(stalls.byStage.port).toBe(2 * runCycles(72));
    });
  });

  test('of sizes has seeded, synthetic rows, and says so', async () => {
    const notices = [];
    const cycles = async (seed) =>
      (
        await replay(trace('s.json', { a: { size: 20 }, b: { size: 20 } }), {
          set: { seed, 'reconfig.memory': 'arch-i' },
          onNotice: (notice) => notices.push(notice),
        })
      ).cycles;
    expect([(await cycles(1)) === (await cycles(1)), (await cycles(1)) === (await cycles(2))]).toEqual([true, false]);
    expect([...new Set(notices)]).toEqual([expect.stringContaining('synthetic rows')]);
  });

  test('names the module whose file is wrong', async () => {
    await expect(replay(trace('u.json', files('b.bit')))).rejects.toThrow(/u.json:1:\d+: .*for the xcv50/);
    await expect(replay(trace('u.json', files('none.bit')))).rejects.toThrow(/u.json:1:\d+: .*none.bit: cannot read/);
    await expect(replay(trace('u.json', { ...files(), b: { size: 1 } }))).rejects.toThrow(/module b has only a size/);
  });

  test('is swept again when one of its files changes', async () => {
    const options = {
      workloads: [trace('v.json', files('q.bit'))],
      set: { 'rfu.rows': 1, 'reconfig.memory': 'virtex' },
      out: at('out'),
      jobs: 1,
    };
    const cycles = [];
    for (const name of ['p2.bit', 'p1.bit']) {
      writeFileSync(at('q.bit'), readFileSync(at(name)));
      cycles.push((await sweep(options)).points[0].result.cycles);
    }
    expect(cycles[1]).toBeLessThan(cycles[0] / 3);
  });
});

describe('a program', () => {
  const fixture = (name) => join(ROOT, 'test/formats', name);

  test('loads its routed rows: under virtex, 210 bytes of each at 66 MHz', async () => {
    const { accelerated } = await timed('crc32', {
      'reconfig.memory': 'virtex',
      'reconfig.accounting': 'paper',
      'compiler.selection': 'all',
    });
    const portCycles = sum(accelerated.rfuops.map(({ rows, loads }) => (loads * rows * 210 * 600) / 66));
    expect(accelerated.loadCycles - portCycles).toBeGreaterThan(0);
    expect(accelerated.loadCycles - portCycles).toBeLessThan(250 * accelerated.loads);
  });

  test('with estimated mappings has no bits, and says so', async () => {
    const message = /needs configuration bits, and with rfu.mapping=estimate there are none/;
    await expect(timed('crc32', { 'reconfig.memory': 'acs', 'rfu.mapping': 'estimate' })).rejects.toThrow(message);
    await expect(timed(fixture('crc32.format1.elf'), { 'reconfig.codec': 'dv' })).rejects.toThrow(message);
    await expect(
      sweep({ ...QUIET, workloads: ['crc32'], config: 'isca2000-4way', vary: { 'reconfig.memory': ['fixed', 'va'] } }),
    ).rejects.toThrow(message);
  });
});
