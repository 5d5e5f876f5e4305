import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { ordinaryWorkloads } from '#src/experiment/workload.js';
import { compile, exec, map } from '#src/index.js';
import { EVERYTHING, QUIET, rewrite, timed } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { elfAt } from '../support/elf.js';
import { GCC, lacks, rfusim, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();

test("at least 90% of the workloads' estimated RFUOPs route as they are", async () => {
  let [routed, refused] = [0, 0];
  for (const name of ordinaryWorkloads()) {
    const result = await map(name, { ...QUIET, set: { 'rfu.mapping': 'estimate', 'compiler.selection': 'all' } });
    for (const { estimate, replaced } of result.rfuops) expect(estimate.rows).toBe(replaced);
    [routed, refused] = [routed + result.rfuops.length, refused + result.refused.length];
  }
  if (process.env.RFUSIM_SEEDS) console.log(`${routed} route, and ${refused} do not`);
  expect(routed).toBeGreaterThan(Math.max(100, 9 * refused));
});

test('chip gives the nanoseconds in cycles of the clock, and needs routed RFUOPs', async () => {
  const set = { 'rfu.latencyModel': 'chip', 'compiler.selection': 'all', 'core.clockMHz': 250 };
  const { rfuops } = await map('crc32', { ...QUIET, set });
  expect(rfuops.map(({ latency }) => latency)).toEqual(rfuops.map(({ nanoseconds }) => Math.ceil(nanoseconds / 4)));
  expect(rfuops.length).toBeGreaterThan(0);
  await expect(timed('crc32', { ...set, 'rfu.mapping': 'estimate' })).rejects.toThrow('chip needs routed RFUOPs');
});

test('an RFUOP that does not fit is split or left in software, with the reason', async () => {
  const set = { 'compiler.selection': 'all', 'rfu.rows': 2 };
  const { rfuops, refused } = await map('sha256', { ...QUIET, set });
  expect(Math.max(...rfuops.map(({ rows }) => rows))).toBeLessThanOrEqual(2);
  expect(new Set(refused.map(({ outcome }) => outcome))).toEqual(new Set(['split', 'software']));
  expect(new Set(refused.map(({ reason }) => reason))).toEqual(new Set(['does not route within 2 rows']));
});

describe('--check-array', () => {
  const path = join(folder, 'crc32.elf');

  test('passes on a file as it was compiled, and catches a flipped bit that a plain run does not see', async () => {
    await compile('crc32', path, QUIET);
    const { stdoutSha256 } = await exec(path, { ...QUIET, checkArray: true });
    const { fileOffset, data } = elfAt(path).segments.find(({ added, executable }) => added && !executable);
    const bytes = readFileSync(path);
    const rowStart = fileOffset + 4 * (await map(path, QUIET)).rfuops.length + 8;
    expect(data.subarray(rowStart - fileOffset).some(Boolean)).toBe(true);
    // The first entry of the right table of column 0.
    bytes[rowStart + 5] ^= 4;
    writeFileSync(path, bytes);
    expect((await exec(path, QUIET)).stdoutSha256).toBe(stdoutSha256);
    for (const command of ['exec', 'run']) {
      expect(rfusim([command, path, '--check-array'])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('the bits of RFUOP 0 give'),
      });
    }
  });

  test('says so where there are no bits', async () => {
    await expect(timed('crc32', { 'rfu.mapping': 'estimate' }, { checkArray: true })).rejects.toThrow('have no bits');
    expect(rfusim(['exec', 'crc32', '--check-array']).stderr).toContain('nothing to check');
  });
});

test('map draws each mapping, with its critical path', () => {
  const svg = join(folder, 'map.svg');
  const { status, stdout } = rfusim(['map', 'adpcm-decode', '--svg', svg, '--json']);
  const { rfuops } = JSON.parse(stdout);
  const { document } = parseHTML(readFileSync(svg, 'utf8'));
  const critical = [...document.querySelectorAll('path[stroke-width="2.4"]')].map((path) => path.getAttribute('d'));
  expect([status, critical.filter(Boolean).length]).toEqual([0, rfuops.length]);
  for (const { id, rows } of rfuops)
    expect(document.toString()).toMatch(new RegExp(`RFUOP ${id} in \\w+: ${rows} row`));
});

describe.skipIf(lacks(GCC))('results that share logic', () => {
  // Each turn sorts two numbers, so that two selects have one comparison.
  const SORT = `li s0, 300; li s1, 77; li s2, 5
    1: mul s1, s1, s1; addi s2, s2, 1234; mv a0, s1; mv a1, s2
    bltu s1, s2, 2f; mv a0, s2; mv a1, s1
    2: mul s1, a0, s0; mul s2, a1, s0; addi s0, s0, -1; bnez s0, 1b
    mul a0, s1, s2; srli a0, a0, 25; li a7, 93; ecall`;
  const selects = async (set) => {
    const { path } = await rewrite(assemble(folder, 'sort', SORT), {
      set: { ...EVERYTHING, 'compiler.passes': ['localize'], ...set },
    });
    return (await timed(path, set, { checkArray: true })).accelerated;
  };

  test.each([
    [{}, false],
    [{ 'core.kind': 'in-order' }, true],
    [{ 'core.kind': 'in-order', 'compiler.sharing': 'never' }, false],
    [{ 'compiler.sharing': 'always' }, true],
    [{ 'rfu.rows': 3 }, true],
    [{ 'rfu.rows': 3, 'reconfig.prefetch': 'optimal', 'reconfig.placement': 'fixed' }, true],
  ])('under %j, form one mapping: %s', async (set, isShared) => {
    const { rfuops, loads } = await selects(set);
    expect(rfuops.map(({ rows, sharesWith, executions }) => [rows, sharesWith, executions])).toEqual([
      [isShared ? 3 : 2, undefined, 300],
      [isShared ? 3 : 2, isShared ? 0 : undefined, 300],
    ]);
    expect(loads).toBe(isShared ? 1 : 2);
  });

  test('run one at a time out of order', async () => {
    const set = { 'rfu.latencyModel': '3C', 'reconfig.memory': 'ideal' };
    const [apart, shared] = [await selects(set), await selects({ ...set, 'compiler.sharing': 'always' })];
    expect(shared.cycles - apart.cycles).toBeGreaterThanOrEqual(299 * (shared.rfuops[0].latency - 2));
  });
});
