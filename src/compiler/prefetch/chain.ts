/** Solves a Markov chain exactly, by taking its states out one at a time. Iteration would crawl round its hot loops. */
import TinyQueue from 'tinyqueue';

/** The sum, over some paths, of their probabilities; and of each one's probability times its length. */
interface Paths {
  readonly probability: number;
  readonly length: number;
}

/** By state, the paths to each other state. What is missing from 1 is the chance that the run ends. */
export type Chain = Map<number, Map<number, Paths>>;

/** A state that was taken out, and where it leads among those that were left. */
type Step = readonly [state: number, onward: ReadonlyMap<number, Paths>];

function joined(first: Paths, second: Paths): Paths {
  return {
    probability: first.probability * second.probability,
    length: first.length * second.probability + first.probability * second.length,
  };
}

function added(a: Paths | undefined, b: Paths): Paths {
  return a === undefined ? b : { probability: a.probability + b.probability, length: a.length + b.length };
}

/** Changes `chain`. The states that make the fewest new edges go first. */
export function eliminate(chain: Chain, goes: (state: number) => boolean): Step[] {
  const sources = new Map([...chain.keys()].map((state) => [state, new Set<number>()]));
  for (const [state, onward] of chain) for (const next of onward.keys()) sources.get(next)?.add(state);
  const fillOf = (state: number): number => (sources.get(state)?.size ?? 0) * (chain.get(state)?.size ?? 0);
  const queue = new TinyQueue(
    [...chain.keys()].filter(goes).map((state) => ({ state, fill: fillOf(state) })),
    (a, b) => a.fill - b.fill,
  );

  const steps: Step[] = [];
  for (let entry = queue.pop(); entry !== undefined; entry = queue.pop()) {
    const { state, fill } = entry;
    if (fillOf(state) > fill) {
      queue.push({ state, fill: fillOf(state) });
      continue;
    }
    const onward = withoutLoop(state, chain.get(state));
    chain.delete(state);
    for (const next of onward.keys()) sources.get(next)?.delete(state);
    for (const source of sources.get(state) ?? []) {
      const own = chain.get(source);
      const way = own?.get(state);
      if (own === undefined || way === undefined) continue;
      own.delete(state);
      for (const [next, paths] of onward) {
        own.set(next, added(own.get(next), joined(way, paths)));
        sources.get(next)?.add(source);
      }
    }
    steps.push([state, onward]);
  }
  return steps;
}

/** Any number of turns round the state's own loop comes before each way out. */
function withoutLoop(state: number, onward: ReadonlyMap<number, Paths> = new Map()): Map<number, Paths> {
  const { probability = 0, length = 0 } = onward.get(state) ?? {};
  const turns = { probability: 1 / (1 - probability), length: length / (1 - probability) ** 2 };
  return new Map(
    [...onward].flatMap(([next, paths]) => (next === state ? [] : [[next, joined(turns, paths)] as const])),
  );
}

/** Given the paths to a goal from the states that were left, fills in those from the states of `steps`. */
export function substitute(steps: readonly Step[], probabilities: Float64Array, lengths: Float64Array): void {
  for (let i = steps.length - 1; i >= 0; i--) {
    const [state, onward] = steps[i];
    let [probability, length] = [0, 0];
    for (const [next, paths] of onward) {
      probability += paths.probability * probabilities[next];
      length += paths.length * probabilities[next] + paths.probability * lengths[next];
    }
    probabilities[state] = probability;
    lengths[state] = length;
  }
}
