import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { generateTasks } from '#src/experiment/place/generate.js';
import { place, sweep } from '#src/index.js';
import { sweepCsv } from '#src/report/csv.js';
import { sweepText } from '#src/report/sweep.js';
import { sum } from '../floorplan/grid.js';
import { lacks, rfusim, scratchFolder, spawn } from '../support/tools.js';

const cwd = scratchFolder();
const path = join(cwd, 'tasks.csv');
const OFFLINE = 'width,height,start,end\n';
const ONLINE = 'width,height,arrival,service\n';

function placed(content, options = {}) {
  writeFileSync(path, content);
  return place(path, { chip: '4x3', ...options });
}

const rowsOf = (file) => parse(readFileSync(file), { columns: true, cast: true });

test.each([
  [`${OFFLINE}1,1,0,1\n\n5,1,0,1`, {}, /tasks.csv:4: the task is 5x1, larger than the 4x3 chip;/],
  [`Title\r\n${OFFLINE}"1",1,0,1\r\n3,4,0,1`, {}, /tasks.csv:4: the task is 3x4, .* may not be turned/],
  [`${OFFLINE}${'1,1,0,1\n'.repeat(5000)}1,1,9,8`, {}, /tasks.csv:5002: the task ends at 8, before it starts at 9/],
  [`${OFFLINE}1,1,9,9`, {}, /:2: the task ends at 9, as it starts/],
  [`${OFFLINE}0,1,0,9`, {}, /:2: .* each side must be at least 1/],
  [`${OFFLINE}1,1,-2,9`, {}, /:2:3: the start column has "-2"/],
  [`${OFFLINE}4,3,0,9e15`, {}, /:2: with this task the volumes pass 2\^53/],
  [`${ONLINE}4,4,0,1`, {}, /:2: the task is 4x4, larger/],
  [`${ONLINE}1,1,0,0`, {}, /:2: the task has a service of 0/],
  [`${ONLINE}1,1,9e15,1`, {}, /:2: with this task the times may pass/],
  [`${ONLINE}1,1,0,1`, { method: 'ltsa' }, /ltsa needs each task's start and end, .* first-fit/],
  [`${ONLINE}1,1,0,1`, { cellDelay: 1 / 3 }, /--cell-delay: .* at most 9 decimals/],
  [`${ONLINE}1,1,0,1`, { chip: '4' }, /--chip: .* as in 64x48/],
  [`${ONLINE}1,1,0,1`, { chip: undefined }, /give --chip WxH/],
  [`${ONLINE}1,1,0,1`, { set: { 'place.chip': '9x9' } }, /--chip and --set place.chip are both given/],
  ['width,height,arrival,servce\n1,1,0,1', {}, /:1: the header has no service column; is servce meant/],
  [`${ONLINE}1.5,1,0,1`, {}, /:2:1: the width column has "1.5", but must be a whole number/],
  [`${ONLINE}1,1,0.5,1`, { set: { 'reconfig.memory': 'fixed' } }, /:2: .* a memory counts host cycles/],
  ['width;height;arrival;service\n1;1;0;1,250', {}, /:2:4: .* thousands or a fraction/],
  ['width,height,arrival,service,start,end\n1,1,0,1,0,1', {}, /both start and end, and arrival and service/],
  [`${ONLINE}1,1,0,1`, { chip: undefined, set: { 'place.chip': 64 } }, /place.chip is "64", but must be a width/],
  ['1,1,0,1', {}, /there is no header; name a method/],
  [ONLINE, {}, /it has no tasks/],
])('bad input %# is refused', (content, options, message) => expect(placed(content, options)).rejects.toThrow(message));

test("a spreadsheet's file, and one with no header, read like a clean one", async () => {
  const expected = { penalty: 4, placements: [{ x: 0, y: 0 }, null] };
  const sheet = Buffer.from('\uFEFFTasks;;;\r\nEnd;Start;Height;Width\r\n9;0;3;4\r\n;;;\r\n"3";1;1;2\r\n', 'utf16le');
  expect(await placed(sheet, { effort: 0.01 })).toMatchObject(expected);
  expect(await placed('4,3,0,9\n2,1,1,3', { method: 'kamer' })).toMatchObject(expected);
  expect(await placed('3,4,0,9', { method: 'first-fit', cellDelay: '.5' })).toMatchObject({ meanResponseTime: 15 });
});

test('times may have decimals, and tasks that touch in decimal do not overlap in binary', async () => {
  // In binary, 0.1 + 0.2 is after 0.3.
  const online = await placed(`${ONLINE}4,3,0.3,.25\n4,3,0.1,0.2`, { cellDelay: 0 });
  expect(online).toMatchObject({ meanAllocationDelay: 0, meanResponseTime: 0.225, makespan: 0.45, utilization: 1 });
  const offline = await placed('4;3;0,1;0,3\n4;3;0,3;1.000,5\n1;1;0,2;0,2005', { method: 'ltsa', effort: 0.01 });
  expect(offline).toMatchObject({ accepted: 2, penalty: 0.0005, volume: 12_004.8005 });
});

test('times with more digits than can be counted are rounded, with a notice', async () => {
  const notices = [];
  const options = { cellDelay: 0.5, onNotice: (text) => notices.push(text) };
  const { meanAllocationDelay } = await placed(`${ONLINE}4,3,0,${1e6 / 3}\n4,3,${Math.PI},1e-30`, options);
  expect(meanAllocationDelay).toBeCloseTo((6 + 1e6 / 3 - Math.PI) / 2, 7);
  expect(notices).toEqual(['the times are rounded to steps of 1e-8']);
});

test('a share of the tasks is not rounded up by its binary form', async () => {
  const rows = Array.from({ length: 1000 }, (_, start) => [1, 1, start, start + 1]);
  expect((await placed(OFFLINE + rows.join('\n'), { method: 'kamer', keep: 16.1 })).accepted).toBe(161);
});

test.each([
  [OFFLINE, { method: 'kamer', cellDelay: 1, seed: 2 }, 'place.cellDelay, seed have no effect with place.method=kamer'],
  [ONLINE, { method: 'first-fit', lookahead: 1 }, 'place.lookahead has no effect with place.method=first-fit'],
  [ONLINE, { set: { 'rfu.rows': 8 } }, 'rfu.rows has no effect on a task set'],
  [ONLINE, { cellDelay: 1, set: { 'reconfig.memory': 'fixed' } }, 'reconfig.memory has no effect with a cell delay'],
  [ONLINE, { set: { 'reconfig.memory': 'fixed', 'reconfig.portBits': 8 } }, 'reconfig.portBits has no effect with'],
])('idle setting %# gets a notice', async (header, options, notice) => {
  const notices = [];
  await placed(`${header}1,1,0,1`, { ...options, onNotice: (text) => notices.push(text) });
  expect(notices).toEqual([expect.stringContaining(notice)]);
});

test("generated tasks have their class's ranges and density, and are the bundled set of their seed", async () => {
  const spread = (values) => [Math.min(...values), Math.max(...values)];
  generateTasks(path, { like: 'a', tasks: 5000 });
  const offline = rowsOf(path);
  const lengths = offline.map(({ start, end }) => end - start);
  expect([...spread(offline.map(({ width }) => width)), ...spread(lengths)]).toEqual([3, 30, 1, 199]);
  expect(sum(lengths) / offline.at(-1).start / 30).toBeCloseTo(1, 1);
  generateTasks(path, { like: 'saturated', tasks: 5000 });
  const online = rowsOf(path);
  const gaps = online.map(({ arrival }, row) => arrival - (online[row - 1]?.arrival ?? 0));
  expect([...spread(online.map(({ height }) => height)), ...spread(gaps)]).toEqual([1, 32, 1, 40]);

  generateTasks(`${path}.gz`, { like: 'tiny', tasks: 50, seed: 7 });
  const { placements } = await place(`${path}.gz`, { chip: '50x50', method: 'kamer' });
  expect(await place('tiny-50', { method: 'kamer', seed: 7 })).toMatchObject({ placements, synthetic: true });
  expect(() => generateTasks(path, { maxGap: 5 })).toThrow(/--max-gap is not for --like small/);
});

test('a sweep gives what place does, beside a trace, and runs a point again only if its file changed', async () => {
  generateTasks(path, { like: 'saturated', tasks: 100 });
  const vary = { 'place.method': ['first-fit', 'repacking'] };
  const options = {
    workloads: [path, 'gzip-like'],
    set: { 'place.chip': '40x40' },
    vary,
    out: join(cwd, 'out'),
    jobs: 1,
  };
  const result = await sweep(options);
  const { host, ...alone } = await place(path, { chip: '40x40' });
  expect([result.points[1].result, result.host.version]).toEqual([alone, host.version]);
  const rows = parse(sweepCsv(result), { columns: true, cast: true });
  expect(rows[1]).toMatchObject({ meanAllocationDelay: alone.meanAllocationDelay, utilization: alone.utilization });
  expect(rows[2]).toMatchObject({ meanAllocationDelay: '', cycles: result.points[2].result.cycles });
  expect(sweepText(result)).toMatch(/^Cycles\n.*\ngzip-like.*\n[^]*Mean allocation delay\n.*\n.*tasks.csv.*\n\n/);
  generateTasks(path, { like: 'saturated', tasks: 100, seed: 2 });
  expect((await sweep(options)).host.reused).toBe(2);
});

test.skipIf(lacks('chromium'))('the slider shows the tasks that are placed and rejected at its time', async () => {
  const json = (line) => JSON.parse(rfusim([...line.split(' '), '--json'], { cwd }).stdout);
  expect(json('generate tasks --like tiny -o <b>.csv')).toMatchObject({ tasks: 100, chip: { width: 50, height: 50 } });
  const { placements } = json('place <b>.csv --chip 40x30 --method kamer --html plan.html --csv plan.csv');
  const tasks = rowsOf(join(cwd, '<b>.csv')).map((task, id) => ({ ...task, ...placements[id] }));
  expect(rowsOf(join(cwd, 'plan.csv')).map(({ x, from }) => [x, from])).toEqual(
    tasks.map(({ x = '', start }) => [x, start]),
  );

  const browser = await chromium.launch({ executablePath: spawn('sh', ['-c', 'command -v chromium']).stdout.trim() });
  try {
    const page = await browser.newPage();
    const seen = [];
    page.on('console', (message) => seen.push(message.text()));
    page.on('pageerror', (error) => seen.push(error.message));
    await page.goto(pathToFileURL(join(cwd, 'plan.html')).href);
    expect(await page.locator('h1').textContent()).toBe('<b>.csv');
    for (const { start: time } of tasks.filter(({ x }) => x === undefined).slice(0, 2)) {
      await page.locator('input').fill(String(time - 0.25));
      await page.getByText('Next change').click();
      const live = tasks.filter(({ start, end }) => start <= time && time < end);
      const drawn = await page
        .locator('.chip rect')
        .evaluateAll((all) => all.map((rect) => ['x', 'y', 'width', 'height'].map((key) => +rect.getAttribute(key))));
      const expected = live.flatMap(({ x, y, width, height }) =>
        x === undefined ? [] : [[x, 30 - y - height, width, height]],
      );
      expect(drawn).toEqual(expected);
      expect(await page.locator('.tally').textContent()).toBe(`Rejected: ${live.length - drawn.length}`);
    }
    expect(seen).toEqual([]);
  } finally {
    await browser.close();
  }
});
