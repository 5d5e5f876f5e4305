import { describe, expect, test } from 'vitest';
import { alu, divide, looped, rfuop, time, times, turnOf } from './loops.js';

const [L2, DRAM] = [12, 100];
const alike = (count, latency, rows = 1) => times(count, () => ({ sources: [20], latency, rows }));

describe('resident RFUOPs', () => {
  test('instances of one RFUOP run one at a time', () => {
    const body = times(4, () => rfuop(0));
    expect(turnOf(body, {}, { rfuops: alike(1, 5) })).toEqual({ cycles: 4 * 5, stack: { commit: 4, rfu: 4 * 4 } });
  });

  test('different RFUOPs overlap', () => {
    expect(turnOf(times(4, rfuop), {}, { rfuops: alike(4, 5) }).cycles).toBe(5);
  });

  test.each([
    [{}, 1],
    [{ 'rfu.issueWidth': 2 }, 1],
    [{ 'rfu.writebackWidth': 2 }, 1],
    [{ 'rfu.issueWidth': 2, 'rfu.writebackWidth': 2 }, 2],
    [{ 'rfu.issueWidth': 2, 'rfu.writebackWidth': 2, 'core.writebackWidth': 1 }, 1],
  ])('under %j, %i pass in a cycle', (settings, rate) => {
    expect(turnOf(times(8, rfuop), settings, { rfuops: alike(8, 1) }).cycles).toBe(8 / rate);
  });

  test("they take the core's issue slots", () => {
    expect(turnOf(times(8, rfuop), { 'core.issueWidth': 1 }, { rfuops: alike(8, 1) }).cycles).toBe(8 + 1);
  });

  test.each([1, 2])('each holds one of %i scheduler entries from dispatch to commit', (entries) => {
    const { cycles } = turnOf(times(4, rfuop), { 'rfu.schedulerEntries': entries }, { rfuops: alike(4, 10) });
    expect(cycles).toBe((4 / entries) * (1 + 10 + 1));
  });

  test.each([7, 14, 31])('an RFUOP waits for x%i, one of its nine sources', (source) => {
    const rfuops = [{ sources: [7, 8, 9, 10, 11, 12, 13, 14, 31], latency: 5, rows: 1 }];
    expect(turnOf([rfuop(0, 6), alu(source, 6)], {}, { rfuops }).cycles).toBe(5 + 1);
  });
});

describe('a first load', () => {
  // Two rows, a header and the vector table make seven lines, and reading the table brings the first.
  test.each([
    ['reads the table, then all its lines at once', {}, L2 + DRAM + (L2 + DRAM) + 2],
    ['takes its lines one by one on a narrow bus', { 'memory.outstandingMisses': 1 }, 7 * (L2 + DRAM) + L2 + 1],
    ['takes fixedCycles from the fixed memory', { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 777 }, 777],
    ['takes no time from the ideal memory', { 'reconfig.memory': 'ideal' }, 0],
  ])('%s', (_, settings, loadCycles) => {
    const { cycles, stack, reconfiguration } = time([rfuop(0)], settings, alike(1, 1, 2));
    expect(cycles).toBe(time([alu()]).cycles + loadCycles);
    expect([stack.configuration ?? 0, reconfiguration.stallCycles[0]]).toEqual([loadCycles, loadCycles]);
    expect(reconfiguration.port).toMatchObject({ busyCycles: loadCycles, cacheHits: 0 });
  });

  test.each([10, 40, 41, 100])('of %i cycles stalls only for what an older division does not hide', (fixedCycles) => {
    const settings = { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': fixedCycles, 'core.divideCycles': 40 };
    const { stack, reconfiguration } = time([divide(), rfuop(0)], settings, alike(1, 1));
    expect(stack.configuration ?? 0).toBe(Math.max(0, fixedCycles - 40));
    expect(reconfiguration.port.busyCycles).toBe(fixedCycles);
  });
});

describe('two RFUOPs that evict each other each take a cycle to issue, their latency and a load', () => {
  const [LATENCY, ROWS] = [5, 8];
  const rfuops = alike(2, LATENCY, ROWS);
  const body = [rfuop(0), rfuop(1)];

  test.each([
    ['from the configuration cache', {}, ROWS],
    ['through a port of half a row', { 'reconfig.portBits': 837 }, 2 * ROWS],
    ['through a port at half the clock', { 'reconfig.portMHz': 300 }, 2 * ROWS],
    ['from L2', { 'reconfig.cacheRows': ROWS - 1, 'memory.outstandingMisses': 32 }, L2 + L2 + ROWS],
    ['from the fixed memory', { 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 300 }, 300],
    ['from the ideal memory', { 'reconfig.memory': 'ideal' }, 0],
  ])('%s', (_, settings, loadCycles) => {
    const { cycles, stack } = turnOf(body, { 'rfu.rows': ROWS, ...settings }, { rfuops });
    expect(cycles).toBe(2 * (1 + LATENCY + loadCycles));
    expect({ configuration: 0, ...stack }).toEqual({ commit: 2, rfu: 2 * LATENCY, configuration: 2 * loadCycles });
  });

  test('and all but the first loads hit the configuration cache', () => {
    const { residents, usage, port } = time(looped(body, 50), { 'rfu.rows': ROWS }, rfuops).reconfiguration;
    expect([[...residents.loads], [...usage.calls], port.cacheHits]).toEqual([[50, 50], [50, 50], 98]);
  });
});
