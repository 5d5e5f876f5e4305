import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { confirmed } from '#src/compiler/selection/confirm.js';
import { EVERYTHING, rewrite, timed } from '../support/api.js';
import { GCC, lacks, QEMU, rfusim } from '../support/tools.js';
import { folder, loop, rfuopsOf } from './loop.js';

describe.skipIf(lacks(GCC, QEMU))('selection', () => {
  const chain = (n) =>
    Array.from({ length: n }, (_, i) => `${i % 2 ? 'add' : 'sub'} a0, a0, a${1 + (i % 3)}`).join('\n');

  test('by profit takes a hard branch, and refuses an RFUOP that slows its loop', async () => {
    const hard = loop('bgez a3, 1f; neg a0, a0; 1: bgez a2, 2f; add a0, a0, a1; 2:', { turns: 5000 });
    expect((await timed(hard)).speedup).toBeGreaterThan(1.05);
    const slow = loop(chain(24), { turns: 5000 });
    expect((await timed(slow, EVERYTHING)).speedup).toBeLessThan(0.7);
    expect((await timed(slow)).speedup).toBeGreaterThan(0.99);
  });

  test('by profit counts the time to load', async () => {
    const hard = loop('bgez a3, 1f; neg a0, a0; 1:', { turns: 5000 });
    expect(await rfuopsOf(hard, { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 100 })).toHaveLength(1);
    expect(await rfuopsOf(hard, { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 1e6 })).toEqual([]);
  });

  test('to fit keeps the RFUOPs of a loop within the array, where all thrashes', async () => {
    const elf = loop([5, 4, 3].map((n) => `${chain(n)}\nmul a0, a0, s2`).join('\n'));
    const under = async (selection) =>
      (await timed(elf, { 'compiler.selection': selection, 'rfu.rows': 9 })).accelerated;
    expect(await under('fit')).toMatchObject({ loads: 2, rfuops: [{ rows: 5 }, { rows: 4 }] });
    expect((await under('all')).loads).toBeGreaterThanOrEqual(400);
  });

  test('by profit gives a busy RFUOP a second copy, if the array has room', async () => {
    const source = join(folder, 'busy.c');
    writeFileSync(
      source,
      `int in[2048], out[2048];
      __attribute__((noipa)) void fold(int k) {
        for (int i = 0; i < 2048; i++) {
          int v = in[i] - k;
          if (v < 0) v = k - v;
          if (v > 1 << 30) v -= k;
          out[i] = v;
        }
      }
      int main(void) {
        for (unsigned i = 0, s = 1; i < 2048; i++) in[i] = (s = s * 1664525 + 1013904223) ^ s << 13;
        for (int k = 0; k < 16; k++) fold(k << 20);
        return 0;
      }`,
    );
    const [twice, once] = [await timed(source), await timed(source, { 'compiler.trialInstructions': 0 })];
    const calls = ({ accelerated }) => accelerated.rfuops.map(({ expression, executions }) => [expression, executions]);
    const halves = calls(once).map(([expression, executions]) => [expression, executions / 2]);
    expect(halves).toHaveLength(2);
    expect(calls(twice)).toEqual([...halves, ...halves]);
    expect(calls(await timed(source, { 'rfu.rows': 5 }))).toEqual(calls(once));
    expect(twice.speedup).toBeGreaterThan(1.1 * once.speedup);
  });

  test('by profit takes back what the timed run shows to lose', async () => {
    const set = { 'reconfig.memory': 'virtex' };
    expect((await timed('des', { ...set, 'compiler.confirm': false })).speedup).toBeLessThan(0.99);
    expect((await timed('des', set)).speedup).toBeGreaterThanOrEqual(1);
  });
});

test('confirmation keeps the quickest form of each routine, and none that loses', () => {
  const [f, g, h] = [0, 100, 200].map((address) => ({ address, end: address + 100 }));
  const proposal = (...forms) => new Map(forms.map(([routine, cycles]) => [routine, { routine, cycles }]));
  const time = (own) => {
    const byAddress = new Map([f, g, h].map((routine) => [routine.address, own.get(routine)?.cycles ?? 50]));
    return { cycles: [...byAddress.values()].reduce((a, b) => a + b), byAddress };
  };
  const fits = (own) => [...own.values()].filter(({ cycles }) => cycles < 10).length < 2;
  const under = (spare, first, ...others) => {
    const makers = others.map((other) => () => other);
    return time(confirmed(first, makers, { time, fits, unchangedCycles: 150, spare })).cycles;
  };
  expect(under(9, proposal([f, 10], [g, 40], [h, 60]), proposal([f, 20], [g, 35]))).toBe(10 + 35 + 50);
  expect(under(0, proposal([f, 10], [g, 40], [h, 60]), proposal([f, 20], [g, 35]))).toBe(10 + 40 + 60);
  expect(under(0, proposal([f, 45], [h, 90]))).toBe(45 + 50 + 50);
  expect(under(0, proposal([h, 51]))).toBe(150);
  // Two forms under 10 cycles would need too many IDs.
  expect(under(9, proposal([f, 5], [g, 40]), proposal([f, 45], [g, 8]))).toBe(5 + 40 + 50);
});

