import { expect, test } from 'vitest';
import { sweepText } from '#src/report/sweep.js';

test('the table has a block for each outer value, and geometric means', () => {
  const speedups = { a: [1, 2, 4, 0.5], b: [4, 8, 1, 0.125] };
  const sets = [4, 8].flatMap((width) => ['C', 'N'].map((model) => ({ 'core.width': width, model })));
  const accelerated = { configStallCycles: 0, cycles: 1 };
  const points = Object.entries(speedups).flatMap(([workload, values]) =>
    values.map((speedup, i) => ({
      workload,
      set: sets[i],
      result: { speedup, accelerated, baseline: { exitCode: +(workload === 'b') } },
    })),
  );
  expect(
    sweepText({
      preset: 'chimaera',
      set: { 'rfu.rows': 8 },
      axes: ['core.width', 'model'],
      points,
      host: { reused: 3 },
    }),
  ).toBe(`Speed-up, core.width=4
model              C     N
a               1.00  2.00
b (exit 1)      4.00  8.00
Geometric mean  2.00  4.00

Speed-up, core.width=8
model              C     N
a               4.00  0.50
b (exit 1)      1.00  0.13
Geometric mean  2.00  0.25

Configuration: chimaera with rfu.rows=8.
RFUOPs are compiled for each point.
b exited with status 1, and is counted; \`rfusim exec\` shows its messages.
8 points, 3 reused.
`);
});

/** By workload, its results along one axis. */
function linesOf(results) {
  const points = Object.entries(results).flatMap(([workload, own]) =>
    own.map((result, value) => ({ workload, set: { key: value }, result })),
  );
  return sweepText({ set: {}, axes: ['key'], points, host: { reused: 0 } })
    .replace(/ +/g, ' ')
    .split('\n');
}

test('a graph that fits nowhere keeps its row and its tables', () => {
  const [misfit, plan] = [{ misfit: 'too large' }, { reconfigurationUs: 5 }].map((own) => ({ kind: 'graph', ...own }));
  const heading = ['Reconfiguration time, in µs', 'key 0 1'];
  expect(linesOf({ a: [misfit, misfit] }).slice(0, 3)).toEqual([...heading, 'a - -']);
  const tasks = [1, 2].map((penalty) => ({ kind: 'tasks', penalty }));
  const lines = linesOf({ a: [misfit, misfit], b: [misfit, plan], c: tasks });
  expect(lines.slice(0, 5)).toEqual([...heading, 'a - -', 'b - 5.00', '']);
  expect(lines.filter((line) => line === 'a - -')).toHaveLength(3);
});

test("another kind of workload's failed point does not take away the programs' means", () => {
  const program = (speedup) => ({ speedup, accelerated: { configStallCycles: 0, cycles: 1 }, baseline: {} });
  const lines = linesOf({ a: [1, 2].map(program), b: [4, 8].map(program), c: [null, { kind: 'tasks', penalty: 3 }] });
  expect(lines.slice(2, 5)).toEqual(['a 1.00 2.00', 'b 4.00 8.00', 'Geometric mean 2.00 4.00']);
  expect(lines).toContain('c failed 3');
});
