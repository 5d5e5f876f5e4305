/** The memo against the plain loop, which the oracle vouches for. ORACLE_SCALE multiplies the cases. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Budget } from '#src/core/memo/budget.js';
import { Situations } from '#src/core/memo/situations.js';
import { Kind } from '#src/isa/table.js';
import { rewrite } from '../support/api.js';
import { ROOT, scratchFolder } from '../support/tools.js';
import { excerptsOf } from './compare.js';
import { alu, divide, load, looped, store, times } from './loops.js';
import { randomMachine, randomStream } from './random.js';
import { CODE, configOf, machineOf, stateOf, traceOf } from './traces.js';

const SCALE = Number(process.env.ORACLE_SCALE ?? 1);
const scratch = scratchFolder();
const NO_BUDGET = { allows: () => false };
const ANY_BUDGET = { allows: () => true, update() {} };

/** Checks that nothing tells the two apart, after any batch. Gives the share of the instructions that were replayed. */
function replayedShare(settings, { trace, rfuops }, name, { batch = 7000, isWatched = false } = {}) {
  const [plain, memoized] = [NO_BUDGET, ANY_BUDGET].map((budget) => {
    const told = [];
    const tell = (...values) => void told.push(values.join());
    const machine = machineOf(configOf(settings), rfuops, isWatched ? { called: tell } : undefined, tell);
    machine.core.budget = budget;
    const states = times(Math.ceil(trace.count / batch), (n) => {
      machine.core.consume(trace, n * batch, Math.min(trace.count, (n + 1) * batch));
      return stateOf(machine);
    });
    return { replayed: machine.core.memo.replayed, seen: { states, told: told.join(' ') } };
  });
  expect(memoized.seen, name).toEqual(plain.seen);
  return memoized.replayed / trace.count;
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

test('what a snapshot leaves out changes no time, after whichever instruction it is taken', () => {
  for (let seed = 0; seed < 24 * SCALE; seed++) {
    const { trace, rfuops } = randomStream(seed, 3000, { cached: seed % 3 > 0, floats: seed % 2 === 0 });
    const queues = { 'core.window': 3 + seed, 'core.loadStoreQueue': 2, 'core.fetchWidth': 2, 'core.fetchQueue': 5 };
    const config = configOf({ ...randomMachine(seed), ...(seed % 4 < 2 && queues) });
    const [whole, abridged] = [false, true].map((abridges) => {
      const machine = machineOf(config, rfuops);
      const { core } = machine;
      const situations = abridges && new Situations(core.common.state, core.pipeline, (situation) => situation);
      const stages = [];
      core.tracer = (own) => stages.push(Object.values(own).join());
      for (let n = 0; n < trace.count; n++) {
        core.consume(trace, n, n + 1);
        if (!situations) continue;
        const base = core.pipeline.rebase();
        situations.restore(situations.rootOf(0, base), base);
        situations.clear();
      }
      return { ...stateOf(machine), stages: stages.join(' ') };
    });
    expect(abridged, `seed ${seed}`).toEqual(whole);
  }
});

test('random loops on random machines, with RFUOPs, prefetches and floating point', () => {
  const shares = times(16 * SCALE, (seed) => {
    const options = { cached: seed % 3 > 0, floats: seed % 2 === 0, prefetches: seed % 4 === 1, size: 40 };
    const prefetch = ['none', 'static', 'none', 'markov'][seed % 4];
    const settings = { ...randomMachine(seed), 'rfu.rows': seed % 5 ? 256 : 16, 'reconfig.prefetch': prefetch };
    return replayedShare(settings, randomStream(seed, 20_000, options), `seed ${seed}`, { isWatched: seed % 8 === 2 });
  });
  expect(mean(shares)).toBeGreaterThan(0.25);
});

test('workloads on random machines, without and with RFUOPs', async () => {
  const shares = [];
  for (const name of ['adpcm-decode', 'phases', 'dct', 'heat', 'sha256', 'life'].slice(0, 2 * SCALE)) {
    const elf = join(ROOT, `bench/workloads/${name}.elf`);
    const { path } = await rewrite(elf, {
      path: join(scratch, name),
      config: 'isca2000-4way',
      set: { 'rfu.rows': 12 },
    });
    const excerpts = [elf, path].flatMap((own) => excerptsOf(own, 2 * SCALE, 100_000));
    shares.push(...excerpts.map((excerpt, i) => replayedShare(randomMachine(`${name} ${i}`), excerpt, `${name} ${i}`)));
  }
  expect(mean(shares)).toBeGreaterThan(0.6);
});

test('a loop whose lines another one evicts from the instruction cache', () => {
  const far = CODE + 1024;
  const turns = (count, first, exit) =>
    times(count, (i) => [...times(20, () => alu()), { kind: Kind.Branch, ...(i < count - 1 && { target: first }) }])
      .flat()
      .concat({ kind: Kind.Jump, target: exit });
  const trace = traceOf(times(4, () => [...turns(100, CODE, far), ...turns(100, far, CODE)]).flat());
  expect(replayedShare({ 'memory.l1i.sizeKiB': 1 }, { trace }, 'eviction')).toBeGreaterThan(0.5);
});

test('the same instructions, whose loads meet a store only now and then', () => {
  const trace = traceOf(looped((i) => [divide(7), store(0, 0, 7), load(i % 11 === 0 ? 0 : 8, 8), alu(9, 8)], 4000));
  expect(replayedShare({}, { trace }, 'stores')).toBeGreaterThan(0.8);
});

test('a jump with a hundred targets, each of which is replayed', () => {
  const turn = (i) => [
    { kind: Kind.IndirectJump, rs1: 7, target: CODE + 4 + 32 * (((i * 37) % 101) + 1) },
    ...times(1 + (((i * 37) % 101) % 5), () => alu()),
    { kind: Kind.Jump, target: CODE },
  ];
  expect(replayedShare({}, { trace: traceOf(times(8000, turn).flat()) }, 'targets')).toBeGreaterThan(0.85);
});

test.each([
  [Kind.Multiply, Kind.Divide],
  [Kind.FloatMultiply, Kind.FloatDivide],
])('a division that waits for the multiplications of the turn before, of kinds %d and %d', (product, quotient) => {
  const body = [
    { kind: quotient, rd: 7 },
    ...times(30, () => alu(8)),
    alu(6, 7),
    ...times(3, () => ({ kind: product, rd: 6, rs1: 6 })),
  ];
  expect(replayedShare({}, { trace: traceOf(looped(body, 300)) }, 'division', { batch: 1000 })).toBeGreaterThan(0.5);
});

test('a loop whose code is rewritten', () => {
  const [before, after] = [alu, divide].map((step) => traceOf(looped([step(6, 6), ...times(100, () => alu(7))], 50)));
  const [plain, memoized] = [NO_BUDGET, ANY_BUDGET].map((budget) => {
    // Each turn ends in a misprediction, and so in the same state.
    const { core } = machineOf(configOf({ 'core.predictor.kind': 'not-taken', 'core.window': 8 }));
    core.budget = budget;
    for (const trace of [before, after, before]) core.consume(trace);
    return core;
  });
  expect(memoized.memo.replayed).toBeGreaterThan(1500);
  expect(memoized.cycles).toBe(plain.cycles);
});

test('a state that is too large to keep', () => {
  const settings = { 'memory.dramCycles': 10_000, 'core.window': 1024, 'core.loadStoreQueue': 512 };
  const trace = traceOf(looped((i) => [load(64 * i, 6, 6)], 1000));
  expect(replayedShare(settings, { trace }, 'large states', { batch: 500 })).toBe(0);
});

test('the budget gives a memo that never pays a thirtieth of the time, and one that pays all but the first 8 Mi instructions', () => {
  const shareWith = (replayed, misses) => {
    const [budget, account] = [new Budget(), { replayed: 0, misses: 0, wordsMoved: 0 }];
    const uses = times(20_000, () => {
      if (!budget.allows(8192)) return 0;
      account.replayed += replayed;
      account.misses += misses;
      budget.update(account);
      return 1;
    });
    return mean(uses);
  };
  expect(shareWith(0, 82)).toBeLessThan(1 / 30);
  expect(shareWith(0, 82)).toBeGreaterThan(0);
  expect(shareWith(8000, 2)).toBe(1 - 2 ** 23 / 8192 / 20_000);
});

test('an observer that needs no times is told of the same calls and loads, in the same order, by the end of each batch', () => {
  const counts = times(6, (seed) => {
    const { trace, rfuops } = randomStream(seed, 20_000, { size: 200 });
    const config = configOf({ ...randomMachine(seed), 'rfu.rows': seed % 2 ? 256 : 16 });
    const [timed, timeless] = ['called', 'followed'].map((hook) => {
      const told = [];
      const { core, reconfiguration } = machineOf(config, rfuops, {
        [hook]: (module) => told.push(`${module} after ${reconfiguration.usage.lastCall[module]}`),
        loaded: ({ module, end }) => told.push(`${module} at ${end}`),
      });
      core.budget = ANY_BUDGET;
      for (let from = 0; from < trace.count; from += 5000) {
        core.consume(trace, from, from + 5000);
        told.push(core.rfuCalls.join());
      }
      expect(reconfiguration.isTimeless).toBe(hook === 'followed');
      return told;
    });
    expect(timeless).toEqual(timed);
    return timed.length;
  });
  expect(mean(counts)).toBeGreaterThan(100);
});
