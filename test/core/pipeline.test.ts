import { describe, expect, test } from 'vitest';
import { Kind } from '#src/isa/table.js';
import { alu, divide, load, looped, multiply, store, time, times, turnOf } from './loops.js';
import { CODE, configOf, machineOf, traceOf } from './traces.js';

const WIDE = { 'core.width': 8, 'core.alus': 8, 'core.multipliers': 8, 'core.memoryPorts': 8 };
const COLD_FETCH = 12 + 100;

test('an instruction passes five stages after its fetch has missed', () => {
  const { core } = machineOf(configOf({}));
  const traced = [];
  core.tracer = (stages) => traced.push(stages);
  core.consume(traceOf([alu()]));
  const [fetch, dispatch, issue, writeBack, commit] = times(5, (stage) => COLD_FETCH + stage);
  expect(traced).toEqual([{ address: CODE, fetch, dispatch, issue, writeBack, commit }]);
  expect(time([alu()])).toMatchObject({
    cycles: COLD_FETCH + 5,
    stack: { instructionCache: COLD_FETCH, other: 4, commit: 1 },
  });
});

describe('a dependent chain takes the sum of its latencies', () => {
  test.each([
    ['additions', alu(6, 6), {}, 1, 'execution'],
    ['slow additions', alu(6, 6), { 'core.aluCycles': 3 }, 3, 'execution'],
    ['additions through rs2', { ...alu(), rs2: 6 }, { 'core.aluCycles': 2 }, 2, 'execution'],
    ['multiplications', multiply(6, 6), {}, 3, 'multiply'],
    ['divisions', divide(6, 6), { 'core.multipliers': 4 }, 12, 'multiply'],
    ['loads', load(0, 6, 6), {}, 2, 'execution'],
    ['slow loads', load(0, 6, 6), { 'memory.l1d.hitCycles': 3 }, 4, 'execution'],
  ])('%s', (_, step, settings, latency, cause) => {
    const waits = latency > 1 ? { [cause]: 10 * (latency - 1) } : {};
    const chain = times(10, () => step);
    expect(turnOf(chain, settings)).toEqual({ cycles: 10 * latency, stack: { commit: 10, ...waits } });
  });

  test('but x0 carries no dependence', () => {
    expect(turnOf(times(11, () => alu(0, 0))).cycles).toBe(12 / 4);
  });
});

describe('independent instructions go as fast as the narrowest part', () => {
  const integers = times(23, () => alu());

  test.each([1, 2, 3, 4, 8])('core.width=%i', (width) => {
    expect(turnOf(integers, { ...WIDE, 'core.width': width }).cycles).toBe(24 / width);
  });

  test.each(['fetchWidth', 'dispatchWidth', 'issueWidth', 'commitWidth', 'fetchQueue', 'alus'])('core.%s', (key) => {
    expect(turnOf(integers, { ...WIDE, [`core.${key}`]: 3 }).cycles).toBe(24 / 3);
  });

  test('only results need write-back', () => {
    const body = [...times(12, () => alu()), ...times(11, () => alu(0))];
    expect(turnOf(body, { ...WIDE, 'core.writebackWidth': 2 }).cycles).toBe(12 / 2);
  });

  test('a taken branch ends the fetch group', () => {
    expect(turnOf(times(8, () => alu())).cycles).toBe(Math.ceil(9 / 4));
  });

  test.each([1, 2, 3])('%i multipliers, which pipeline all but divisions', (units) => {
    const cyclesOf = (step) => turnOf(times(6, step), { ...WIDE, 'core.multipliers': units }).cycles;
    expect(cyclesOf(() => multiply())).toBe(6 / units);
    expect(cyclesOf(() => divide())).toBe((6 * 12) / units);
  });

  test.each([1, 2, 4])('%i memory ports', (ports) => {
    const body = times(12, (i) => (i % 2 ? load(0) : store(8)));
    expect(turnOf(body, { ...WIDE, 'core.memoryPorts': ports }).cycles).toBe(12 / ports);
  });
});

