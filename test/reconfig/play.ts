/** Plays calls against the reconfiguration subsystem, with a host of the tests' own. */
import fc from 'fast-check';
import { arrayCounters } from '#src/experiment/counters.js';
import { buildFabric, modulesOf } from '#src/experiment/fabric.js';
import { BUILT_IN } from '#src/experiment/plugins.js';
import { Future } from '#src/reconfig/future.js';
import { configOf } from '../core/traces.js';

const BASE = configOf({});

/**
 * `modules` have `size`, `at` and perhaps `loadCycles` or `bits`. A call is [module, gap, cycles, queue], where PREFETCH instructions
 * ask for the queue, if there is one, at the start of the gap. `reconfig` holds keys of that section. With
 * `shapes`, the modules are rectangles.
 */
export function play({ rows, columns = 32, shapes, modules, calls }, reconfig = {}, plugins = BUILT_IN) {
  const config = { ...BASE, rfu: { ...BASE.rfu, rows, columns }, reconfig: { ...BASE.reconfig, ...reconfig } };
  const future = new Future(modules.length);
  for (const [module] of calls) future.add(module);
  const [log, runs, causes] = [[], [], []];
  const observer = { loaded: (load) => log.push(load), waited: (_wait, cause) => causes.push(cause) };
  const entries = modulesOf(
    modules.map(({ size, loadCycles, bits }) => ({ rows: size, loadCycles, bits: () => bits })),
  );
  const { reconfiguration } = buildFabric(config, plugins, entries, {
    future,
    observer,
    shapes,
    places: modules.map(({ at }) => at),
  });
  let now = 0;
  for (const [module, gap, cycles, queue = []] of calls) {
    queue.forEach((id, rank) => reconfiguration.prefetch(id, now, rank > 0));
    const wait = reconfiguration.call(module, (now += gap), cycles);
    if (wait) reconfiguration.charge(wait, wait.end - now, 0);
    const start = wait?.end ?? now;
    runs.push({ module, start, end: (now = start + cycles), loadsBefore: log.length });
  }
  reconfiguration.finish(now);
  return {
    cycles: now,
    ...arrayCounters(reconfiguration, () => now)(shapes ? rows * columns : rows),
    log,
    runs,
    causes,
  };
}

/** Calls that mostly go round the modules in order, so that predictors have something to learn. */
export function traces({ rows, modules, calls, time, leastLoad = 0 }) {
  const shape = fc.tuple(fc.integer({ min: 2, max: rows }), fc.integer({ min: 1, max: modules }));
  return shape.chain(([ownRows, count]) => {
    const module = fc
      .record({
        size: fc.integer({ min: 1, max: Math.min(ownRows, 4) }),
        spot: fc.nat(99),
        loadCycles: fc.integer({ min: leastLoad, max: 2 * time }),
      })
      .map(({ spot, ...rest }) => ({ ...rest, at: spot % (ownRows - rest.size + 1) }));
    const step = fc.oneof({ arbitrary: fc.constant(1), weight: 2 }, fc.nat(count));
    const queue = fc.option(fc.array(fc.nat(count - 1), { maxLength: 3 }), { freq: 2, nil: undefined });
    const list = fc
      .array(fc.tuple(step, fc.nat(time), fc.nat(time), queue), { maxLength: calls, size: 'max' })
      .map((steps) => {
        let current = 0;
        return steps.map(([by, ...rest]) => [(current = (current + by) % count), ...rest]);
      });
    return fc.record({
      rows: fc.constant(ownRows),
      modules: fc.array(module, { minLength: count, maxLength: count }),
      calls: list,
    });
  });
}
