import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bus } from '#src/memories/bus.js';

const requests = fc.array(fc.record({ gap: fc.nat(12), lead: fc.nat(300), cycles: fc.integer({ min: 1, max: 40 }) }), {
  minLength: 100,
  maxLength: 200,
});

test('the bus gives the cycles that a count for every cycle would', () => {
  const agrees = (capacity, origin, steps) => {
    const bus = new Bus(capacity);
    const loads = new Int32Array(20_000);
    let now = 0;
    for (const { gap, lead, cycles } of steps) {
      now += gap;
      let start = now + lead;
      while (loads[start] === capacity) start++;
      bus.forget(origin + now);
      expect(bus.firstFree(origin + now + lead)).toBe(origin + start);
      let end = start;
      for (let rest = cycles; rest > 0; end++) {
        if (loads[end] === capacity) continue;
        loads[end]++;
        rest--;
      }
      expect(bus.endOf(origin + start, cycles)).toBe(origin + end);
      bus.book(origin + start, origin + end);
    }
  };
  const property = fc.property(fc.integer({ min: 1, max: 5 }), fc.constantFrom(0, 2 ** 52), requests, agrees);
  fc.assert(property, { seed: 1 });
});

test('the bus keeps no more than its future', () => {
  const bus = new Bus(2);
  for (let now = 0; now < 1e6; now += 10) {
    bus.forget(now);
    bus.book(now + 3, now + 18);
  }
  expect(bus.times.length).toBe(new Bus(2).times.length);
});