describe('a queue of n entries, each held for t cycles, passes n in t', () => {
  test.each([4, 8, 16])('a window of %i', (entries) => {
    const body = times(15, () => multiply());
    const { cycles } = turnOf(body, { ...WIDE, 'core.window': entries, 'core.multiplyCycles': 50 });
    expect(cycles).toBe((16 / entries) * (1 + 50 + 1));
  });

  test.each([1, 2, 4])('a load/store queue of %i', (entries) => {
    const body = times(8, () => load(0));
    expect(turnOf(body, { ...WIDE, 'core.loadStoreQueue': entries }).cycles).toBe((8 / entries) * (1 + 2 + 1));
  });

  test('a fetch queue that is short for its cache', () => {
    const body = times(7, () => alu());
    expect(turnOf(body, { 'core.fetchQueue': 2, 'memory.l1i.hitCycles': 3 }).cycles).toBe((8 / 2) * 3);
    expect(turnOf(body, { 'memory.l1i.hitCycles': 3 }).cycles).toBe(8 / 4);
  });
});

test('a system instruction or an atomic dispatches only when all before it has committed', () => {
  expect(turnOf([{ kind: Kind.System }])).toEqual({ cycles: 3, stack: { commit: 1, other: 2 } });
  expect(turnOf([{ ...load(0), kind: Kind.Atomic }]).cycles).toBe(1 + 2 + 1);
});

describe('prediction', () => {
  test.each([0, 3, 10])('a misprediction costs fetch to write-back, and %i cycles to redirect', (redirect) => {
    expect(turnOf([], { 'core.predictor.kind': 'not-taken', 'core.redirectCycles': redirect })).toEqual({
      cycles: 3 + redirect,
      stack: { commit: 1, branch: 2 + redirect },
    });
  });

  test('a mispredicted branch resolves only when its operand is there', () => {
    const steps = (turns) => times(turns, () => [divide(), { kind: Kind.Branch, rs1: 6, target: CODE }]).flat();
    const cyclesOf = (turns) => time(steps(turns), { 'core.predictor.kind': 'not-taken' }).cycles;
    expect(cyclesOf(20) - cyclesOf(10)).toBe(10 * (3 + 12 + 3));
  });

  test.each([
    ['gshare', 0],
    ['bimodal', 1],
    ['not-taken', 3 + 4],
  ])('%s misses %i in four turns, on a branch that is taken in three of them', (kind, misses) => {
    const body = (i) => (i % 4 ? [{ kind: Kind.Branch, target: CODE + 8 }] : [{ kind: Kind.Branch }, alu()]);
    const missesIn = (turns) =>
      time(looped(body, turns), { 'core.predictor.kind': kind }).core.branchCounts.branchMisses;
    expect(missesIn(400) - missesIn(200)).toBe(50 * misses);
  });

  test.each([
    [4, 3],
    [3, 3 * 100],
  ])('three jumps and a branch in a set of %i ways: %i jumps miss', (ways, misses) => {
    const body = times(3, (i) => ({ kind: Kind.Jump, target: CODE + 8 * (i + 1) }));
    const settings = { 'core.predictor.targetSets': 1, 'core.predictor.targetWays': ways };
    expect(time(looped(body, 100), settings).core.branchCounts).toMatchObject({ jumps: 300, jumpMisses: misses });
  });

  test.each([8, 9, 12])('calls %i deep lose the returns that the stack of 8 cannot hold', (depth) => {
    const calls = times(depth, (i) => ({ kind: Kind.Jump, rd: 1, target: CODE + 8 * (i + 1) }));
    const returns = times(depth, (i) => ({ kind: Kind.IndirectJump, rs1: 1, target: CODE + 8 * (depth - i) - 4 }));
    expect(time([...calls, ...returns]).core.branchCounts).toMatchObject({ returns: depth, returnMisses: depth - 8 });
  });
});
