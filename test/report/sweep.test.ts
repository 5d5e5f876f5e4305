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
