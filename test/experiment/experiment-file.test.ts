import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readExperiment } from '#src/experiment/sweep/experiment-file.js';
import { sweep } from '#src/index.js';
import { scratchFolder } from '../support/tools.js';

const path = join(scratchFolder(), 'plan.yaml');

function read(content, onNotice) {
  writeFileSync(path, content);
  return readExperiment(path, onNotice);
}

test('counts may be written as on the command line', () => {
  const { workloads } = read('workloads: [{ program: sad, skip: 1.1M, warm: "2_000", measure: 3e9 }]');
  expect(workloads).toMatchObject([{ skip: 1_100_000, warm: 2000, measure: 3e9 }]);
});

test('a guessed code page is reported', () => {
  const notices = [];
  expect(read(Buffer.from('description: Größe', 'latin1'), (notice) => notices.push(notice)).description).toBe('Größe');
  expect(notices).toEqual([expect.stringMatching(/read as Windows-1252/)]);
});

test.each([
  ['', /it is empty/],
  ['\nvary: { seed: [1,000, 5,000] }', /plan.yaml:2: seed has 1,000, which may be one number or two/],
  ['format: 2', /format/],
  ['config: chimaera\nworkload: [sad]', /plan.yaml:2: unknown key workload; did you mean workloads/],
  ['workloads:\n  - { porgram: sad }', /plan.yaml:2: unknown key porgram; did you mean program/],
  ['workloads: [{ program: sad, args: [007] }]', /args\[0\] must be text; put it in quotes/],
  ['workloads: [{ program: sad, skip: many }]', /skip must be a count/],
  ['vary: { rfu: { rows: [1, 2] } }', /vary.rfu must be a list; write a nested key with dots/],
])('%j is refused', (content, message) => expect(() => read(content)).toThrow(message));

test('too many points are refused before any workload is read', async () => {
  const vary = (length) => ({ seed: Array.from({ length }, (_, seed) => seed) });
  await expect(sweep({ workloads: ['absent'], vary: vary(20_001) })).rejects.toThrow(/over the limit of 20000/);
  await expect(sweep({ workloads: [...'abcdef'], vary: vary(20_000) })).rejects.toThrow(
    /120000 points, over the limit/,
  );
});
