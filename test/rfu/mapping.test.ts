import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { arrayEvaluatorOf } from '#src/rfu/array/evaluate.js';
import { decodeRows } from '#src/rfu/array/row.js';
import { evaluatorOf } from '#src/rfu/evaluate.js';
import { inputsOf } from '#src/rfu/graph.js';
import { firstMismatch } from '#src/rfu/mapper/check.js';
import { configurationOf, mappingOf } from '#src/rfu/mapping.js';
import { graphOf, randomGraph } from './graphs.js';
import { naiveResults, naiveRows } from './naive-array.js';
import { PUBLISHED } from './published.js';

const draw = seedrandom('mapping');
const [FIRST, COUNT] = (process.env.RFUSIM_SEEDS ?? '0,250').split(',').map(Number);

/** Words that are random, small, or one bit from each other. */
function someInputs() {
  const [base, kind] = [draw.int32() >> draw.int32(), draw.int32() & 3];
  return Int32Array.from(
    { length: 9 },
    () => [draw.int32(), draw.int32() >> draw.int32(), base ^ ((draw.int32() & 1) << draw.int32())][kind % 3],
  );
}

function wordLevel(graph, sources) {
  const [evaluate, registers] = [evaluatorOf(graph), new Int32Array(32)];
  return (inputs) => (sources.forEach((register, place) => (registers[register] = inputs[place])), evaluate(registers));
}

function expectRightBits(mapping, graphs, vectors, name) {
  const ids = graphs.map((_, index) => 510 - 7 * index);
  const rows = naiveRows(configurationOf(mapping, graphs, ids));
  graphs.forEach((graph, index) => {
    const word = wordLevel(graph, inputsOf(graphs.flat()));
    for (let n = 0; n < vectors; n++) {
      const inputs = someInputs();
      expect(naiveResults(rows, inputs, ids[index], n & 1), name).toEqual([word(inputs)]);
    }
  });
}

test('of random graphs nearly all route, and each that does has the right bits', () => {
  let routed = 0;
  for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
    const graphs = [randomGraph(seed)];
    const mapping = mappingOf(graphs, 32, 'quick');
    if (typeof mapping === 'string') continue;
    routed++;
    expectRightBits(mapping, graphs, 6, `seed ${seed}`);
  }
  if (process.env.RFUSIM_SEEDS) console.log(`${routed} of ${COUNT} route`);
  expect(routed / COUNT).toBeGreaterThan(0.97);
}, 600_000);

test('a table that fusing leaves with no reader takes no row', () => {
  const [a, b, c, d, e] = [10, 11, 12, 13, 14].map((value) => ({ op: 'input', args: [], value }));
  const node = (op, ...args) => ({ op, args, value: 0 });
  const constant = (value) => ({ op: 'const', args: [], value });
  // prettier-ignore
  const graph = [
    a, b, node('xor', 0, 1), constant(3), node('and', 2, 3), constant(0), node('eq', 4, 5), c, d, node('and', 7, 8),
    node('eq', 9, 5), e, node('add', 7, 11), node('select', 10, 7, 12), node('add', 13, 0), constant(255),
    node('and', 14, 15), node('xor', 13, 16), node('select', 6, 13, 17),
  ];
  expectRightBits(mappingOf([graph], 32, 'quick'), [graph], 20);
});

test('random pairs of graphs have the right bits in one mapping', () => {
  const pairs = Array.from({ length: 30 }, (_, n) => [randomGraph(`a${n}`), randomGraph(`b${n}`)]);
  const routed = pairs.map((graphs) => [mappingOf(graphs, 40, 'quick'), graphs]).filter(([mapping]) => mapping.rows);
  for (const [mapping, graphs] of routed) expectRightBits(mapping, graphs, 4);
  expect(routed.length).toBeGreaterThan(24);
});

test('the check finds a fault that shows in one random case of 64, in whichever input', () => {
  const graph = graphOf(['xor', ['xor', 'a0', 'a1'], ['xor', 'a2', 'a3']]);
  const sources = inputsOf(graph);
  const right = wordLevel(graph, sources);
  for (let fault = 0; fault < 256; fault++) {
    const array = (inputs) => right(inputs) ^ +(((inputs[fault & 3] >> 11) & 63) === fault >> 2);
    expect(firstMismatch(array, 0, graph, sources, 2048), `fault ${fault}`).toBeDefined();
  }
});

describe.each(PUBLISHED)('%s', (_, trees, published, ours) => {
  const graphs = trees.map(graphOf);

  test(`takes ${ours} rows, where ${published} are published`, () => {
    const mapping = mappingOf(graphs, 32, 'thorough');
    expect(mapping.rows).toBe(ours);
    expect(mapping.rows).toBeLessThanOrEqual(published + 1);
    expectRightBits(mapping, graphs, 20);
  });

  test('has no bit that changes a result and passes the check', () => {
    const bits = configurationOf(mappingOf(graphs, 32, 'thorough'), graphs, [...graphs.keys()]);
    const sources = inputsOf(graphs.flat());
    const vectors = Array.from({ length: 150 }, someInputs);
    const expected = graphs.map((graph) => vectors.map(wordLevel(graph, sources)));
    let caught = 0;
    for (let n = 0; n < 400; n++) {
      const [flipped, bit] = [bits.slice(), Math.floor(draw() * 8 * bits.length)];
      flipped[bit >> 3] ^= 1 << (bit % 8);
      const array = arrayEvaluatorOf(decodeRows(flipped));
      const id = expected.findIndex((own, index) => vectors.some((inputs, i) => array(inputs, index) !== own[i]));
      if (id < 0) continue;
      expect(firstMismatch(array, id, graphs[id], sources, 2048), `bit ${bit}`).toBeDefined();
      caught++;
    }
    expect(caught).toBeGreaterThan(40);
  });
});

test.each([
  ['r1 + r2', ['add', 'a0', 'a1'], 1, 19],
  ['r1 + (r2 << 2)', ['add', 'a0', ['shl', 'a1', 2]], 1, 20],
  ['r1 + (r2 & 5)', ['add', 'a0', ['and', 'a1', 5]], 1, 19],
  // The paper has 2 rows and 23 levels, for an RFUOP that can leave r5 unwritten. Ours needs a row to give it back.
  ['if (r1 > r2) r5 = r3 + r4', ['select', ['lt', 'a1', 'a0'], ['add', 'a2', 'a3'], 'a4'], 3, 24],
  ['a mask by two shifts', ['shr', ['shl', ['xor', 'a0', 'a1'], 16], 16], 1, 4],
  ['a sum with a carry in', ['add', ['add', 'a0', 'a1'], 1], 1, 19],
  ['a sum of three, by full adders', ['add', ['add', 'a0', 'a1'], 'a2'], 3, 25],
])('%s has the rows and levels that the rules give', (_, tree, rows, levels) => {
  expect(mappingOf([graphOf(tree)], 32, 'quick')).toMatchObject({ rows, delays: [{ levels }] });
});

test('a word moves three columns a row, and a refusal says why', () => {
  const shifted = [graphOf(['shr', 'a0', 12])];
  expect(mappingOf(shifted, 4, 'quick').rows).toBe(4);
  expect(mappingOf(shifted, 3, 'quick')).toBe('does not route within 3 rows');
});

test('two results share the rows of their common logic', () => {
  const test = ['lt', 'a0', 'a1'];
  const graphs = [graphOf(['select', test, 'a0', 'a1']), graphOf(['select', test, 'a1', 'a0'])];
  expect([[graphs[0]], [graphs[1]], graphs].map((own) => mappingOf(own, 32, 'quick').rows)).toEqual([2, 2, 3]);
});
