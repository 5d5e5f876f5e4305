import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluatorOf } from '#src/rfu/evaluate.js';
import { expressionOf } from '#src/rfu/expression.js';
import { inputsOf } from '#src/rfu/graph.js';
import { anyGraph, anyWord, graphOf } from './graphs.js';

const signed = (word) => BigInt.asIntN(32, word);
const MEANINGS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  eq: (a, b) => a === b,
  lt: (a, b) => signed(a) < signed(b),
  ltu: (a, b) => a < b,
  shl: (a, count) => a * 2n ** count,
  shr: (a, count) => a / 2n ** count,
  sra: (a, count) => signed(a) >> count,
  select: (a, b, c) => (a === 0n ? c : b),
  const: (value) => value,
  table: (index, _, entries) => entries[Number(index) % entries.length],
};

test('every node of a graph evaluates as it does in exact arithmetic', () => {
  const property = fc.property(anyGraph, fc.array(anyWord, { minLength: 10, maxLength: 10 }), (graph, registers) => {
    const values = [];
    for (const { op, args, value, entries } of graph) {
      const result =
        op === 'input' ? registers[value] : MEANINGS[op](...args.map((i) => values[i]), BigInt(value), entries);
      values.push(BigInt.asUintN(32, BigInt(result)));
    }
    const ours = graph.map((_, i) => evaluatorOf(graph.slice(0, i + 1))(Int32Array.from(registers)));
    expect(ours).toEqual(values.map((value) => Number(signed(value))));
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});

test('the inputs are listed once each, in the order of their numbers', () => {
  expect(inputsOf(graphOf(['select', 't6', ['add', 'a0', 'ra'], 'a0']))).toEqual([1, 10, 31]);
});

const difference = ['sub', 'a0', 'a1'];
test.each([
  ['a0 + (a1 << 2)', ['add', 'a0', ['shl', 'a1', 2]]],
  ['(a0 - 5) & 0xffff', ['and', ['add', 'a0', -5], 0xffff]],
  ['(a0 >>> 3) <u (a1 >> 3)', ['ltu', ['shr', 'a0', 3], ['sra', 'a1', 3]]],
  ['v1 = a0 - a1; (v1 < 0) ? (0 - v1) : v1', ['select', ['lt', difference, 0], ['sub', 0, difference], difference]],
])('prints %s', (text, tree) => expect(expressionOf(graphOf(tree))).toBe(text));

test('shared values do not make the text grow exponentially', () => {
  let tree = 'a0';
  for (let i = 0; i < 40; i++) tree = ['add', tree, tree];
  expect(expressionOf(graphOf(tree)).length).toBeLessThan(40 * 20);
});
