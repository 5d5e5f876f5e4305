import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { MissCurve } from '#src/experiment/stalls/miss-curve.js';
import { profileInDetail } from '#src/experiment/stalls/profile.js';
import { profile } from '#src/index.js';
import { ESTIMATED, QUIET, rewrite, timed } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { buildKernels } from '../support/kernels.js';
import { GCC, lacks, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

test('the miss curve is that of a naive LRU array of each size', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 8 });
  const property = fc.property(
    sizes,
    fc.array(fc.nat(), { minLength: 1, maxLength: 200, size: 'max' }),
    (rows, picks) => {
      const calls = picks.map((pick) => pick % rows.length);
      const curve = new MissCurve(Int32Array.from(rows));
      for (const module of calls) curve.call(module, true);
      for (let capacity = Math.max(...rows); capacity <= sum(rows); capacity++) {
        let [resident, loads] = [[], 0];
        for (const module of calls) {
          loads += resident.includes(module) ? 0 : 1;
          resident = [...resident.filter((other) => other !== module), module];
          while (sum(resident.map((id) => rows[id])) > capacity) resident.shift();
        }
        expect(curve.points().findLast((point) => point.rows <= capacity).loads).toBe(loads);
      }
    },
  );
  fc.assert(property, { seed: 1 });
});

describe.skipIf(lacks(GCC))('a profile', () => {
  let kernels;
  beforeAll(async () => void (kernels = await rewrite(buildKernels(folder))));

  test('has tables that each sum to the total, and changes no figure of the run', async () => {
    const smallest = Math.max(...kernels.rfuops.map(({ rows }) => rows));
    const machine = fc.record({
      'rfu.rows': fc.integer({ min: smallest, max: 3 * smallest }),
      'rfu.latencyModel': fc.constantFrom('1', '3C', 'P12_1'),
      'reconfig.memory': fc.constantFrom('chimaera', 'chimaera', 'fixed', 'ideal'),
      'reconfig.fixedCycles': fc.constantFrom(1, 77, 1e10),
      'reconfig.cacheRows': fc.nat(24),
      'reconfig.portBits': fc.constantFrom(null, 32, 500),
      'reconfig.portMHz': fc.constantFrom(null, 66, 2000),
      'core.window': fc.constantFrom(4, 128),
      'reconfig.placement': fc.constantFrom('relocate', 'relocate', 'defragment', 'fixed', 'single-context'),
      'reconfig.prefetch': fc.constantFrom('none', 'none', 'markov', 'auto', 'optimal'),
    });
    const part = fc.constantFrom({}, { region: 'outer' }, { skip: 9000, warm: 500, measure: 9000 });
    const property = fc.asyncProperty(machine, part, async (set, options) => {
      const wanted = { loads: 1e6, firstInstruction: 3000, instructions: 100 };
      const { result, detail, log } = await profileInDetail(
        kernels.path,
        { ...QUIET, ...options, set, mend: false },
        wanted,
      );
      const { accelerated, stalls } = result;
      expect(accelerated).toEqual((await timed(kernels.path, set, options)).accelerated);
      const tables = [
        ...Object.values(stalls).map(Object.values),
        detail.timeline.stallCycles,
        log.stalls.map((stall) => stall.cycles),
      ];
      for (const cycles of tables) {
        expect(sum(cycles)).toBe(accelerated.configStallCycles);
        expect(cycles.every((n) => Number.isInteger(n) && n >= 0)).toBe(true);
      }
      expect(detail.timeline.residents.length).toBeLessThanOrEqual(512);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  /** Calls RFUOPs of the given sizes in the given order, 100 times. */
  function rotation(sizes, order) {
    const body = (rows) => Array.from({ length: rows }, () => 'add a0, a0, a1').join('\n');
    const functions = sizes.map(
      (rows, id) => `.type f${id}, @function; f${id}: ${body(rows)}; ret; .size f${id}, . - f${id}`,
    );
    const calls = order.map((id) => `jal f${id}`).join('\n');
    return assemble(
      folder,
      'rotation',
      `li s0, 100; 1: ${calls}; addi s0, s0, -1; bnez s0, 1b; li a7, 93; ecall\n${functions.join('\n')}`,
    );
  }
  const FIXED = { ...ESTIMATED, 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 1000 };

  test('finds the capacity misses of two RFUOPs that take turns, and measures the mend', async () => {
    const elf = rotation([5, 6], [0, 1]);
    const { accelerated, stalls, evictions, missCurve, mend } = await profile(elf, {
      ...QUIET,
      set: { ...FIXED, 'rfu.rows': 8 },
    });
    // Each load hides a few cycles behind the instructions before it.
    expect(Math.round(stalls.byCause.capacity / 1000)).toBe(198);
    expect([Math.round(stalls.byCause.firstUse / 1000), stalls.byCause.fragmentation]).toEqual([2, 0]);
    expect(Object.keys(stalls.bySite).sort()).toEqual(['f0+0x10', 'f1+0x14']);
    expect(evictions).toEqual([
      { module: 0, by: 1, count: 100 },
      { module: 1, by: 0, count: 99 },
    ]);
    expect(missCurve).toEqual([
      { rows: 6, loads: 200, missRate: 1 },
      { rows: 11, loads: 2, missRate: 0.01 },
    ]);
    const mended = await timed(elf, { ...FIXED, 'rfu.rows': 11 });
    const { cycles, configStallCycles } = mended.accelerated;
    const removed = 1 - configStallCycles / accelerated.configStallCycles;
    expect(mend).toEqual({
      key: 'rfu.rows',
      from: 8,
      to: 11,
      cycles,
      configStallCycles,
      removed,
      speedup: mended.speedup,
    });
  });

  test('finds misses that only contiguous rows cause', async () => {
    const { stalls } = await profile(rotation([2, 3, 4, 5], [0, 1, 2, 1, 3, 1]), {
      ...QUIET,
      set: { ...FIXED, 'rfu.rows': 8 },
    });
    expect(stalls.byCause.fragmentation).toBeGreaterThan(0);
  });

  test('blames a narrow port, and widens it', async () => {
    const { stalls, mend } = await profile(rotation([5], [0]), {
      ...QUIET,
      set: { ...ESTIMATED, 'reconfig.portBits': 1 },
    });
    expect(stalls.byStage.port).toBeGreaterThan(0.95 * 5 * 1674);
    expect(mend).toMatchObject({ key: 'reconfig.portBits', to: 4, removed: expect.closeTo(0.73, 1) });
  });
});
