import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { profileTraceInDetail } from '#src/experiment/stalls/profile-trace.js';
import { sweepCsv } from '#src/report/csv.js';
import { missCurveChart } from '#src/report/html/charts.js';
import { graphPicture } from '#src/report/html/graph.js';
import { profileHtml } from '#src/report/html/report.js';
import { rejectedRows } from '#src/report/place.js';
import { mendText } from '#src/report/stalls.js';
import { percent } from '#src/report/text.js';
import { scratchFolder } from '../support/tools.js';

const folder = scratchFolder();

async function profiled(names, cycles) {
  const path = join(folder, 'trace.json');
  const modules = Object.fromEntries(names.map((name) => [name, { size: 1, loadCycles: cycles }]));
  writeFileSync(path, JSON.stringify({ format: 1, modules, calls: names.map((name) => [name, cycles, cycles]) }));
  return profileTraceInDetail(path, {}, 0, []);
}

test('the key numbers each module rightly, though long names are cut alike', async () => {
  const stem = 'x'.repeat(39);
  const html = profileHtml(await profiled([`${stem}_a`, `${stem}_b`, 'fft'], 50));
  expect([...html.matchAll(/<\/i>(\d+ [^<]*)/g)].map(([, text]) => text)).toEqual([
    `0 ${stem}…`,
    `1 ${stem}…`,
    '2 fft',
  ]);
});

test('a run of no cycles has an axis', async () => {
  expect(profileHtml(await profiled(['a'], 0))).not.toContain('NaN');
});

test('the miss curve has room for a run with more loads than any LRU array', async () => {
  const { result } = await profiled(['a', 'b'], 5);
  const [, y] = /<circle[^>]* cy="([^"]+)"/.exec(missCurveChart({ ...result, loads: 5000 }).source);
  expect(Number(y)).toBeGreaterThan(0);
});

test("a mend's share of the stalls is rounded down exactly", () => {
  const shareAt = (left) => {
    const mend = { key: 'rfu.rows', from: 4, to: 8, configStallCycles: left, removed: 1 - left / 1000, cycles: 1 };
    return /remove (.*) of the stalls/.exec(mendText({ trace: 't', configStallCycles: 1000, cycles: 2000, mend }))[1];
  };
  for (let share = 1; share <= 100; share++) expect(shareAt(1000 - 10 * share)).toBe(`${share}%`);
  expect([1, 995, 1000, 1200].map(shareAt)).toEqual(['99%', 'under 1%', 'none', 'none']);
});

test('something is no share of nothing', () => {
  expect([percent(0, 0), percent(7, 0)]).toEqual(['0.0%', '-']);
});

test("a rejected task's volume is exact at late and at early times", () => {
  const volumeOf = ([from, to]) => rejectedRows({ absences: [{ task: 0, width: 10, height: 10, from, to }] }, 1)[1][4];
  const spans = [
    [1_700_000_000.1, 1_700_000_000.3],
    [1e-9, 4e-9],
    [2 ** 52, 2 ** 52 + 3],
  ];
  expect(spans.map(volumeOf)).toEqual(['20', '0.0000003', '300']);
});

test('a table in a dataflow graph is labelled with its entries', () => {
  const graph = [
    { op: 'input', args: [], value: 10 },
    { op: 'table', args: [0], value: 0, entries: [3, 1, 4, 1] },
  ];
  expect(graphPicture(graph).source).toContain('>table4[·]<');
});

test("beside timed workloads, the CSV file says whether a planner's is synthetic", async () => {
  const { result } = await profiled(['a'], 5);
  const points = [result, { kind: 'tasks', synthetic: true, penalty: 7 }].map((own, index) => ({
    workload: `w${index}`,
    set: {},
    result: own,
  }));
  const rows = parse(sweepCsv({ format: 1, set: {}, axes: [], points }), { columns: true });
  expect(rows.map(({ synthetic }) => synthetic)).toEqual(['false', 'true']);
});
