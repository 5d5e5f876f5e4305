/** From what each node wants in the queue, to the few places where PREFETCH instructions go. */
import { sumOf } from '../../kernel/sum.js';
import { type Prefetch, type Spot, spotKey } from '../linking/copy.js';
import type { FlowEdge, FlowNode, Wishes } from './graph.js';

interface Costs {
  /** By RFUOP: its loads when nothing is prefetched, and the cycles of each. */
  readonly misses: ArrayLike<number>;
  readonly loadCycles: ArrayLike<number>;
  /** Of one PREFETCH. */
  readonly slotCycles: number;
}

/** One instruction serves every caller of its function, so this share of its executions must want the same RFUOP first. */
const AGREEMENT = 0.9;
/** A spot that runs more often than this for each load of an RFUOP would mostly find it there. */
const RUNS_PER_LOAD = 4;

/** A spot, and what its edges agree on. */
interface Offer extends Prefetch {
  readonly runs: number;
}

/**
 * A prefetch goes on an edge where the wishes change. Where it cannot, because the callers of a function disagree or
 * its slots would cost more than the loads, the need passes on down the graph.
 */
export function insertions(
  nodes: readonly FlowNode[],
  wishes: Wishes,
  spotOf: (edge: FlowEdge) => Spot | undefined,
  { misses, loadCycles, slotCycles }: Costs,
): Prefetch[] {
  const edges = nodes.flatMap((node) => node.edges);
  const offers = offersOf(edges, wishes, spotOf);
  const pays = (module: number, loads: number, { runs }: Offer, rank: number): boolean =>
    Math.min(runs, loads) * loadCycles[module] > runs * (rank + 1) * slotCycles;

  const chosen = new Map<Offer, readonly number[]>();
  const refused = new Map<Offer, Set<number>>();
  const unserved = Array.from(misses);
  const take = (offer: Offer, isWorthy: (module: number, rank: number) => boolean): void => {
    const queue = offer.queue.slice(0, offer.queue.findLastIndex(isWorthy) + 1);
    if (queue.length > 0) chosen.set(offer, queue);
    for (const module of queue) unserved[module] -= offer.runs;
  };
  const due = new Set([...nodes[0].edges, ...edges.filter((edge) => changes(edge, wishes))]);
  for (const edge of due) {
    const [offer, wanted] = [offers.get(edge), wishes[edge.to.id]];
    if (offer !== undefined && !chosen.has(offer)) {
      take(offer, (m, rank) => offer.runs <= RUNS_PER_LOAD * misses[m] && pays(m, misses[m], offer, rank));
      const fresh = wanted.filter((module) => !wishes[edge.from.id].includes(module));
      if (!chosen.has(offer)) refused.set(offer, new Set([...(refused.get(offer) ?? []), ...fresh]));
    }
    if (offer === undefined || !chosen.has(offer) || offer.queue.join() !== wanted.join()) {
      for (const next of edge.to.edges) due.add(next);
    }
  }
  // A busy spot can still pay for the loads that no quiet one is ahead of.
  for (const [offer, fresh] of [...refused].sort(([a], [b]) => a.runs - b.runs)) {
    take(offer, (module, rank) => fresh.has(module) && pays(module, unserved[module], offer, rank));
  }
  return [...chosen].map(([{ unit, position }, queue]) => ({ unit, position, queue }));
}

/** To go round a loop whose RFUOPs are all in the queue changes only their order, and that in step with their calls. */
function changes({ from, to }: FlowEdge, wishes: Wishes): boolean {
  const [before, after] = [wishes[from.id], wishes[to.id]];
  if (after.length === 0) return false;
  if (after.length !== before.length || after.some((module) => !before.includes(module))) return true;
  return after[0] !== from.module && after[0] !== before.find((module) => module !== from.module);
}

function offersOf(
  edges: readonly FlowEdge[],
  wishes: Wishes,
  spotOf: (edge: FlowEdge) => Spot | undefined,
): Map<FlowEdge, Offer> {
  const groups = new Map<string, { spot: Spot; members: FlowEdge[] }>();
  for (const edge of edges) {
    const spot = spotOf(edge);
    if (spot === undefined) continue;
    const group = groups.get(spotKey(spot)) ?? { spot, members: [] };
    group.members.push(edge);
    groups.set(spotKey(spot), group);
  }
  const offers = new Map<FlowEdge, Offer>();
  const runsOf = (members: readonly FlowEdge[]): number => sumOf(members, ({ count }) => count);
  for (const { spot, members } of groups.values()) {
    const interested = members.filter(({ to }) => wishes[to.id].length > 0).sort((a, b) => b.count - a.count);
    if (interested.length === 0) continue;
    const queue: number[] = [];
    let agreeing = interested;
    for (const [rank, module] of wishes[interested[0].to.id].entries()) {
      agreeing = agreeing.filter(({ to }) => wishes[to.id][rank] === module);
      if (runsOf(agreeing) < AGREEMENT * runsOf(interested)) break;
      queue.push(module);
    }
    const offer = { ...spot, queue, runs: runsOf(members) };
    for (const edge of interested) offers.set(edge, offer);
  }
  return offers;
}
