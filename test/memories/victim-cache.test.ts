import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VictimCache } from '#src/memories/configuration/victim-cache.js';

test('the configuration cache holds the newest arrivals that fit', () => {
  const agrees = (capacity, sizes, ids) => {
    const modules = sizes.map((rows, id) => ({ id, rows }));
    const cache = new VictimCache(capacity);
    const inArray = new Set(modules);
    let held = [];
    for (const module of ids.map((id) => modules[id])) {
      if (inArray.delete(module)) {
        cache.put(module);
        if (module.rows <= capacity) held.push(module);
        held = held.filter((_, i) => held.slice(i).reduce((sum, { rows }) => sum + rows, 0) <= capacity);
      } else {
        expect(cache.take(module)).toBe(held.includes(module));
        held = held.filter((other) => other !== module);
        inArray.add(module);
      }
    }
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 8, maxLength: 8 });
  fc.assert(fc.property(fc.nat(40), sizes, fc.array(fc.nat(7), { minLength: 100 }), agrees), { seed: 1 });
});
