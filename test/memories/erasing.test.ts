import { expect, test } from 'vitest';
import { Scheduler } from '#src/kernel/scheduler.js';
import { withOwnTimes } from '#src/memories/configuration/constant.js';
import { withoutRemains } from '#src/memories/configuration/erasing.js';

test.each([undefined, 5])('a victim leaves nothing, and its neighbour all, if its evictor has loadCycles %s', (own) => {
  const modules = [{ rows: 4 }, { rows: 2 }, { rows: 2 }, { rows: 1, loadCycles: own }].map((one, id) => ({
    ...one,
    id,
  }));
  const places = [0, 4, 6, 1];
  for (const order of [[0, 1, 2].reverse(), [0, 1, 2]]) {
    const rows = Array(8).fill('.');
    const chip = {
      load: ({ id, rows: count }, _written, _done, first) => rows.fill(id, first, first + count),
      overwrite: (first, count) => rows.fill('.', first, first + count),
    };
    const memory = withOwnTimes(withoutRemains(chip, places), modules, new Scheduler());
    for (const id of [...order, 3]) memory.load(modules[id], 0, () => undefined, places[id]);
    memory.keep(modules[0]);
    expect(rows.join('')).toBe(own === undefined ? '.3..1122' : '....1122');
  }
});
