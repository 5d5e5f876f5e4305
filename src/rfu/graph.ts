/** An RFUOP's word-level dataflow graph. */

export const OPERAND_COUNTS = {
  /** `value` is a register's number. */
  input: 0,
  const: 0,
  add: 2,
  sub: 2,
  and: 2,
  or: 2,
  xor: 2,
  /** Comparisons give 0 or 1. */
  eq: 2,
  lt: 2,
  ltu: 2,
  /** Shifts are by the constant `value`. */
  shl: 1,
  shr: 1,
  sra: 1,
  /** The second operand if the first is not zero, else the third. */
  select: 3,
  /** One of `entries`, whose number is a power of two, by the operand's low bits. */
  table: 1,
} as const;

export type Operator = keyof typeof OPERAND_COUNTS;

export const COMPARISONS: ReadonlySet<Operator> = new Set(['eq', 'lt', 'ltu']);

export interface GraphNode {
  readonly op: Operator;
  /** Indices of earlier nodes. */
  readonly args: readonly number[];
  readonly value: number;
  readonly entries?: readonly number[];
}

/** The last node is the result. */
export type Graph = readonly GraphNode[];

/** Graphs that share their equal nodes. */
export interface Forest {
  readonly nodes: readonly GraphNode[];
  readonly roots: readonly number[];
}

export const MAX_INPUTS = 9;

/** The source registers, in ascending order. */
export function inputsOf(graph: Graph): number[] {
  return [...new Set(graph.filter(({ op }) => op === 'input').map(({ value }) => value))].sort((a, b) => a - b);
}

/** `sources` are registers. In the forest, an input's `value` is its place among them. */
export function forestOf(graphs: readonly Graph[], sources: readonly number[]): Forest {
  const nodes: GraphNode[] = [];
  const known = new Map<string, number>();
  const roots = graphs.map((graph) => {
    const indices: number[] = [];
    for (const own of graph) {
      const value = own.op === 'input' ? sources.indexOf(own.value) : own.value;
      const node = { ...own, args: own.args.map((arg) => indices[arg]), value };
      const index = known.get(keyOf(node)) ?? nodes.push(node) - 1;
      known.set(keyOf(node), index);
      indices.push(index);
    }
    return indices[graph.length - 1];
  });
  return { nodes, roots };
}

/** Equal for equal nodes. */
export function keyOf({ op, args, value, entries = [] }: GraphNode): string {
  return `${op} ${args.join()} ${value} ${entries.join()}`;
}
