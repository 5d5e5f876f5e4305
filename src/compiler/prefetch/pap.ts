/** Sim, Wong, Walla, Ziermann and Teich, "Interprocedural Placement-Aware Configuration Prefetching", Definition 4.1. */

import { type Chain, eliminate, substitute } from './chain.js';
import { type FlowNode, SOFTWARE } from './graph.js';

export interface Reach {
  readonly module: number;
  /** Of reaching the module with no conflicting one on the way. */
  readonly probability: number;
  /** The mean length of those paths, in instructions. */
  readonly distance: number;
}

/** The paper's. Probabilities that differ by less count as equal, and the nearer module goes first. */
const THRESHOLD = 0.0005;
const MAX_REACHES = 64;

/** For each node, the likeliest modules first. */
export function reachesOf(nodes: readonly FlowNode[], conflict: (a: number, b: number) => boolean): Reach[][] {
  const chain: Chain = new Map(
    nodes.map(({ id, edges, visits }) => [
      id,
      new Map(
        edges.map(({ to, count, instructions }) => [
          to.id,
          { probability: count / visits, length: instructions / visits },
        ]),
      ),
    ]),
  );
  const software = eliminate(chain, (id) => nodes[id].module === SOFTWARE);
  const grade = ({ probability }: Reach): number => Math.round(probability / THRESHOLD);
  const best = (all: Reach[]): Reach[] =>
    all.sort((a, b) => grade(b) - grade(a) || a.distance - b.distance).slice(0, MAX_REACHES);

  const reaches = nodes.map((): Reach[] => []);
  for (const module of new Set([...chain.keys()].map((id) => nodes[id].module))) {
    const passes = (id: number): boolean => nodes[id].module !== module && !conflict(module, nodes[id].module);
    const rest: Chain = new Map(
      [...chain].flatMap(([id, onward]) => (passes(id) ? [[id, new Map(onward)] as const] : [])),
    );
    const probabilities = Float64Array.from(nodes, (node) => +(node.module === module));
    const lengths = new Float64Array(nodes.length);
    for (const steps of [eliminate(rest, passes), software]) substitute(steps, probabilities, lengths);
    probabilities.forEach((probability, id) => {
      if (probability < THRESHOLD) return;
      if (reaches[id].push({ module, probability, distance: lengths[id] / probability }) > 2 * MAX_REACHES)
        reaches[id] = best(reaches[id]);
    });
  }
  return reaches.map(best);
}
