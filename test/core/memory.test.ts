import { describe, expect, test } from 'vitest';
import { alu, divide, load, looped, store, time, times, turnOf } from './loops.js';

const [HIT, L2, DRAM] = [2, 12, 100];

describe('a chain of loads takes the latency of the level that holds its data', () => {
  test.each([
    ['L1', 256, 0],
    ['L2', 1024, L2],
    ['memory', 4096, L2 + DRAM],
  ])('%s', (_, lines, missCycles) => {
    const chase = (i) => [load(64 * (i % lines), 6, 6)];
    const cause = missCycles > 0 ? 'dataCache' : 'execution';
    expect(turnOf(chase, {}, { turns: lines })).toEqual({
      cycles: HIT + missCycles,
      stack: { commit: 1, [cause]: HIT + missCycles - 1 },
    });
  });

  test('two lines of one set fight in a direct-mapped cache, and not in one of two ways', () => {
    const chase = (i) => [load((i % 2) * 32768, 6, 6)];
    expect(turnOf(chase).cycles).toBe(HIT + L2);
    expect(turnOf(chase, { 'memory.l1d.ways': 2 }).cycles).toBe(HIT);
  });
});

test('a walk misses once in each line of each cache', () => {
  const { l1i, l1d, l2 } = time(looped((i) => [load(4 * i)], 1024)).hierarchy;
  expect(l1i).toMatchObject({ accesses: 2048, misses: 1 });
  expect(l1d).toMatchObject({ accesses: 1024, misses: 4096 / 32 });
  expect(l2).toMatchObject({ accesses: 1 + 4096 / 32, misses: 1 + 4096 / 64 });
});

test.each([1, 2, 8])('%i misses overlap, of loads or of stores', (outstanding) => {
  for (const access of [load, store]) {
    const { cycles } = turnOf((i) => [access(64 * i)], { 'memory.outstandingMisses': outstanding });
    expect(cycles).toBe((L2 + DRAM) / outstanding);
  }
});

test('a load of a line that is on its way waits for it, in L1 or in L2', () => {
  for (const offset of [4, 32]) {
    expect(turnOf((i) => [load(64 * i, 7, 6), load(64 * i + offset, 6, 6)]).cycles).toBe(HIT + L2 + DRAM);
  }
});

test('a dirty line that L1 gives up goes back into L2', () => {
  const settings = { 'memory.l1d.sizeKiB': 2, 'memory.l2.sizeKiB': 1, 'memory.l2.ways': 1 };
  // The second access takes the first one's place in L2 alone, and the third takes it in L1.
  const missesAfter = (first) => time([first, load(1024), load(2048), load(0)], settings).hierarchy.l2.misses;
  expect(missesAfter(load(0))).toBe(1 + 4);
  expect(missesAfter(store(0))).toBe(1 + 3);
});

test('fetch blocks on each line of a loop that is too large for its cache', () => {
  const body = times(511, () => alu());
  const lines = 2048 / 32;
  expect(turnOf(body, { 'memory.l1i.sizeKiB': 1 }, { turns: 4 })).toEqual({
    cycles: lines * (2 + L2),
    stack: { commit: lines * 2, instructionCache: lines * L2 },
  });
});

describe('loads behind stores', () => {
  const ROOMY = { 'memory.outstandingMisses': 256 };

  test('a store that covers a load forwards to it, even if the line is not there', () => {
    expect(turnOf((i) => [store(64 * i, 0, 6), load(64 * i)], ROOMY).cycles).toBe(1 + HIT);
  });

  test('a store of one of its bytes leaves the load to wait for the line', () => {
    const body = (i) => [{ ...store(64 * i + 1, 0, 6), bytes: 1 }, load(64 * i)];
    expect(turnOf(body, ROOMY).cycles).toBe(HIT + L2 + DRAM);
  });

  test("a load waits for an unrelated store's address, but not for its data", () => {
    expect(turnOf([divide(7, 6), store(8, 7, 0), load(0)]).cycles).toBe(12 + HIT);
    expect(turnOf([divide(7, 6), store(8, 0, 7), load(0)]).cycles).toBe(12);
  });
});
