import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NOWHERE, RowArray } from '#src/reconfig/rows.js';

const MODULES = 10;
const each = (value) => fc.array(value, { minLength: MODULES, maxLength: MODULES });
const calls = fc.array(fc.record({ module: fc.nat(MODULES - 1), worths: each(fc.integer({ min: -2, max: 6 })) }), {
  minLength: 60,
});

test('a module goes where a search of every row would put it', () => {
  const agrees = (rows, sizes, steps) => {
    const array = new RowArray(rows, sizes);
    let owners = new Array(rows).fill(NOWHERE);
    for (const { module, worths } of steps) {
      if (owners.includes(module)) continue;
      const stretches = Array.from({ length: rows - sizes[module] + 1 }, (_, firstRow) => {
        const evicted = [...new Set(owners.slice(firstRow, firstRow + sizes[module]))].filter((id) => id !== NOWHERE);
        return {
          placement: { firstRow, evicted: evicted.sort((a, b) => worths[a] - worths[b]) },
          loss: Math.max(-100, ...evicted.map((id) => worths[id])),
          lostRows: evicted.reduce((sum, id) => sum + sizes[id], 0),
        };
      });
      const { placement } = stretches.sort((a, b) => a.loss - b.loss || a.lostRows - b.lostRows)[0];
      expect(array.place(module, (id) => worths[id])).toEqual(placement);
      owners = owners.map((id) => (placement.evicted.includes(id) ? NOWHERE : id));
      owners.fill(module, placement.firstRow, placement.firstRow + sizes[module]);
      expect([...array.firstRow]).toEqual(sizes.map((_, id) => owners.indexOf(id)));
      expect(array.usedRows).toBe(owners.filter((id) => id !== NOWHERE).length);
    }
  };
  const sizes = each(fc.integer({ min: 1, max: 12 }));
  fc.assert(fc.property(fc.integer({ min: 12, max: 40 }), sizes, calls, agrees), { seed: 1 });
});

test('a module larger than the array is refused', () => {
  expect(() => new RowArray(4, [5]).place(0, () => 0)).toThrow('5 rows cannot fit 4');
});
