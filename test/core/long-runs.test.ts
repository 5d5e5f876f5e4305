import { expect, test } from 'vitest';
import { Cause } from '#src/core/cycle-stack.js';
import { runBaseline } from '#src/index.js';
import { Kind } from '#src/isa/table.js';
import { QUIET } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { GCC, lacks, scratchFolder } from '../support/tools.js';
import { divide, load, looped, multiply, rfuop, time, times, turnOf } from './loops.js';
import { randomMachine, randomStream } from './random.js';
import { CODE, configOf, machineOf, stateOf } from './traces.js';

const scratch = scratchFolder();
const sum = (values) => values.reduce((a, b) => a + b, 0);

test('a loop is exact to the cycle near 2^53', () => {
  // The latency hides the first turn's miss in the target buffer.
  const [fixedCycles, calls, latency] = [999_999_999_999, 9000, 7];
  const rfuops = times(2, () => ({ sources: [7], latency, rows: 32 }));
  const settings = { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': fixedCycles };
  const { cycles, stack } = time(looped([rfuop(0), rfuop(1)], calls / 2), settings, rfuops);
  const [firstDispatch, lastCommit] = [12 + 100 + 1, 2];
  expect(BigInt(cycles)).toBe(BigInt(calls) * BigInt(fixedCycles + 1 + latency) + BigInt(firstDispatch + lastCommit));
  expect(BigInt(stack.configuration)).toBe(BigInt(calls) * BigInt(fixedCycles));
  expect(sum(Object.values(stack))).toBe(cycles);
});

test('misses, queues and traced stages are timed alike before and after 2^32 cycles', () => {
  const [short, long] = [1e6, 1e12 - 1];
  let allLoads = 0;
  for (let seed = 0; seed < 12; seed++) {
    const { trace, rfuops } = randomStream(seed, 2000);
    const [early, late] = [short, long].map((fixedCycles) => {
      const settings = { ...randomMachine(seed), 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': fixedCycles };
      const { core, reconfiguration } = machineOf(configOf(settings), rfuops);
      const stages = [];
      // Takes the loads out of each time.
      core.tracer = ({ issue, commit }) => stages.push(issue % fixedCycles, commit % fixedCycles);
      core.consume(trace);
      const loads = sum(reconfiguration.residents.loads);
      expect(sum(core.stack)).toBe(core.cycles);
      allLoads += loads;
      const stack = core.stack.with(Cause.Configuration, core.stack[Cause.Configuration] - loads * fixedCycles);
      return { stack, stages: stages.join() };
    });
    expect(late, `seed ${seed}`).toEqual(early);
  }
  expect(allLoads).toBeGreaterThan(100);
});

test('a window whose results lie millions of cycles ahead', () => {
  const settings = { 'memory.dramCycles': 10_000, 'core.window': 512, 'core.loadStoreQueue': 512 };
  const chain = (i) => [load(64 * i, 6, 6), multiply(6, 6)];
  expect(turnOf(chain, settings, { turns: 400 }).cycles).toBe(2 + 12 + 10_000 + 3);
});

test('neither the cuts between batches nor a tracer change anything', () => {
  for (let seed = 0; seed < 12; seed++) {
    const { trace, rfuops } = randomStream(seed, 3000);
    const [whole, cut] = times(2, () => machineOf(configOf(randomMachine(seed)), rfuops));
    whole.core.consume(trace);
    for (let from = 0; from < trace.count; from += seed + 1) {
      cut.core.tracer = from % 5 === 0 ? () => {} : undefined;
      cut.core.consume(trace, from, Math.min(trace.count, from + seed + 1));
    }
    expect(stateOf(cut), `seed ${seed}`).toEqual(stateOf(whole));
  }
});

test('the in-order host is exact past 2^32 cycles, and across the moves of its epoch', () => {
  const [fixedCycles, calls, latency] = [999_999_999_999, 1000, 7];
  const rfuops = times(2, () => ({ sources: [7], latency, rows: 32 }));
  const host = { 'core.kind': 'in-order', 'core.divideCycles': 1000 };
  const settings = { ...host, 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': fixedCycles };
  const { stack } = time(looped([rfuop(0), rfuop(1)], calls / 2), settings, rfuops);
  expect(stack).toMatchObject({ configuration: calls * fixedCycles, rfu: calls * (latency - 1), commit: 1.5 * calls });
  expect(time(looped([divide(6)], 3000), host).stack).toMatchObject({ multiply: 3000 * 999, commit: 6000 });
});

test.each(['out-of-order', 'in-order'])('%s: instructions far apart are not taken for each other', (kind) => {
  const cyclesWith = (distance) => {
    const there = { kind: Kind.Jump, target: CODE + distance };
    const body = [multiply(6, 6), there, divide(6, 6)];
    return turnOf(body, { 'core.kind': kind, 'memory.l1i.ways': 8 });
  };
  for (const distance of [1 << 19, 1 << 20, 1 << 21]) expect(cyclesWith(distance)).toEqual(cyclesWith(1 << 10));
});

test.skipIf(lacks(GCC))('code that the program rewrites is timed as it now is', async () => {
  const turns = 1000;
  const program = (word) => `
    li s0, 2; li a1, 1
    1: li t0, ${turns}
    2: add a0, a0, a1; addi t0, t0, -1; bnez t0, 2b
    la t1, 2b; li t2, ${word}; sw t2, 0(t1); fence.i
    addi s0, s0, -1; bnez s0, 1b
    li a0, 0; li a7, 93; ecall`;
  const cyclesWith = async (word) => {
    const elf = assemble(scratch, `rewrites${word}`, program(word), ['-Wl,-N']);
    return (await runBaseline(elf, { ...QUIET, set: { 'core.kind': 'in-order' } })).baseline.cycles;
  };
  const [add, div] = [0x00b50533, 0x02b54533];
  expect((await cyclesWith(div)) - (await cyclesWith(add))).toBe(turns * 11);
});
