import { type FlowEdge, type FlowNode, SOFTWARE } from './graph.js';

/**
 * The strongly connected components once the edges that leave RFUOPs are cut, each before those that it leads to. This is
 * Kosaraju's algorithm, with stacks of its own because a program's graph is deep.
 */
export function componentsOf(nodes: readonly FlowNode[], incoming: readonly (readonly FlowEdge[])[]): FlowNode[][] {
  const finished: FlowNode[] = [];
  /** By node, its edges that the search has tried; -1 before it is reached. */
  const tried = new Int32Array(nodes.length).fill(-1);
  for (const root of nodes) {
    const path = tried[root.id] < 0 ? [root] : [];
    for (let node = path.at(-1); node !== undefined; node = path.at(-1)) {
      const index = (tried[node.id] = Math.max(0, tried[node.id]));
      const next = node.module === SOFTWARE ? node.edges.at(index)?.to : undefined;
      tried[node.id]++;
      if (next === undefined) finished.push(...path.splice(-1));
      else if (tried[next.id] < 0) path.push(next);
    }
  }

  const taken = new Set<FlowNode>();
  return finished.reverse().flatMap((root) => {
    if (taken.has(root)) return [];
    const members = [root];
    taken.add(root);
    for (const { id } of members) {
      for (const { from } of incoming[id]) {
        if (from.module !== SOFTWARE || taken.has(from)) continue;
        taken.add(from);
        members.push(from);
      }
    }
    return [members];
  });
}
