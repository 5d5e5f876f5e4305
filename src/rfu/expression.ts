import { REGISTER_NAMES } from '../isa/registers.js';
import type { Graph, Operator } from './graph.js';

export const OPERATOR_SIGNS: Readonly<Record<Exclude<Operator, 'input' | 'const'>, string>> = {
  add: '+',
  sub: '-',
  and: '&',
  or: '|',
  xor: '^',
  eq: '==',
  lt: '<',
  ltu: '<u',
  shl: '<<',
  shr: '>>>',
  sra: '>>',
  select: '?:',
  table: 'table',
};

export function constantText(value: number): string {
  return Math.abs(value) < 4096 ? `${value}` : `0x${(value >>> 0).toString(16)}`;
}

/** The graph as C-like text. A value that is used twice gets a name, so the text grows only as the graph does. */
export function expressionOf(graph: Graph): string {
  const uses = graph.map(() => 0);
  for (const { args } of graph) for (const arg of args) uses[arg]++;
  const definitions: string[] = [];
  const operands: string[] = [];
  let text = '';
  graph.forEach(({ op, args, value }, i) => {
    const [a, b, c] = args.map((arg) => operands[arg]);
    if (op === 'input') text = REGISTER_NAMES[value];
    else if (op === 'const') text = constantText(value);
    else if (op === 'select') text = `${a} ? ${b} : ${c}`;
    else if (op === 'table') text = `table${graph[i].entries?.length}[${a}]`;
    else if (op === 'add' && b.startsWith('-')) text = `${a} - ${b.slice(1)}`;
    else text = `${a} ${OPERATOR_SIGNS[op]} ${args.length === 1 ? value : b}`;

    if (args.length === 0) operands.push(text);
    else if (uses[i] < 2) operands.push(`(${text})`);
    else operands.push(`v${definitions.push(`v${definitions.length + 1} = ${text}`)}`);
  });
  return [...definitions, text].join('; ');
}
