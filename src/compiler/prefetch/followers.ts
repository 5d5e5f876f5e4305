import { sumOf } from '../../kernel/sum.js';
import { fitting, type Room } from '../../reconfig/placement/layout.js';
import { type FlowNode, incomingOf, SOFTWARE, type Wishes } from './graph.js';

/** With a smaller share of the ways out of a set of RFUOPs, the next one is only a guess. */
const LIKELY = 0.25;
const MAX_STEPS = 64;

/** Which RFUOP's node followed which. It extends a single context's one choice to an array that holds several. */
export class Followers {
  private readonly counts = new Map<FlowNode, Map<FlowNode, number>>();
  private previous: FlowNode | undefined;

  call(node: FlowNode): void {
    const counts = node === this.previous ? undefined : this.previous && this.counts.get(this.previous);
    counts?.set(node, (counts.get(node) ?? 0) + 1);
    if (!this.counts.has(node)) this.counts.set(node, new Map());
    this.previous = node;
  }

  /** For each node: its choice, and what follows the nearest call of that. */
  extend(nodes: readonly FlowNode[], choices: readonly (number | undefined)[], room: Room): Wishes {
    const incoming = incomingOf(nodes);
    const calls = nodes.filter(({ module }) => module !== SOFTWARE).sort((a, b) => b.visits - a.visits);
    const queues = new Map(calls.map((call) => [call, this.queueFrom(call, room)]));
    for (const [node, queue] of queues) {
      for (const { from } of incoming[node.id])
        if (!queues.has(from) && choices[from.id] === queue[0]) queues.set(from, queue);
    }
    return nodes.map((node) => {
      const choice = choices[node.id];
      return queues.get(node) ?? (choice === undefined ? [] : [choice]);
    });
  }

  /** `first`, and then whichever most often follows those so far, as far as they fit. So a loop's own come before the next phase's. */
  private queueFrom(first: FlowNode, room: Room): number[] {
    const passed = new Set<FlowNode>();
    const frontier = new Map([[first, 1]]);
    while (frontier.size > 0 && passed.size < MAX_STEPS) {
      const ranked = [...frontier].sort((a, b) => b[1] - a[1]);
      const [node, count] = ranked[0];
      if (count < LIKELY * sumOf(ranked, ([, ways]) => ways)) break;
      passed.add(node);
      frontier.delete(node);
      for (const [next, ways] of this.counts.get(node) ?? []) {
        if (!passed.has(next)) frontier.set(next, (frontier.get(next) ?? 0) + ways);
      }
    }
    return fitting(room, [...new Set([...passed].map(({ module }) => module))], true);
  }
}
