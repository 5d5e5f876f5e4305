import { expect, test } from 'vitest';
import { configOf, machineOf } from '../core/traces.js';

function arrayOf(rows, sizes, observer) {
  const config = configOf({ 'rfu.rows': rows, 'reconfig.memory': 'fixed', 'reconfig.fixedCycles': 10 });
  const rfuops = sizes.map((size) => ({ sources: [6], latency: 1, rows: size }));
  return machineOf(config, rfuops, observer).reconfiguration;
}

/** Calls each module in turn, and gives the cause of each miss. */
function causesOf(rows, sizes, modules) {
  const causes = modules.map(() => undefined);
  const array = arrayOf(rows, sizes, { waited: (_wait, cause, _cycles, site) => (causes[site] = cause) });
  for (const [i, module] of modules.entries()) {
    const wait = array.call(module, 100 * i);
    if (wait) array.charge(wait, 0, i);
  }
  return causes;
}

test('a miss is a first use, or due to capacity, or due to fragmentation', () => {
  const causes = causesOf(4, [1, 2, 1, 2, 4], [0, 1, 2, 0, 3, 2, 4, 0]);
  expect(causes.slice(0, 4)).toEqual(['firstUse', 'firstUse', 'firstUse', undefined]);
  expect(causes.slice(4)).toEqual(['firstUse', undefined, 'firstUse', 'capacity']);
  // The two idle rows are apart, so the wide module must evict one that was called more lately.
  expect(causesOf(4, [1, 1, 1, 1, 2], [0, 1, 2, 3, 1, 3, 4, 1]).at(-1)).toBe('fragmentation');
});

test('a load starts when its victims have finished running', () => {
  const loads = [];
  const array = arrayOf(4, [2, 2, 4], { loaded: (load) => loads.push(load) });
  array.call(0, 0);
  array.call(1, 10);
  array.busyUntil.set([70, 50]);
  expect(array.call(2, 30)).toMatchObject({ module: 2, start: 70, end: 80 });
  expect(loads[2]).toMatchObject({ module: 2, firstRow: 0, evicted: [0, 1], start: 70, end: 80 });
  expect(array.port.busyCycles).toBe(3 * 10);
});

test('rows count as occupied from the call that takes them', () => {
  const array = arrayOf(8, [2, 5, 8]);
  [0, 1, 2].forEach((module) => array.call(module, 100 * (module + 1)));
  expect(array.residents.occupiedRowCycles(350)).toBe(2 * 100 + 7 * 100 + 8 * 50);
});

test('an observer sees each call before it counts, and each wait with its stall and site', () => {
  const seen = [];
  const array = arrayOf(4, [4], {
    called: (module) => seen.push(['called', module, array.usage.calls[module]]),
    waited: ({ module }, _cause, stallCycles, site) => seen.push(['waited', module, stallCycles, site]),
  });
  array.charge(array.call(0, 0), 7, 0x1234);
  array.call(0, 20);
  expect(seen).toEqual([
    ['called', 0, 0],
    ['waited', 0, 7, 0x1234],
    ['called', 0, 1],
  ]);
  expect([...array.stallCycles]).toEqual([7]);
});
