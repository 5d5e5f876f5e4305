import { describe, expect, test } from 'vitest';
import { Kind } from '#src/isa/table.js';
import { alu, divide, load, store, time, times, turnOf } from './loops.js';
import { CODE } from './traces.js';

const [F0, F1, F6] = [32, 33, 38];
const WIDE = { 'core.width': 8 };
const IN_ORDER = { 'core.kind': 'in-order' };
const float = (kind, rd = F0, sources = {}) => ({ kind, rd, ...sources });
const double = (access) => ({ ...access, bytes: 8 });

describe.each([
  ['out of order', {}],
  ['in order', IN_ORDER],
])('%s, a dependent chain takes the sum of its latencies', (_, host) => {
  test.each([
    ['additions', Kind.FloatAdd, 'rs1', {}, 2],
    ['slow additions', Kind.FloatAdd, 'rs2', { 'core.floatAddCycles': 12 }, 12],
    ['multiplications', Kind.FloatMultiply, 'rs2', {}, 4],
    ['fused multiply-adds, through the addend', Kind.FloatFused, 'rs3', {}, 4 + 2],
    ['fused multiply-adds with their own latency', Kind.FloatFused, 'rs1', { 'core.floatFusedCycles': 5 }, 5],
    ['divisions', Kind.FloatDivide, 'rs1', { 'core.floatMultipliers': 4 }, 12],
    ['square roots', Kind.FloatRoot, 'rs1', { 'core.floatMultipliers': 4 }, 24],
  ])('%s', (_, kind, source, settings, latency) => {
    const chain = (length) => times(length, () => float(kind, F0, { [source]: F0 }));
    const [short, long] = [5, 15].map((length) => turnOf(chain(length), { ...host, ...settings }));
    expect(long.cycles - short.cycles).toBe(10 * latency);
    expect(long.stack.execution - short.stack.execution).toBe(10 * (latency - 1));
  });
});

describe('out of order', () => {
  test.each([1, 2, 4])('%i adders', (units) => {
    const body = times(24, () => float(Kind.FloatAdd));
    expect(turnOf(body, { ...WIDE, 'core.floatAdders': units }).cycles).toBe(24 / units);
  });

  test.each([1, 2, 3])('%i multipliers, which pipeline all but divisions and roots', (units) => {
    const cyclesOf = (kind) =>
      turnOf(
        times(6, () => float(kind)),
        { ...WIDE, 'core.floatMultipliers': units },
      ).cycles;
    const kinds = [Kind.FloatMultiply, Kind.FloatFused, Kind.FloatDivide, Kind.FloatRoot];
    expect(kinds.map(cyclesOf)).toEqual([1, 1, 12, 24].map((cycles) => (6 * cycles) / units));
  });

  test('a division holds up multiplications, but neither additions nor an integer division', () => {
    const division = float(Kind.FloatDivide);
    expect(turnOf([division, float(Kind.FloatMultiply)]).cycles).toBe(12 + 1);
    expect(turnOf([division, float(Kind.FloatAdd), divide()]).cycles).toBe(12);
  });

  test('f6 is not x6', () => {
    expect(turnOf([float(Kind.FloatAdd, F6, { rs1: 7 }), alu(7, 6)]).cycles).toBe(1);
    expect(turnOf([float(Kind.FloatAdd, 6, { rs1: 7 }), alu(7, 6)]).cycles).toBe(2 + 1);
  });

  test.each([
    ['the high half of a double', double(store(0, 0, F0)), load(4), true],
    ['the middle word of a misaligned double', double(store(2, 0, F0)), load(4), true],
    ['a misaligned double around a word', store(4, 0, F0), double(load(2)), true],
    ['the word after a double', double(store(0, 0, F0)), load(8), false],
  ])('whether a load of %s waits for the store', (_, first, second, waits) => {
    const chain = times(30, () => alu(6, 6));
    const cyclesOf = (access) => turnOf([float(Kind.FloatAdd, F0, { rs1: 6 }), first, access, ...chain]).cycles;
    expect(cyclesOf(second) > cyclesOf(load(64))).toBe(waits);
  });

  test('the units keep their bookings when the epoch moves', () => {
    const cyclesOf = (count) => time(times(count, () => ({ ...float(Kind.FloatRoot), target: CODE }))).cycles;
    expect(cyclesOf(5000) - cyclesOf(1000)).toBe(4000 * 24);
  });
});

test.each([
  ['multiplications are pipelined', times(3, () => float(Kind.FloatMultiply)), { commit: 4 }],
  ['a division holds everything up', [float(Kind.FloatDivide), alu()], { commit: 3, execution: 11 }],
  [
    'a loaded double waits a cycle',
    [double(load(0, F1)), float(Kind.FloatAdd, F0, { rs2: F1 })],
    { commit: 3, execution: 1 },
  ],
  [
    'a system instruction waits for the flags',
    [float(Kind.FloatFused), { kind: Kind.System }],
    { commit: 3, execution: 5 },
  ],
])('in order, %s', (_, body, stack) => {
  expect(turnOf(body, IN_ORDER).stack).toEqual(stack);
});
