import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '#src/kernel/clock.js';

const ceiling = (a, b) => (a + b - 1n) / b;
const kHz = fc.oneof(fc.integer({ min: 1, max: 10_000_000 }), fc.constantFrom(33_333, 66_000, 100_000, 600_000));

test('a slower clock is seen at the host cycle that follows each edge', () => {
  const clock = new Clock(400, 600);
  expect([0, 1, 2, 3, 4].map((edge) => clock.timeOf(edge))).toEqual([0, 2, 3, 5, 6]);
  expect([0, 1, 2, 3, 4].map((time) => clock.edgeAt(time))).toEqual([0, 1, 2, 2, 3]);
});

test('edges agree with exact arithmetic all the way to 2^53', () => {
  const property = fc.property(kHz, kHz, fc.bigInt(0n, 2n ** 52n), fc.nat(52), (own, host, bits, drop) => {
    const clock = new Clock(own / 1000, host / 1000);
    const [o, h] = [BigInt(own), BigInt(host)];
    // The greater of a time and its edge's number is then about `bits`, less its dropped ones.
    const time = ((bits >> BigInt(drop)) * (o > h ? h : o)) / o;
    const edge = ceiling(time * o, h);
    expect(clock.edgeAt(Number(time))).toBe(Number(edge));
    expect(clock.timeOf(Number(edge))).toBe(Number(ceiling(edge * h, o)));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
