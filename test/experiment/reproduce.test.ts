import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { judge, median } from '#src/experiment/reproduce/claim.js';
import { Lab } from '#src/experiment/reproduce/lab.js';
import { PAPERS, reproduce } from '#src/experiment/reproduce/reproduce.js';
import { bandsOf, CHANGE, SAVING, SHARE_LEFT, SPEEDUP, verdictOf } from '#src/experiment/reproduce/verdict.js';
import { replay } from '#src/index.js';
import { reproduceText } from '#src/report/reproduce.js';
import { rfusim, ROOT, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
const [EXACT, NEAR, TREND, DIFFERS] = ['exact', 'within range', 'same trend', 'differs'];

describe('the rule', () => {
  test.each([
    [SPEEDUP, '1.21', { [EXACT]: [1.205, 1.214], [NEAR]: [1.189, 1.231], [TREND]: [1.105, 1.188, 1.232, 1.42] }],
    [SPEEDUP, '1.21', { [DIFFERS]: [0.79, 1, 1.104, 1.421] }],
    [SPEEDUP, '1.2', { [EXACT]: [1.16, 1.24], [TREND]: [1.14] }],
    [SPEEDUP, '1.20', { [NEAR]: [1.19], [TREND]: [1.16, 1.24] }],
    // Near a limit, it is what is left that must agree.
    [SAVING, '87', { [NEAR]: [85.7, 88.3], [TREND]: [43.5, 85.6, 88.4, 100], [DIFFERS]: [43.4] }],
    [SHARE_LEFT, '84', { [NEAR]: [82.4, 85.6], [TREND]: [68, 92], [DIFFERS]: [67.9, 92.1, 116] }],
    [SAVING, ['43', '75'], { [NEAR]: [42.5, 43, 60, 75.5], [TREND]: [21.5, 42.4, 75.6], [DIFFERS]: [21.4, -60] }],
    [CHANGE, 'positive', { [TREND]: [0.001, 500], [DIFFERS]: [0, -1] }],
    [SPEEDUP, 'positive', { [TREND]: [1.001], [DIFFERS]: [0.5, 1] }],
  ])('on %j against %j', (scale, figure, wanted) => {
    for (const [verdict, values] of Object.entries(wanted))
      for (const value of values) expect(verdictOf({ scale, figure, atBest: EXACT }, [value]), value).toBe(verdict);
  });

  test('gives several cases the verdict of the worst, and each band holds the one before', () => {
    const order = [EXACT, NEAR, TREND, DIFFERS];
    const figure = fc.integer({ min: 0, max: 1000 }).map((tenths) => (tenths / 10).toFixed(1));
    const published = fc.record({
      scale: fc.constantFrom(SPEEDUP, CHANGE, SAVING, SHARE_LEFT),
      figure: fc.oneof(figure, fc.tuple(figure, figure)),
      atBest: fc.constantFrom(EXACT, NEAR, TREND),
    });
    const check = (own, values) => {
      const worst = Math.max(...values.map((value) => order.indexOf(verdictOf(own, [value]))));
      expect(verdictOf(own, values)).toBe(order[worst]);
      const ranges = bandsOf(own).map(({ range }) => range);
      ranges.slice(1).forEach(([low, high], i) => expect(low <= ranges[i][0] && high >= ranges[i][1]).toBe(true));
    };
    fc.assert(fc.property(published, fc.array(fc.integer({ min: -20, max: 150 }), { minLength: 1 }), check), {
      seed: 1,
    });
  });

  const claim = { claim: 'Saving', source: 'Table 1', scale: SAVING, published: '40', input: 'published' };
  const judged = (values, own = {}) =>
    judge('paper', { ...claim, cases: values.map((value, i) => ({ name: `case ${i}`, value })), ...own });

  test("only the paper's own input can be exact, and one whose size we chose shows only a trend", () => {
    const inputs = [{}, { input: 'synthetic' }, { input: 'substitute' }, { isSizeOurs: true }];
    expect(inputs.map((own) => judged([40], own).verdict)).toEqual([EXACT, NEAR, NEAR, TREND]);
  });

  test('is stated the same whatever is measured, and the reason names what missed it', () => {
    const results = [[40], [43], [40, 50], [-5, 40], [1, 2, 3, 4]].map((values) => judged(values));
    for (const { rule } of results)
      expect(rule).toBe('exact: 39.5 to 40.5%; within range: 36 to 44%; same trend: 20 to 80%');
    expect(results.map(({ measured, verdict, reason }) => [measured, verdict, reason])).toEqual([
      ['40.0%', EXACT, 'It is within 39.5 to 40.5%.'],
      ['43.0%', NEAR, 'It is not within 39.5 to 40.5%, but within 36 to 44%.'],
      ['40.0 to 50.0%', TREND, '1 of 2 is not within 36 to 44% (case 1: 50.0%), but within 20 to 80%.'],
      ['−5.0 to 40.0%', DIFFERS, '1 of 2 is not within 20 to 80% (case 0: −5.0%).'],
      ['1.0 to 4.0%', DIFFERS, '4 of 4 are not within 20 to 80%.'],
    ]);
  });

  test('judges a statistic in the place of its cases', () => {
    expect(judged([90, 0, 38, 42], { statistic: median })).toMatchObject({ measuredRange: [40, 40], verdict: EXACT });
    expect(median([3, 100, 1])).toBe(3);
  });

  test.each([[[]], [[NaN]], [[40, 40, Infinity]]])('refuses the figures %j', (values) => {
    for (const statistic of [undefined, median]) expect(() => judged(values, { statistic })).toThrow('no figure');
  });
});

describe('the papers', () => {
  const rows = readFileSync(join(ROOT, 'docs/reproduce.md'), 'utf8')
    .split('\n')
    .map((line) => line.split(/ *\| */).slice(1, -1));

  async function reproduced(paper) {
    const result = await reproduce({ paper, jobs: 1 });
    const page = rows.map((cells) => cells.slice(1));
    for (const { claim, published, measured, input, verdict } of result.claims)
      expect(page).toContainEqual([claim, published, measured, input, verdict]);
    return result;
  }

  test('all 14 are in the manual', () => {
    expect(PAPERS.size).toBe(14);
    for (const name of PAPERS.keys()) expect(rows.map(([first]) => first)).toContain(`\`${name}\``);
  });

  test("acs gives the paper's closed forms, and the command prints the same", async () => {
    const result = await reproduced('ACS');
    const closedForm = 100 * ((164 * 1156 + 187 * 144) / (455 + 164 * 1156) - 1);
    expect(result.claims[0].measuredRange[0]).toBeCloseTo(closedForm, 1);
    expect(result.claims[1].cases).toHaveLength(28);
    expect(reproduceText(result)).toMatch(/^acs +Speed-up.* 13\.91% +13\.9\d% +synthetic +within range$/m);

    const { status, stdout, stderr } = rfusim(['reproduce', 'acs', '--json']);
    expect([status, stderr]).toEqual([0, 'rfusim: running acs\n']);
    expect({ ...JSON.parse(stdout), host: result.host }).toEqual(result);
  });

  test('cost-driven gives what replay does', async () => {
    const { claims } = await reproduced('cost-driven');
    const set = { 'rfu.rows': 6, 'reconfig.placement': 'defragment', 'reconfig.prefetch': 'markov' };
    const { configStallCycles, bound } = await replay('gzip-like', { set: { ...set, 'reconfig.learningRate': 0.125 } });
    const value = 100 * (1 - configStallCycles / bound.onDemand.configStallCycles);
    expect(claims[1].cases).toContainEqual({ name: 'Markov, capacity 6', value });
  });

  test('a stop leaves no files', async () => {
    vi.stubEnv('TMPDIR', folder);
    const controller = new AbortController();
    let during;
    const onProgress = () => ((during = readdirSync(folder)), controller.abort());
    const stopped = reproduce({ paper: 'granularity', signal: controller.signal, onProgress });
    await expect(stopped.finally(() => vi.unstubAllEnvs())).rejects.toThrow('aborted');
    expect([during.length, readdirSync(folder)]).toEqual([1, []]);
  });

  test('a point that fails gives no figure', async () => {
    const sweep = new Lab(folder, { jobs: 1 }).sweep({ workloads: ['crc32'], maxInstructions: 10 });
    await expect(sweep).rejects.toThrow(/^crc32: .*10/);
  });

  test.each([
    ['repakcing', 'did you mean repacking? The papers are isca2000, chimaera,'],
    ['', 'unknown paper ""; the papers are isca2000,'],
  ])('the name %j lists them', (paper, message) => expect(reproduce({ paper })).rejects.toThrow(message));
});
