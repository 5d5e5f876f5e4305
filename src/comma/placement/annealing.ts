import seedrandom from 'seedrandom';
import { FRAME_ROWS } from '../device.js';
import { loadAt, type Problem, widestCut } from './problem.js';

const SWAPS_PER_PAIR = 60;
/** The first and last temperature, in a vertex's mean bits. */
const [HOT, COLD] = [0.3, 0.03];

/**
 * A good placement, by swapping vertices. The widest cut alone is too flat to follow, so the annealing adds about half the
 * mean cut to it. The best placement that it meets by the true score is then improved by that score.
 */
export function placeByAnnealing(problem: Problem, seed: number): number[] {
  const { slots, places, edges, distance, low, high } = problem;
  const random = seedrandom.alea(`placement ${seed}`);
  const placeOf = startOf(problem);
  let [best, bestPlaces] = [problem.score(placeOf), placeOf.slice()];
  let [changes, trial] = [new Float64Array(slots / 2), new Float64Array(slots / 2)];

  /** Adds a vertex's edges to `trial`, or takes them out, but for those to ends below `least` and to `except`. */
  const count = (vertex: number, sign: number, except: number, least = 0): number => {
    const first = placeOf[vertex] * places;
    let total = 0;
    for (const { other, bits } of edges[vertex]) {
      if (other === except || other < least) continue;
      const at = first + placeOf[other];
      trial[low[at]] += sign * bits;
      trial[high[at]] -= sign * bits;
      total += bits * distance[at];
    }
    return sign * total;
  };
  for (let vertex = 0; vertex < slots; vertex++) count(vertex, 1, -1, vertex);
  changes.set(trial);

  const swaps = SWAPS_PER_PAIR * slots * slots;
  const cooling = (COLD / HOT) ** (1 / swaps);
  let temperature = (HOT * edges.flat().reduce((sum, { bits }) => sum + bits, 0)) / slots;
  let { cut } = best;
  for (let step = 0; step < swaps && temperature > 0; step++, temperature *= cooling) {
    const [a, b] = [Math.floor(random() * slots), Math.floor(random() * slots)];
    if (a === b || (problem.keeping?.isFirst && addedLoads(problem, placeOf, a, b) > 0)) continue;
    for (let row = 0; row < trial.length; row++) trial[row] = changes[row];
    let length = count(a, -1, b) + count(b, -1, a);
    swap(placeOf, a, b);
    length += count(a, 1, b) + count(b, 1, a);
    const newCut = widestCut(trial);
    const rise = newCut - cut + length / FRAME_ROWS / slots;
    if (rise > 0 && random() >= Math.exp(-rise / temperature)) {
      swap(placeOf, a, b);
      continue;
    }
    [changes, trial, cut] = [trial, changes, newCut];
    const score = cut <= best.cut ? problem.score(placeOf) : best;
    if (problem.isBetter(score, best)) [best, bestPlaces] = [score, placeOf.slice()];
  }
  return [...descend(problem, bestPlaces).subarray(0, slots)];
}

/** It keeps as many circuits in place as can be, and puts as many of the rest as it can in empty slots. */
function startOf({ slots, places, keeping }: Problem): Int32Array {
  const placeOf = Int32Array.from({ length: places }, (_, place) => place);
  const settled = new Set<number>();
  for (const mostLoads of [0, 1]) {
    for (let vertex = 0; vertex < slots; vertex++) {
      if (keeping?.wanted[vertex] === undefined || settled.has(placeOf[vertex])) continue;
      const slot = keeping.held.findIndex((_, at) => !settled.has(at) && loadAt(keeping, vertex, at) <= mostLoads);
      if (slot < 0) continue;
      swap(placeOf, vertex, placeOf.indexOf(slot));
      settled.add(slot);
    }
  }
  return placeOf;
}

function addedLoads({ keeping }: Problem, placeOf: Int32Array, a: number, b: number): number {
  const after = loadAt(keeping, a, placeOf[b]) + loadAt(keeping, b, placeOf[a]);
  return after - loadAt(keeping, a, placeOf[a]) - loadAt(keeping, b, placeOf[b]);
}

/** Until no swap helps. */
function descend(problem: Problem, placeOf: Int32Array): Int32Array {
  for (let best = problem.score(placeOf), before; best !== before;) {
    before = best;
    for (let a = 0; a < problem.slots; a++) {
      for (let b = 0; b < a; b++) {
        swap(placeOf, a, b);
        const score = problem.score(placeOf);
        if (problem.isBetter(score, best)) best = score;
        else swap(placeOf, a, b);
      }
    }
  }
  return placeOf;
}

function swap(placeOf: Int32Array, a: number, b: number): void {
  const place = placeOf[a];
  placeOf[a] = placeOf[b];
  placeOf[b] = place;
}
