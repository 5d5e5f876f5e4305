import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildKernels } from '../support/kernels.js';
import { GCC, lacks, rfusim, scratchFolder, spawn } from '../support/tools.js';

const cwd = scratchFolder();
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const SYMBOL = '<img src=x onerror=alert(1)></text>';
const FILE = '=1+1,"<b>.elf';

function json(command, program, flags) {
  const { status, stdout, stderr } = rfusim([command, ...program, ...flags.split(' '), '--json'], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.skipIf(lacks(GCC))('output files', () => {
  let profile, sweep;
  beforeAll(() => {
    spawn('riscv64-unknown-elf-objcopy', ['--redefine-sym', `mix=${SYMBOL}`, buildKernels(cwd), join(cwd, FILE)]);
    const files = '--html p.html --perfetto p.json --kanata p.log --kanata-from 5000 --kanata-count 3000';
    profile = json('profile', [FILE], `--set compiler.selection=all --set rfu.rows=8 --set core.clockMHz=700 ${files}`);
    const axes = '--vary core.width=2,4 --vary rfu.rows=8,16,32';
    sweep = json('sweep', [FILE, 'kernels.elf'], `--set compiler.selection=all ${axes} --html s.html --csv s.csv`);
  });

  test('CSV has every point, and no formula', () => {
    const rows = parse(read('s.csv'), { columns: true });
    expect(
      rows.map((row) => [row.workload, +row['core.width'], +row['rfu.rows'], +row.speedup, +row['accelerated.cycles']]),
    ).toEqual(
      sweep.points.map(({ workload, set, result }) => [
        workload.replace(/^=/, "'="),
        ...Object.values(set),
        result.speedup,
        result.accelerated.cycles,
      ]),
    );
  });

  test('Perfetto has every load and stall, and no slices overlap on a track', () => {
    const { traceEvents } = JSON.parse(read('p.json'));
    const tracks = traceEvents.filter(({ name }) => name === 'thread_name');
    const slices = new Map(
      tracks.map(({ tid, args }) => [args.name, traceEvents.filter((e) => e.ph === 'X' && e.tid === tid)]),
    );
    expect(slices.get('Loads')).toHaveLength(profile.accelerated.loads);
    expect(sum(slices.get('Stalls').map(({ args }) => args.cycles))).toBe(profile.accelerated.configStallCycles);
    for (const track of slices.values()) {
      let end = 0;
      for (const { ts, dur, args } of track) {
        expect(ts).toBeCloseTo(args.cycle / 700, 2);
        expect(Math.round(1000 * ts)).toBeGreaterThanOrEqual(end);
        end = Math.round(1000 * ts) + Math.round(1000 * dur);
      }
    }
  });

  test('the Kanata log takes each instruction of the window through its stages, and retires them in order', () => {
    const [header, ...lines] = read('p.log')
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    expect(header).toEqual(['Kanata', '0004']);
    const instructions = [];
    let [cycle, retired] = [0, 0];
    for (const [command, id, first, second] of lines) {
      if (command === 'C=' || command === 'C') cycle += Number(id);
      else if (command === 'I')
        expect([+id, +first]).toEqual([instructions.push({ stages: [], cycles: [] }) - 1, 5000 + +id]);
      else if (command === 'L') instructions[id].label ??= second;
      else if (command === 'R') expect(+id).toBe(retired++);
      else instructions[id].cycles[instructions[id].stages.push(second) - 1] = cycle;
    }
    expect(retired).toBe(3000);
    expect(new Set(instructions.map(({ stages }) => stages.join()))).toEqual(new Set(['F,Ds,X,Wb,Cm']));
    const rfuops = instructions.filter(({ label }) => label.includes('rfuop'));
    expect(rfuops.length).toBeGreaterThan(100);
    for (const { label, cycles } of rfuops) {
      expect(cycles[3] - cycles[2]).toBeGreaterThanOrEqual(profile.accelerated.rfuops[/\d+$/.exec(label)[0]].latency);
    }
  });

  test('a report stays small on a long run with many loads', () => {
    const { accelerated } = json(
      'profile',
      ['phases'],
      '--set compiler.selection=all --set rfu.rows=12 --no-mend --html long.html',
    );
    expect(accelerated.loads).toBeGreaterThan(100_000);
    expect(statSync(join(cwd, 'long.html')).size).toBeLessThan(500_000);
  });

  test.skipIf(lacks('chromium'))(
    'Chromium shows the reports with no error and no request, and names as text',
    async () => {
      const browser = await chromium.launch({
        executablePath: spawn('sh', ['-c', 'command -v chromium']).stdout.trim(),
      });
      try {
        for (const file of ['p.html', 's.html']) {
          const backgrounds = new Set();
          for (const colorScheme of ['light', 'dark']) {
            const page = await browser.newPage({ colorScheme });
            const url = pathToFileURL(join(cwd, file)).href;
            const seen = [];
            page.on('console', (message) => seen.push(message.text()));
            page.on('pageerror', (error) => seen.push(error.message));
            page.on('request', (request) => seen.push(request.url()));
            await page.goto(url, { waitUntil: 'load' });
            expect(seen).toEqual([url]);
            const text = await page.locator('body').textContent();
            for (const part of [SYMBOL, FILE, 'Cycle stacks']) expect(text).toContain(part);
            expect(await page.locator('img, script').count()).toBe(0);
            expect(await page.locator('svg.graph').count()).toBeGreaterThan(2);
            expect(await page.content()).not.toMatch(/NaN|undefined|\[object/);
            backgrounds.add(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
          }
          expect(backgrounds.size).toBe(2);
        }
      } finally {
        await browser.close();
      }
    },
  );
});
