import type { Graph, GraphNode } from './graph.js';

export type Evaluator = (registers: Int32Array) => number;
type Factory = (tables: readonly (Int32Array | undefined)[]) => Evaluator;

/** Translates a graph to JavaScript, so that a call costs about as much as one interpreted instruction. */
export function evaluatorOf(graph: Graph): Evaluator {
  const body = graph.map((node, i) => `const v${i} = ${sourceOf(node, i)};`).join('\n');
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the text holds only our operators and integers
  const create = new Function('t', `return (x) => {${body}\nreturn v${graph.length - 1};}`) as Factory;
  return create(graph.map(({ entries }) => entries && Int32Array.from(entries)));
}

function sourceOf(node: GraphNode, index: number): string {
  const [a, b, c] = node.args.map((arg) => `v${arg | 0}`);
  const value = node.value | 0;
  switch (node.op) {
    case 'input':
      return `x[${value}]`;
    case 'const':
      return `${value}`;
    case 'add':
      return `(${a} + ${b}) | 0`;
    case 'sub':
      return `(${a} - ${b}) | 0`;
    case 'and':
      return `${a} & ${b}`;
    case 'or':
      return `${a} | ${b}`;
    case 'xor':
      return `${a} ^ ${b}`;
    case 'eq':
      return `+(${a} === ${b})`;
    case 'lt':
      return `+(${a} < ${b})`;
    case 'ltu':
      return `+(${a} >>> 0 < ${b} >>> 0)`;
    case 'shl':
      return `${a} << ${value}`;
    case 'shr':
      return `(${a} >>> ${value}) | 0`;
    case 'sra':
      return `${a} >> ${value}`;
    case 'table':
      return `t[${index}][${a} & ${(node.entries?.length ?? 1) - 1}]`;
    case 'select':
      // Masks, as the selects are the guest's unpredictable branches.
      return `${c} ^ ((${b} ^ ${c}) & ((${a} | (0 - ${a})) >> 31))`;
  }
}
