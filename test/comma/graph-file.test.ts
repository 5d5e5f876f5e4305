import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUNDLED_GRAPHS, readGraph } from '#src/comma/graph-file.js';
import { generateGraph } from '#src/experiment/comma/generate.js';
import { InputError } from '#src/input/errors.js';
import { scratchFolder } from '../support/tools.js';
import { dataflow, sum } from './graphs.js';

const path = join(scratchFolder(), 'g.yaml');
const read = (text, onNotice) => (writeFileSync(path, text), readGraph(path, onNotice));
const ABC = 'modules: [{id: a, clbs: 9}, {id: b, clbs: 9}, {id: fir, clbs: 9}]\n';
const links = (...pairs) =>
  `links:\n${pairs.map((pair) => `- {from: ${pair.replace('>', ', to: ')}, bits: 8}\n`).join('')}`;

test('ids keep their spelling, a type is the id unless given, and noMerge holds both ways', () => {
  const graph = read(
    'modules: [{id: 1.10, clbs: "9", noMerge: [1.1]}, {id: 1.1, type: 007, clbs: 9, runUs: }]\n' +
      `pads: [{id: p, side: center, row: 3}]\n${links('1.1>1.10', 'p>"1.1"')}`,
  );
  expect(graph).toMatchObject({
    modules: [
      { id: '1.10', type: '1.10', clbs: 9, noMerge: [1] },
      { id: '1.1', type: '007', noMerge: [0] },
    ],
    pads: [{ at: { side: 'centre', row: 3 } }],
    links: [
      { from: 1, to: 0 },
      { from: ~0, to: 1 },
    ],
  });
});

test('a link and a side may be in another case, and types that differ only so get a notice', () => {
  const notices = [];
  const modules = 'modules: [{id: a, type: fir, clbs: 9}, {id: b, type: FIR, clbs: 9}]\nsynthetic: yes\n';
  const graph = read(`${modules}pads: [{id: p, side: Left, row: 3}]\n${links('P>B')}`, (text) => notices.push(text));
  expect(graph).toMatchObject({ synthetic: true, pads: [{ at: { side: 'left' } }], links: [{ from: ~0, to: 1 }] });
  expect(notices).toEqual([expect.stringContaining('fir and FIR count as two values of type')]);
});

test('links may go round within a given epoch, and one type of two sizes gets a notice', () => {
  const notices = [];
  const text = `modules: [{id: a, type: t, clbs: 9, epoch: 1}, {id: b, type: t, clbs: 8, epoch: 1}]\n${links('a>b', 'b>a')}`;
  expect(read(text, (notice) => notices.push(notice)).links).toHaveLength(2);
  expect(notices).toEqual([expect.stringContaining('a has 9 CLBs and b has 8 CLBs, yet both are of type t')]);
});

test.each([
  [ABC + links('b>fir', 'a>b', 'fir>b', 'a>fir'), ':5:3: the graph has a cycle, b → fir → b; give'],
  [ABC + links('b>fir', 'fir>a', 'b>b'), ':5:3: the graph has a cycle, b → b;'],
  [ABC + links('a>b', 'b>fit'), ':4:13: a link goes to the unknown module fit; did you mean fir?'],
  [ABC + links('camera>b'), 'a link comes from the unknown module camera; add it to modules'],
  [`${ABC}pads: [{id: p}, {id: q}]\n${links('p>q')}`, 'a link joins two pads'],
  [`${ABC}pads: [{id: a}]`, 'the id a is given twice'],
  [`${ABC}pads: [{id: p, side: left}]`, 'pad p needs both a side and a row'],
  [`${ABC}links: [{from: a, to: b, bits: 0}]`, 'links[0].bits must be a whole number from 1'],
  [`${ABC}links: [{from: a, to: b, bit: 1}]`, 'unknown key bit; did you mean bits?'],
  ['modules: [{id: a}]', 'modules[0].clbs must be a whole number'],
  ['modules: [{id: a, clbs: 9, noMerge: [a]}]', 'noMerge must name another module'],
  ['modules: [{id: a, clbs: 9}, {id: b, clbs: 9, epoch: 1}]', 'module b has an epoch and a has none'],
  ['modules: [{id: a, clbs: 9, epoch: 1, noMerge: [b]}, {id: b, clbs: 9, epoch: 1}]', 'are both in epoch 1'],
  [`modules: [{id: a, clbs: 9, epoch: 1}, {id: b, clbs: 9, epoch: 2}]\n${links('b>a')}`, 'b in epoch 2 back to a'],
  ['modules: {a: {size: 1}}\ncalls: []', 'this is a trace'],
  ['', 'it is empty'],
])('bad input is named: %#', (text, message) => {
  expect(() => read(text)).toThrow(InputError);
  expect(() => read(text)).toThrow(message);
});

test('the bundled graph is the usual one of seed 1', () => {
  expect(generateGraph(path, {})).toMatchObject({ modules: 200, stages: 24 });
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(BUNDLED_GRAPHS.get('dataflow-200'), 'utf8'));
});

test("generated graphs follow section 8.2.2: a share of the next stage, halving widths, and each type's size", () => {
  const { modules, links: made } = dataflow({ modules: 400, stages: 2, types: 300, deviation: 10 });
  const sources = new Set(made.map(({ from }) => from)).size;
  expect(new Set(made.filter(({ to }) => to >= sources).map(({ from, to }) => `${from} ${to}`)).size).toBe(
    sources * Math.ceil((3 * (400 - sources)) / 10),
  );
  for (const power of [0, 1, 2, 3, 4, 5])
    expect(made.filter(({ bits }) => bits === 2 ** power).length / made.length).toBeCloseTo(2 ** (5 - power) / 63, 1);
  const sizes = new Map(modules.map(({ type, clbs }) => [type, clbs]));
  expect(modules.every(({ type, clbs }) => sizes.get(type) === clbs)).toBe(true);
  expect(Math.sqrt(sum([...sizes.values()].map((clbs) => (clbs - 60) ** 2)) / sizes.size) / 100).toBeCloseTo(0.1, 1);
});
