import { loadAt, type Problem, type Score, widestCut, WORST } from './problem.js';

/** The best placement, by branch and bound: no part of a score falls as more vertices are placed. Gives each one's slot. */
export function placeExactly(problem: Problem): number[] {
  const { slots, places, edges, distance, low, high, keeping } = problem;
  const bitsOf = (vertex: number): number => edges[vertex].reduce((sum, { bits }) => sum + bits, 0);
  const order = [...edges.keys()].sort((a, b) => bitsOf(b) - bitsOf(a));
  const known = order.map((vertex, depth) => edges[vertex].filter(({ other }) => order.indexOf(other) < depth));
  const placeOf = Array.from({ length: places }, (_, place) => place);
  const cuts = Array.from({ length: slots + 1 }, () => new Float64Array(slots / 2));
  let [best, bestSlots] = [WORST, placeOf];

  const extend = (depth: number, taken: number, before: Score): void => {
    if (depth === slots) return void ([best, bestSlots] = [before, placeOf.slice(0, slots)]);
    const [vertex, changes] = [order[depth], cuts[depth + 1]];
    for (let slot = 0; slot < slots; slot++) {
      if (taken & (1 << slot)) continue;
      let { longest, total } = before;
      for (let row = 0; row < changes.length; row++) changes[row] = cuts[depth][row];
      for (const { other, bits, widest } of known[depth]) {
        const at = slot * places + placeOf[other];
        changes[low[at]] += bits;
        changes[high[at]] -= bits;
        longest = Math.max(longest, widest * distance[at]);
        total += bits * distance[at];
      }
      const score = { cut: widestCut(changes), loads: before.loads + loadAt(keeping, vertex, slot), longest, total };
      placeOf[vertex] = slot;
      if (problem.isBetter(score, best)) extend(depth + 1, taken | (1 << slot), score);
    }
  };
  extend(0, 0, { cut: 0, loads: 0, longest: 0, total: 0 });
  return bestSlots;
}
