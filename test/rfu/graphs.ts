import fc from 'fast-check';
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
    return { op, args: [a, b, c].slice(0, OPERAND_COUNTS[op]).map((arg) => arg % i), value };
  }),
);
