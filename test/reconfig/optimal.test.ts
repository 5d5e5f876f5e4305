import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PREFETCHERS } from '#src/reconfig/prefetch/models.js';
import { play, traces } from './play.js';

const overlap = (a, b) => a.at < b.at + b.size && b.at < a.at + a.size;

/** The fewest cycles over all that the port could do in each one. A state is the host's step, its cycles left, and what is written. */
function exhaustive({ modules, calls }) {
  const steps = calls.flatMap(([module, gap, cycles]) => [{ cycles: gap }, { module, cycles }]);
  const settle = ([step, left, ...written]) => {
    for (; left === 0 && step + 1 < steps.length; left = steps[++step].cycles) {
      const { module } = steps[step + 1];
      if (module !== undefined && written[module] < modules[module].loadCycles) break;
    }
    return [step, left, ...written];
  };
  let states = [settle([-1, 0, ...modules.map(() => 0)])];
  for (let time = 0; ; time++) {
    if (states.some(([step, left]) => step === steps.length - 1 && left === 0)) return time;
    const next = new Map();
    for (const [step, left, ...written] of states) {
      const running = left > 0 ? modules[steps[step].module] : undefined;
      const options = [...modules.entries()]
        .filter(([id, module]) => written[id] < module.loadCycles && !(running && overlap(module, running)))
        .map(([id, module]) =>
          written.map((cycles, other) => (other === id ? cycles + 1 : overlap(module, modules[other]) ? 0 : cycles)),
        );
      for (const after of [written, ...options]) {
        const state = settle([step, Math.max(0, left - 1), ...after]);
        next.set(state.join(), state);
      }
    }
    states = [...next.values()];
  }
}

const MLS = { placement: 'fixed', prefetch: 'optimal' };

test('MLS takes as few cycles as an exhaustive search finds', () => {
  let gains = 0;
  const agrees = (trace) => {
    const { cycles } = play(trace, MLS);
    expect(cycles).toBe(exhaustive(trace));
    gains += +(cycles < play(trace, { placement: 'fixed' }).cycles);
  };
  const numRuns = Number(process.env.RFUSIM_RUNS ?? 200);
  fc.assert(fc.property(traces({ rows: 6, modules: 4, calls: 9, time: 2, leastLoad: 1 }), agrees), {
    seed: 1,
    numRuns,
  });
  expect(gains).toBeGreaterThan(numRuns / 2);
});

test.each(['fixed', 'single-context'])('no policy beats it under %s, and it loads nothing in vain', (placement) => {
  const isBest = (trace) => {
    const best = play(trace, { placement, prefetch: 'optimal' });
    for (const prefetch of PREFETCHERS.keys())
      expect(play(trace, { placement, prefetch }).cycles).toBeGreaterThanOrEqual(best.cycles);
    expect(best).toMatchObject({ loads: play(trace, { placement }).loads, prefetches: { wasted: 0 } });
  };
  fc.assert(fc.property(traces({ rows: 8, modules: 7, calls: 60, time: 40 }), isBest), {
    seed: 2,
    numRuns: Number(process.env.RFUSIM_RUNS ?? 40),
  });
});

test("with a single context, each load starts as the call before ends: Hauck and Li's optimal prefetch", () => {
  const agrees = ({ calls, modules, rows }) => {
    const exposed = calls.map(([module, gap], i) =>
      module === calls[i - 1]?.[0] ? 0 : Math.max(0, modules[module].loadCycles - gap),
    );
    const { configStallCycles } = play({ calls, modules, rows }, { placement: 'single-context', prefetch: 'optimal' });
    expect(configStallCycles).toBe(exposed.reduce((a, b) => a + b, 0));
  };
  fc.assert(fc.property(traces({ rows: 8, modules: 5, calls: 40, time: 50 }), agrees), { seed: 3 });
});

test('every call holds back the loads that it conflicts with, and not only one that needed a load', () => {
  const modules = [0, 0].map((at) => ({ at, size: 1, loadCycles: 10 }));
  const { log } = play(
    {
      rows: 1,
      modules,
      calls: [
        [0, 10, 5],
        [0, 100, 5],
        [1, 4, 5],
      ],
    },
    MLS,
  );
  expect(log.map(({ start }) => start)).toEqual([0, 120]);
});