describe.skipIf(lacks(GCC))('an explanation', () => {
  const hard = 'bgez a3, 1f; neg a0, a0; 1:';
  const explained = async (body, set = {}) =>
    (await rewrite(loop(body, { turns: 5000 }), { set, explain: true })).regions;

  test('has the code before and after', async () => {
    const [region, ...others] = await explained(hard);
    expect(others).toEqual([]);
    expect(region.share).toBeCloseTo(1, 2);
    const names = (lines) => lines.map(({ text }) => text.split(' ')[0]).join(' ');
    expect(names(region.before)).toContain('mulh bge sub mul');
    expect(names(region.after)).toBe(names(region.before).replace('bge sub', 'rfuop'));
  });

  test.each([
    ['bgez a3, 1f; sw a0, -8(sp); 1:', {}, 'branch', /stores/],
    ['bgez a3, 1f; lw a0, -8(sp); 1:', {}, 'branch', /loads/],
    ['bgez a3, 1f; div a0, a0, a1; 1:', {}, 'branch', /runs div/],
    [
      hard,
      { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 1e6 },
      'rfuop',
      /would save about \d+ cycles, and add 1000\d{3} of loads/,
    ],
    ['add a0, a0, a1; sub a0, a0, s3', { 'rfu.latencyModel': '3C' }, 'rfuop', /the timed run was no quicker/],
    ['add a0, a0, s3; sub a0, a0, a1; add a0, a0, a2', { 'rfu.latencyModel': '3C' }, 'rfuop', /would save no cycles/],
    ['slli t0, a1, 20; add a0, a0, t0', { ...EVERYTHING, 'rfu.rows': 2 }, 'rfuop', /rows/],
  ])('says why nothing became of %s', async (body, set, candidate, reason) => {
    const [{ after, refusals }] = await explained(body, set);
    expect(after).toBeNull();
    expect(refusals).toContainEqual(expect.objectContaining({ candidate, reason: expect.stringMatching(reason) }));
  });

  test('does not take the check before a jump table for the end of a loop', async () => {
    const regions = await explained('bltz a0, 2f; la t1, 1f; jr t1; 1: addi a0, a0, 1; 2:');
    const reasons = regions.flatMap(({ refusals }) => refusals.map(({ reason }) => reason));
    expect(reasons).toContain('has a path that jumps through a register');
  });

  test('says that an RFUOP was never weighed, if its loop was packed and then lost', async () => {
    // The load is aligned only on the first entry, so the packed loop's check fails on all the others.
    const bytes = `sltiu a1, s0, 1000; add a1, a1, sp; addi a1, a1, -1024; addi a2, sp, -2048; addi a3, a1, 64
      1: lbu t0, (a1); xori t1, t0, 5; andi t2, t0, 9; or t0, t1, t2; xori t0, t0, 3; sb t0, (a2)
      addi a1, a1, 1; addi a2, a2, 1; bne a1, a3, 1b`;
    const set = { 'compiler.trialInstructions': 0, 'reconfig.memory': 'ideal', 'rfu.latencyModel': '1' };
    const [{ refusals }] = (await rewrite(loop(bytes, { turns: 1000 }), { set, explain: true })).regions;
    expect(refusals.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/the timed run was no quicker/),
      expect.stringMatching(/was not weighed/),
    ]);
  });

  test('is printed only if it is asked for', () => {
    const elf = loop(hard, { turns: 5000 });
    const printed = (...flags) => rfusim(['compile', elf, '-o', `${elf}.out`, ...flags]).stdout;
    expect(printed('--explain')).toMatch(/Before\n[^]*bge a3[^]*After\n[^]*rfuop a0, #0 +\(a3 < 0\)/);
    expect(JSON.parse(printed('--json'))).not.toHaveProperty('regions');
  });
});
