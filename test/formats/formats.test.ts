// These files are what users of a release hold. They must always open, so add to them and never regenerate them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { restore } from '#src/bitstream/archive.js';
import { parseBitFile } from '#src/bitstream/file/read.js';
import { setUp } from '#src/experiment/setup.js';
import { replay, sweep } from '#src/index.js';
import index from '../../bench/workloads/index.json';
import { timed } from '../support/api.js';
import { execute } from '../support/execute.js';
import { ROOT, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
const fixture = (name) => join(ROOT, 'test/formats', name);

test('a rewritten ELF of format 1 runs, and has its RFUOPs and its original', async () => {
  expect(execute(fixture('crc32.format1.elf')).stdout).toBe(index.workloads.crc32.stdout);
  const { baseline, accelerated } = await timed(fixture('crc32.format1.elf'));
  expect(accelerated.rfuops).toHaveLength(2);
  expect(accelerated.instructions).toBeLessThan(0.7 * baseline.instructions);
});

test('a rewritten ELF of format 1 keeps its estimates', async () => {
  const { config, accelerated } = await timed(fixture('crc32.format1.elf'));
  expect([config.rfu.mapping, accelerated.rfuops.every(({ rows, replaced }) => rows === replaced)]).toEqual([
    'estimate',
    true,
  ]);
});

test('a rewritten ELF of format 2 has bits that still compute its hand-written, shared and table RFUOPs', async () => {
  const { accelerated } = await timed(fixture('des-rfu.format2.elf'), {}, { checkArray: true });
  expect(execute(fixture('des-rfu.format2.elf')).stdout).toBe(index.workloads.des.stdout);
  expect(accelerated.rfuops.filter(({ handWritten, executions }) => handWritten && executions > 0)).toHaveLength(9);
  expect(accelerated.rfuops.some(({ sharesWith }) => sharesWith !== undefined)).toBe(true);
});

test('a configuration of format 1 keeps every value', async () => {
  const path = fixture('config.format1.yaml');
  expect((await setUp({ config: path })).config).toMatchObject(parse(readFileSync(path, 'utf8')));
});

test('an empty configuration gives the defaults, and says so', async () => {
  const [config, notices] = [join(scratch, 'empty.yaml'), []];
  writeFileSync(config, '');
  expect((await setUp({ config, onNotice: (notice) => notices.push(notice) })).config.core.width).toBe(4);
  expect(notices).toEqual([expect.stringMatching(/empty.yaml is empty/)]);
});

test('an experiment of format 1 runs', async () => {
  const { points } = await sweep({ experiment: fixture('experiment.format1.yaml') });
  expect(points.map(({ result }) => result.config.rfu.rows)).toEqual([48, 48, 48, 48]);
});

test('a trace of format 1 keeps its times and places', async () => {
  const set = { 'reconfig.placement': 'fixed', 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 30 };
  expect(await replay(fixture('trace.format1.yaml'), { set })).toMatchObject({
    synthetic: true,
    config: { core: { clockMHz: 200 } },
    configStallCycles: 4000 + 2000 + 30 + 4000,
    cycles: 10_030 + 1700 + 3800 + 10 + 1220 + 7,
  });
});

test('a rewritten ELF of format 1 keeps its places, and its PREFETCH instructions act', async () => {
  const set = { 'reconfig.placement': 'fixed', 'reconfig.memory': 'fixed' };
  const { config, accelerated, bound } = await timed(fixture('stages-pap.format1.elf'), set);
  expect([config.reconfig.prefetch, accelerated.exitCode]).toEqual(['pap', 0]);
  expect(accelerated.rfuops.every(({ at }) => at >= 0)).toBe(true);
  expect(accelerated.configStallCycles).toBeLessThan(bound.onDemand.configStallCycles / 2);
});

test.each(['golomb', 'vector', 'lzss', 'dv', 'dv-readback', 'dv-inter', 'dv-inter-readback'])(
  'a bitstream that was compressed with %s in format 1 is restored',
  (codec) => {
    const open = (name, from) => restore(readFileSync(fixture(`bitstreams/${name}.format1.rfuz`)), name, from).bytes;
    const { addresses, crcOk } = parseBitFile(open(codec, { path: 'base', bytes: open('base') }), codec);
    expect([addresses.length, crcOk]).toEqual([874, true]);
  },
);
