import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CompactingArray } from '#src/reconfig/placement/defragment.js';
import { fitting, forcePlace, NOWHERE } from '#src/reconfig/placement/layout.js';
import { PLACEMENTS } from '#src/reconfig/placement/models.js';
import { PlaceFinder } from '#src/reconfig/placement/places.js';
import { RowArray } from '#src/reconfig/placement/relocate.js';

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
          placement: { firstRow, evicted: evicted.sort((a, b) => worths[a] - worths[b]), moved: [] },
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
  expect(() => forcePlace(new RowArray(4, [5]), 0, () => 0)).toThrow('cannot fit');
});

test('a prefetch leaves room for the rest of its queue', () => {
  const array = new RowArray(6, [2, 2, 2, 3]);
  [0, 1].forEach((module) => array.place(module, () => 0));
  // Module 1 is worth least, but its rows are in the middle, and module 3 would then fit on neither side.
  const outlook = { queue: Int32Array.of(2, 3), length: 2, isPinned: () => false };
  array.place(2, () => 0, outlook);
  expect(array.place(3, (id) => (id === 2 ? Infinity : 0), outlook)).toMatchObject({ firstRow: 0, evicted: [0, 1] });
});

test('defragmentation evicts only for want of rows, and slides the run with the fewest', () => {
  const agrees = (rows, sizes, steps) => {
    const array = new CompactingArray(rows, sizes);
    for (const { module, worths } of steps.filter((_, i) => i < 40)) {
      if (array.firstRow[module] !== NOWHERE) continue;
      const before = [...array.firstRow];
      const residents = [...sizes.keys()].filter((id) => before[id] !== NOWHERE).sort((a, b) => before[a] - before[b]);
      const rowsOf = (ids) => ids.reduce((sum, id) => sum + sizes[id], 0);
      const staying = residents.toSorted((a, b) => worths[a] - worths[b]);
      const evicted = [];
      while (rowsOf(staying) + sizes[module] > rows) evicted.push(staying.shift());
      // Any window of the array will do if it has enough free rows and cuts no module; all inside it then slide.
      let fewest = Infinity;
      for (let from = 0; from < rows; from++) {
        for (let to = from + 1; to <= rows; to++) {
          const touched = staying.filter((id) => before[id] < to && before[id] + sizes[id] > from);
          const isClean = touched.every((id) => before[id] >= from && before[id] + sizes[id] <= to);
          if (isClean && to - from - rowsOf(touched) >= sizes[module]) fewest = Math.min(fewest, rowsOf(touched));
        }
      }
      const placement = array.place(module, (id) => worths[id]);
      expect([placement.evicted, rowsOf(placement.moved)]).toEqual([evicted, fewest]);
      expect(placement.moved.toSorted()).toEqual(staying.filter((id) => array.firstRow[id] !== before[id]).sort());
    }
  };
  const sizes = each(fc.integer({ min: 1, max: 7 }));
  fc.assert(fc.property(fc.integer({ min: 7, max: 20 }), sizes, calls, agrees), { seed: 1, numRuns: 40 });
});

test('fixed places fit together just when they do not overlap, however many there are', () => {
  const modules = fc.array(fc.record({ at: fc.nat(90), size: fc.integer({ min: 1, max: 6 }) }), {
    minLength: 1,
    maxLength: 70,
    size: 'max',
  });
  const agrees = (list, inTurn) => {
    const room = PLACEMENTS.get('fixed').room({
      rows: 96,
      sizes: Int32Array.from(list, (m) => m.size),
      places: list.map((m) => m.at),
    });
    const clash = (a, b) => a.at < b.at + b.size && b.at < a.at + a.size;
    const expected = [];
    for (const [id, module] of list.entries()) {
      const rivals = inTurn ? list.slice(0, id) : expected.map((other) => list[other]);
      if (!rivals.some((rival) => clash(rival, module))) expected.push(id);
    }
    expect(fitting(room, [...list.keys()], inTurn)).toEqual(expected);
  };
  fc.assert(fc.property(modules, fc.boolean(), agrees), { seed: 1 });
});

test('modules that take turns get places apart, and those of other phases share them', () => {
  const finder = new PlaceFinder(Int32Array.of(2, 2, 3, 1));
  for (let turn = 0; turn < 60; turn++) (turn % 20 < 10 ? [0, 1] : [2, 3]).forEach((module) => finder.call(module));
  const [a, b, c, d] = finder.places(4);
  expect(Math.abs(a - b)).toBe(2);
  expect([
    [0, 3],
    [1, 0],
  ]).toContainEqual([c, d]);
});
