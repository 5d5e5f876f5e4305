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
} as const;

export type Operator = keyof typeof OPERAND_COUNTS;

export interface GraphNode {
  readonly op: Operator;
  /** Indices of earlier nodes. */
  readonly args: readonly number[];
  readonly value: number;
}

/** The last node is the result. */
export type Graph = readonly GraphNode[];

export const MAX_INPUTS = 9;

/** The source registers, in ascending order. */
export function inputsOf(graph: Graph): number[] {
  return [...new Set(graph.filter(({ op }) => op === 'input').map(({ value }) => value))].sort((a, b) => a - b);
}
