/**
 * The flow of a run with RFUOPs. A node is an RFUOP, or a straight stretch of other code, under one chain of call sites.
 * A call in which no RFUOP ever ran is part of the edge that passes it.
 */
export interface FlowNode {
  /** Its index. The run starts at 0. */
  readonly id: number;
  /** Of its first and last instructions. */
  readonly address: number;
  last: number;
  /** The RFUOP's ID, or `SOFTWARE`. */
  readonly module: number;
  visits: number;
  readonly edges: FlowEdge[];
}

export interface FlowEdge {
  readonly from: FlowNode;
  readonly to: FlowNode;
  readonly isReturn: boolean;
  count: number;
  /** From the start of one node to the start of the other, summed over the `count` times. */
  instructions: number;
}

export const SOFTWARE = -1;

/** For each node, the RFUOPs that should be in the queue there, the most urgent first. */
export type Wishes = readonly (readonly number[])[];

/** By node, the edges that lead to it. */
export function incomingOf(nodes: readonly FlowNode[]): FlowEdge[][] {
  const incoming = nodes.map((): FlowEdge[] => []);
  for (const { edges } of nodes) for (const edge of edges) incoming[edge.to.id].push(edge);
  return incoming;
}
