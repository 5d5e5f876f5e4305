/** Hauck and Li, "Improved Configuration Prefetch for Single Context Reconfigurable Coprocessors", sections 7 to 10. */
import { sumOf } from '../../kernel/sum.js';
import { componentsOf } from './components.js';
import { type FlowEdge, type FlowNode, incomingOf, SOFTWARE } from './graph.js';

/** What would come of prefetching one RFUOP at a node. */
interface Prospect {
  /** That it is the next RFUOP to run. */
  readonly probability: number;
  /** The mean latency that the way there does not hide, times `probability`. */
  readonly exposed: number;
  /** The stall to expect, if every path that cannot reach it then does its best. */
  readonly cost: number;
}

type Prospects = ReadonlyMap<number, Prospect>;

interface BottomUp {
  /** By node. */
  readonly prospects: readonly Prospects[];
  /** By node, the RFUOP to be loading there; undefined where none can be reached. */
  readonly choices: readonly (number | undefined)[];
}

/** `latencies` are by RFUOP, in instructions. */
export function bottomUp(nodes: readonly FlowNode[], latencies: ArrayLike<number>): BottomUp {
  const incoming = incomingOf(nodes);
  const components = componentsOf(nodes, incoming);

  const prospects: Prospects[] = new Array<Prospects>(nodes.length);
  for (const members of components.toReversed()) {
    const [{ module }] = members;
    const own =
      module === SOFTWARE
        ? prospectsAbove(members, prospects)
        : new Map([[module, { probability: 1, exposed: latencies[module], cost: latencies[module] }]]);
    for (const { id } of members) prospects[id] = own;
  }

  // The paper has every RFUOP start a new graph. To choose the one that has just run hides all its latency.
  const choices = new Array<number | undefined>(nodes.length);
  const handedOn = ({ from }: FlowEdge): number | undefined =>
    from.module === SOFTWARE ? choices[from.id] : cheapest(prospectsAbove([from], prospects), from.module);
  for (const members of components) {
    const own = prospects[members[0].id];
    const votes = new Map<number, number>();
    for (const edge of members.flatMap(({ id }) => incoming[id])) {
      const inherited = handedOn(edge);
      if (inherited !== undefined && own.has(inherited)) votes.set(inherited, (votes.get(inherited) ?? 0) + edge.count);
    }
    const choice = [...votes].sort((a, b) => b[1] - a[1]).at(0)?.[0] ?? cheapest(own);
    for (const { id } of members) choices[id] = choice;
  }
  return { prospects, choices };
}

function cheapest(prospects: Prospects, loaded?: number): number | undefined {
  let [best, least]: [number | undefined, number] = [undefined, Infinity];
  for (const [module, { cost, exposed }] of prospects) {
    const net = module === loaded ? cost - exposed : cost;
    if (net < least) [best, least] = [module, net];
  }
  return best;
}

/**
 * For one node, or for a loop as a node of its mean length. An edge saves the lesser of its length and the latency that
 * is still exposed below it. That gives the paper's equations 1 and 2, which its step 1.1.4 as printed does not.
 */
function prospectsAbove(members: readonly FlowNode[], below: readonly Prospects[]): Prospects {
  const inside = new Set(members);
  const edges = members.flatMap((member) => member.edges);
  const exits = edges.filter(({ to }) => !inside.has(to) || to.module !== SOFTWARE);
  const departures = sumOf(exits, ({ count }) => count);
  const loopLength = sumOf(edges, ({ instructions }) => instructions) / departures;

  const sums = new Map<number, { probability: number; exposed: number; cost: number }>();
  let leastCosts = 0;
  for (const { to, count, instructions } of exits) {
    const share = count / departures;
    const length = exits.length < edges.length ? loopLength : instructions / count;
    const least = below[to.id].size === 0 ? 0 : Math.min(...[...below[to.id].values()].map(({ cost }) => cost));
    leastCosts += share * least;
    for (const [module, { probability, exposed, cost }] of below[to.id]) {
      const saved = Math.min(probability * length, exposed);
      const sum = sums.get(module) ?? { probability: 0, exposed: 0, cost: 0 };
      sum.probability += share * probability;
      sum.exposed += share * (exposed - saved);
      sum.cost += share * (cost - saved - least);
      sums.set(module, sum);
    }
  }
  for (const sum of sums.values()) sum.cost += leastCosts;
  return sums;
}
