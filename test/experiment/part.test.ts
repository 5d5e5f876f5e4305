import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { ESTIMATED, EVERYTHING, rewrite, timed } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { buildKernels } from '../support/kernels.js';
import { GCC, lacks, scratchFolder } from '../support/tools.js';
import { randomAssembly } from '../compiler/random-assembly.js';

const folder = scratchFolder();
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const dataAccesses = ({ caches }) => caches.l1d.accesses;

describe.skipIf(lacks(GCC))('a part of a program', () => {
  let counted;
  beforeAll(() => {
    // 100 calls of `work`, each of 2 + 10 × 5 + 2 instructions and a leaf of 2.
    counted = assemble(
      folder,
      'counted',
      `li s0, 100; 1: jal work; addi s0, s0, -1; bnez s0, 1b; li a0, 0; li a7, 93; ecall
       .type work, @function; work: mv s1, ra; li s2, 10
       2: slli t0, s2, 2; add a0, a0, t0; sw a0, -4(sp); addi s2, s2, -1; bnez s2, 2b
       jal leaf; mv ra, s1; ret; .size work, . - work
       .type leaf, @function; leaf: addi a1, a1, 1; ret; .size leaf, . - leaf
       .type never, @function; never: ret`,
    );
  });

  test('a region is its function and what that calls', async () => {
    const { baseline, accelerated, part } = await timed(counted, EVERYTHING, { region: 'work' });
    expect([part, baseline.instructions, accelerated.instructions]).toEqual([{ region: 'work' }, 100 * 57, 100 * 47]);
    expect(accelerated.rfuops).toMatchObject([{ executions: 1000 }]);
    for (const { cycles, cycleStack } of [baseline, accelerated]) expect(sum(Object.values(cycleStack))).toBe(cycles);
    expect((await timed(counted, EVERYTHING, { region: 'leaf' })).baseline.instructions).toBe(200);
  });

  test.each([
    ['a label without a size', 'kern: slli t0, a1, 2; add a0, a0, t0; ret', 3],
    [
      'a clone',
      '.type kern.constprop.0, @function; kern: ret; kern.constprop.0: nop; ret; .size kern.constprop.0, 8',
      2,
      'kern.constprop.0',
    ],
    ['a jump table through t0', 'kern: lla t0, 1f; jr t0; 1: nop; ret', 5],
    ['recursion', 'kern: beqz a2, 1f; li a2, 0; mv s1, ra; jal kern; mv ra, s1; 1: ret', 8],
  ])('a region with %s', async (_, text, length, callee = 'kern') => {
    const elf = assemble(
      folder,
      'region',
      `li s0, 50; 9: li a2, 1; jal ${callee}; addi s0, s0, -1; bnez s0, 9b; li a7, 93; ecall; ${text}`,
    );
    const { baseline, accelerated } = await timed(elf, EVERYTHING, { region: 'kern' });
    expect([baseline.instructions, accelerated.instructions]).toEqual([
      50 * length,
      50 * (length - accelerated.rfuops.length),
    ]);
  });

  test('a window over an arm that is also a case of a jump table', async () => {
    const text = `li s0, 300; j 1f
      1: andi t0, s0, 1; lla t1, 2f; beqz t0, 5f; sw s0, -8(sp); lla t1, 3f; 5: jr t1
      2: andi t2, s0, 2; beqz t2, 4f; 3: xor a0, a0, s0; srli a1, a0, 3; add a0, a0, a1
      4: sw a0, -4(sp); addi s0, s0, -1; bnez s0, 1b; li a7, 93; ecall`;
    const elf = assemble(folder, 'cases', text);
    for (let skip = 100; skip < 130; skip += 3) {
      const { baseline, accelerated } = await timed(elf, EVERYTHING, { skip, measure: 1000 });
      expect(dataAccesses(accelerated)).toBe(dataAccesses(baseline));
    }
  });

  test('a window runs on to a shared point, and a warm machine has no first loads', async () => {
    // A turn of the outer loop is 60 instructions, and its first jump is instruction 2.
    const { baseline, accelerated } = await timed(counted, EVERYTHING, { skip: 601, warm: 600, measure: 1200 });
    expect([baseline.instructions, accelerated.instructions]).toEqual([1200, 1200 - 200]);
    expect(accelerated).toMatchObject({ loads: 0, configStallCycles: 0, rfuops: [{ executions: 200 }] });
    expect((await timed(counted, EVERYTHING, { skip: 601, measure: 1200 })).accelerated.loads).toBe(1);
  });

  test('two windows that meet add up to the whole run', async () => {
    const { path } = await rewrite(buildKernels(folder));
    const [whole, head, tail] = [
      await timed(path),
      await timed(path, {}, { measure: 20_000 }),
      await timed(path, {}, { warm: 20_000 }),
    ];
    for (const machine of ['baseline', 'accelerated']) {
      for (const field of ['cycles', 'instructions'])
        expect(head[machine][field] + tail[machine][field]).toBe(whole[machine][field]);
    }
  });

  test('both machines make the same loads and stores in any window of any program', async () => {
    const count = fc.integer({ min: 0, max: 300 });
    const property = fc.asyncProperty(fc.nat(999), count, count, count, async (seed, skip, warm, measure) => {
      const elf = assemble(folder, 'random', randomAssembly(seed), seed % 2 ? ['-march=rv32imac'] : []);
      const { baseline, accelerated } = await timed(elf, ESTIMATED, { args: ['a'], skip, warm, measure: 1 + measure });
      expect(baseline.instructions).toBeGreaterThan(measure);
      expect(dataAccesses(accelerated)).toBe(dataAccesses(baseline));
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test('a window that starts and ends in a packed loop runs on to its exit', async () => {
    const set = { 'compiler.selection': 'all', 'compiler.passes': ['swar'] };
    const { baseline, accelerated } = await timed('reconstruct', set, { skip: 400_000, measure: 26_000 });
    const words = accelerated.rfuops.reduce((sum, { executions }) => sum + executions, 0);
    // Each word stands for eight loads and four stores, and takes two and one.
    expect(words).toBeGreaterThan(400);
    expect(dataAccesses(baseline)).toBe(12 * words);
  });

  test.each([
    [{ region: 'wrok1' }, /no function wrok1/],
    [{ region: 'never' }, /never never ran/],
    [{ region: 'work', skip: 5 }, /give one/],
    [{ skip: 1e6 }, /ends after 6004 instructions, before any is measured/],
    [{ measure: 0 }, /from 1/],
  ])('%j is refused', (part, message) => expect(timed(counted, {}, part)).rejects.toThrow(message));

  test('a window that the program does not fill is reported', async () => {
    const notices = [];
    await timed(counted, {}, { measure: 1e6, onNotice: (notice) => notices.push(notice) });
    expect(notices).toEqual(['the program ended after 6004 of the 1000000 instructions to measure']);
  });
});
