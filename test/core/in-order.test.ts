import { describe, expect, test } from 'vitest';
import { alu, divide, load, multiply, rfuop, time, times, turnOf } from './loops.js';
import { randomMachine, randomStream } from './random.js';
import { configOf, machineOf } from './traces.js';

const HOST = { 'core.kind': 'in-order' };
const BRANCH = 1;
const slow = (latency, sources = [7]) => [{ sources, latency, rows: 1 }];

test('its clock is 150 MHz unless one is given', () => {
  const clocks = [{}, HOST, { ...HOST, 'core.clockMHz': 600 }].map((set) => configOf(set).core.clockMHz);
  expect(clocks).toEqual([600, 150, 600]);
});

test('one instruction takes five stages and its fetch', () => {
  expect(time([alu()], HOST).stack).toEqual({ commit: 1, other: 4, instructionCache: 112 });
});

test.each([
  ['independent instructions issue one a cycle', times(6, () => alu()), { commit: 7 }],
  ['a result is forwarded', [alu(6), alu(7, 6)], { commit: 3 }],
  ['the use of a load waits a cycle', [load(0, 6), alu(7, 6)], { commit: 3, execution: 1 }],
  ['unless something comes between', [load(0, 6), alu(8), alu(7, 6)], { commit: 4 }],
  ['a product takes three cycles, pipelined', [multiply(6), multiply(7), alu(8, 7)], { commit: 4, multiply: 2 }],
  ['a division holds everything up', [divide(6), alu(7)], { commit: 3, multiply: 11 }],
])('%s', (_, body, stack) => {
  expect(turnOf(body, HOST).stack).toEqual(stack);
});

test('a miss and a misprediction stop the pipeline', () => {
  expect(turnOf((turn) => [load(64 * turn), alu(7)], HOST).stack).toEqual({ commit: 3, dataCache: 112 });
  expect(turnOf([alu()], { ...HOST, 'core.predictor.kind': 'not-taken' }).stack).toEqual({ commit: 2, branch: 3 });
});

describe('an RFUOP', () => {
  test.each([0, 1, 2, 3, 4])(
    'of 4 cycles waits for what is left, %i instructions after a write to its input',
    (between) => {
      const body = [alu(7), ...times(between, () => alu(8)), rfuop(0), alu(9, 6)];
      expect(turnOf(body, HOST, { rfuops: slow(4) }).cycles).toBe(body.length + BRANCH + Math.max(0, 3 - between));
    },
  );

  test("runs beside the others, as in the paper's Figure 11", () => {
    const rfuops = times(4, () => slow(3)[0]);
    expect(turnOf([alu(7), ...times(4, rfuop)], HOST, { rfuops }).stack).toEqual({ commit: 6, rfu: 2 });
  });

  test('starts again when it writes its own input', () => {
    expect(turnOf([rfuop(0, 7), rfuop(0, 7)], HOST, { rfuops: slow(5) }).cycles).toBe(10);
  });

  test('computes only once it is loaded', () => {
    const settings = { ...HOST, 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 50 };
    expect(time([rfuop(0)], settings, slow(6)).stack).toMatchObject({ configuration: 50, rfu: 5 });
  });
});

test('on random streams the stack sums to the cycles, and every table sees what it does out of order', () => {
  for (let seed = 0; seed < 30; seed++) {
    const { trace, rfuops } = randomStream(seed, 3000, { floats: seed % 2 === 1 });
    const [inOrder, outOfOrder] = [HOST, {}].map((kind) => {
      const { core, hierarchy, reconfiguration } = machineOf(configOf({ ...randomMachine(seed), ...kind }), rfuops);
      core.consume(trace, 0, trace.count);
      expect(core.stack.reduce((a, b) => a + b)).toBe(core.cycles);
      expect(reconfiguration.stallCycles.reduce((a, b) => a + b, 0)).toBe(core.stack[7]);
      return [
        hierarchy.l1d.misses,
        hierarchy.l2.misses,
        core.branchCounts.branchMisses,
        reconfiguration.misses,
        ...core.rfuCalls,
      ];
    });
    expect(inOrder).toEqual(outOfOrder);
  }
});
