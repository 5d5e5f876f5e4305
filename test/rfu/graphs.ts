import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { OPERAND_COUNTS } from '#src/rfu/graph.js';
import { REGISTER_NAMES } from '#src/isa/registers.js';

/** From a tree like `['add', 'a0', ['shl', 'a1', 2]]`. An array that appears twice becomes one node. */
export function graphOf(root) {
  const graph = [];
  const indices = new Map();
  const nodeOf = (tree) => {
    if (typeof tree === 'string') return { op: 'input', args: [], value: REGISTER_NAMES.indexOf(tree) };
    if (typeof tree === 'number') return { op: 'const', args: [], value: tree };
    const [op, ...rest] = tree;
    if (op === 'table') return { op, args: [add(rest[0])], value: 0, entries: rest[1] };
    return { op, args: rest.slice(0, OPERAND_COUNTS[op]).map(add), value: rest[OPERAND_COUNTS[op]] ?? 0 };
  };
  const add = (tree) => indices.get(tree) ?? indices.set(tree, graph.push(nodeOf(tree)) - 1).get(tree);
  add(root);
  return graph;
}

export const anyWord = fc.oneof(fc.integer(), fc.constantFrom(0, 1, -1, 2 ** 31 - 1, -(2 ** 31)));

const anyNode = fc.tuple(fc.constantFrom(...Object.keys(OPERAND_COUNTS)), fc.nat(), fc.nat(), fc.nat(), anyWord);

/** Any valid graph over x1 to x9. */
export const anyGraph = fc.array(anyNode, { minLength: 4, maxLength: 16 }).map((nodes) =>
  nodes.map(([drawn, a, b, c, word], i) => {
    const op = i < 3 ? 'input' : drawn;
    const value = op === 'const' ? word : op === 'input' ? 1 + (a % 9) : word & 31;
    return {
      op,
      args: [a, b, c].slice(0, OPERAND_COUNTS[op]).map((arg) => arg % i),
      value,
      ...(op === 'table' && { entries: [word, a, ~b, c] }),
    };
  }),
);

/** A seeded graph of 2 to about 20 operations, all of which count, over up to six registers. */
export function randomGraph(seed) {
  const draw = seedrandom(`graph ${seed}`);
  const below = (limit) => Math.floor(draw() * limit);
  const pick = (...choices) => choices[below(choices.length)];
  const registers = ['a0', 't0', 's2', 'a5', 'ra', 't6'].slice(0, 1 + below(6));
  const [made, unused] = [[], []];
  const variable = () =>
    unused.length > 0 && draw() < 0.6
      ? unused.splice(below(unused.length), 1)[0]
      : draw() < 0.7
        ? pick(...registers)
        : pick(...registers, ...made);
  const operand = () =>
    draw() < 0.25 ? pick(0, 1, -1, 255, 0xff00, 0xffff, below(256) - 128, 1 << below(32), draw.int32()) : variable();
  for (let count = 2 + below(14); count > 0; count--) {
    const op = pick(
      'add',
      'add',
      'sub',
      'sub',
      'and',
      'and',
      'or',
      'xor',
      'xor',
      'shl',
      'shr',
      'sra',
      'select',
      'select',
      pick('eq', 'lt', 'ltu'),
      pick('table', 'lt', 'eq'),
    );
    const last =
      op === 'table'
        ? Array.from({ length: 2 << below(5) }, () => below(256))
        : pick(1, 2, 3, 4, 8, 16, 24, 31, below(32));
    const rest = OPERAND_COUNTS[op] === 1 ? [last] : Array.from({ length: OPERAND_COUNTS[op] - 1 }, operand);
    made.push([op, variable(), ...rest]);
    unused.push(made.at(-1));
  }
  return graphOf(unused.reduce((a, b) => [pick('add', 'xor', 'sub', 'or'), a, b]));
}
