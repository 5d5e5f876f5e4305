// Time and peak memory at ten times the usual size, against those at the usual size. Each is a whole command.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, scratch, usageOf } from './tools.js';

const range = (length) => Array.from({ length }, (_, index) => index);

function made(name, make) {
  const path = join(scratch, `scaling-${name}`);
  if (!existsSync(path)) make(path);
  return path;
}

const generated = (name, line) => made(name, (path) => cli(['generate', ...line.split(' '), '-o', path]));

/** Modules in a ring of phases, with a few jumps. `fields` are those of one. */
function traceOf(name, modules, calls, fields) {
  return made(`${name}-${modules}-${calls}.json`, (path) => {
    const order = range(calls).map((call) => ((call >> 4) + (call % 4) * (call % 97 === 0 ? 31 : 1)) % modules);
    writeFileSync(`${path}.csv`, order.map((id) => `m${id},500,100\n`).join(''));
    const listed = Object.fromEntries(range(modules).map((id) => [`m${id}`, { ...fields(id), loadCycles: 1000 }]));
    writeFileSync(path, JSON.stringify({ modules: listed, calls: `${path}.csv` }));
  });
}

const rows = (id) => ({ size: 1 + (id % 3) });
const rectangle = (id) => ({ width: 4 + (id % 7), height: 4 + (id % 5) });
const PREFETCH = ['--set', 'reconfig.prefetch=auto'];

/** Each has its usual size, and gives the command for any size. */
const JOBS = {
  instructions: ['run, 60 M instructions', 10, (size) => ['run', 'adpcm-decode', '--', '1', String(size)]],
  calls: [
    'replay, 1 M calls',
    1e6,
    (size) => ['replay', generated(`${size}.yaml`, `trace --calls ${size}`), '--set', 'rfu.rows=8', ...PREFETCH],
  ],
  modules: ['replay, 400 modules', 400, (size) => ['replay', traceOf('rows', size, 500 * size, rows), ...PREFETCH]],
  rectangles: ['replay, 400 rectangles', 400, (size) => ['replay', traceOf('plane', size, 500 * size, rectangle)]],
  online: [
    'place, 10,000 online tasks',
    10_000,
    (size) => ['place', generated(`on-${size}.csv`, `tasks --like saturated --tasks ${size}`), '--chip', '64x64'],
  ],
  offline: [
    'place, 1,024 offline tasks',
    1024,
    (size) => [
      'place',
      generated(`off-${size}.csv`, `tasks --like small --tasks ${size}`),
      '--chip',
      '70x70',
      '--effort',
      '0.1',
    ],
  ],
  graph: [
    'comma, 200 modules',
    200,
    (size) => ['comma', generated(`graph-${size}.yaml`, `graph --modules ${size}`), '--merge', 'greedy'],
  ],
  points: [
    'sweep, 200 points',
    200,
    (size) => [
      ...['sweep', traceOf('rows', 8, 1000, rows), '--jobs', '1', '--csv', join(scratch, 'scaling-points.csv')],
      ...['--vary', `rfu.rows=${range(size / 2).map((row) => row + 3)}`, '--vary', 'reconfig.replacement=lru,fifo'],
    ],
  ],
};

/** Each pair of runs gives both figures: the measure of memory takes those that the measure of time has left. */
function measuresOf([name, [title, usual, lineOf]]) {
  const memories = [];
  const time = () => {
    const [small, large] = [usual, 10 * usual].map((size) => usageOf(lineOf(size)));
    memories.push(large.megabytes / small.megabytes);
    return large.seconds / small.seconds;
  };
  const memory = () => (memories.length === 0 && time(), memories.shift());
  return [
    [`scaling-${name}-time`, [`${title}, times 10: processor time`, 'at most 10', time]],
    [`scaling-${name}-memory`, [`${title}, times 10: peak memory`, 'at most 10', memory]],
  ];
}

export const SCALING_MEASURES = Object.fromEntries(Object.entries(JOBS).flatMap(measuresOf));
