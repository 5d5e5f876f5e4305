import seedrandom from 'seedrandom';
import { foreseen, type Future } from './future.js';
import type { Worth } from './placement/layout.js';

/** What is known of the calls so far. Every list is indexed by a module's ID. */
export interface Usage {
  /** The number of the latest call to it, counting all calls from 1; 0 if there was none. */
  readonly lastCall: ArrayLike<number>;
  readonly calls: ArrayLike<number>;
  readonly rows: ArrayLike<number>;
  /** The port's time for its latest whole load; 0 before the first. */
  readonly loadCycles: ArrayLike<number>;
}

/** Chooses victims for one array, which gives up the rows whose best module is worth least. */
export interface Replacement {
  readonly worth: Worth;
  placed?(module: number, evicted: readonly number[]): void;
  readonly called?: (module: number) => void;
  /** Whether `called` needs to hear only of each module's latest call, in their order. */
  readonly heedsOnlyOrder?: boolean;
}

interface ReplacementContext {
  readonly usage: Usage;
  readonly seed: number;
  readonly future: Future | undefined;
}

export interface ReplacementModel {
  readonly isClairvoyant?: boolean;
  create(context: ReplacementContext): Replacement;
}

/** A policy that keeps no state of its own. */
export function replacementBy(worth: (module: number, usage: Usage) => number): ReplacementModel {
  return { create: ({ usage }) => ({ worth: (module) => worth(module, usage) }) };
}

/** A prefetch counts as a use, just after the latest call. */
export function lru(modules: number): Replacement {
  const lastUse = new Float64Array(modules);
  let uses = 0;
  const use = (module: number): void => void (lastUse[module] = ++uses);
  return { worth: (module) => lastUse[module], placed: use, called: use, heedsOnlyOrder: true };
}

function fifo({ usage }: ReplacementContext): Replacement {
  const arrival = new Float64Array(usage.rows.length);
  let arrivals = 0;
  return { worth: (module) => arrival[module], placed: (module) => void (arrival[module] = ++arrivals) };
}

function random({ seed }: ReplacementContext): Replacement {
  const draw = seedrandom.alea(`replacement ${seed}`);
  return { worth: () => draw() };
}

/** Too small to outweigh any cost. It makes equal credits go in LRU order. */
const AGEING = 2 ** -20;

/** GreedyDual-Size: a use gives a module credit for its load cycles a row, and an eviction takes the victim's from all. */
function costAware({ usage: { rows, loadCycles } }: ReplacementContext): Replacement {
  const spentAtUse = new Float64Array(rows.length);
  let spent = 0;
  const worth = (module: number): number => spentAtUse[module] + loadCycles[module] / rows[module];
  const called = (module: number): void => void (spentAtUse[module] = spent += AGEING);
  return {
    worth,
    called,
    placed(module, evicted) {
      for (const victim of evicted) spent = Math.max(spent, worth(victim));
      called(module);
    },
  };
}

/** Belady's rule. It is optimal only among modules of one size and one load time. */
export const clairvoyant: ReplacementModel = {
  isClairvoyant: true,
  create({ usage, future }) {
    const calls = foreseen(future);
    return { worth: (module) => -calls.nextCall(module, usage.lastCall[module]) };
  },
};

/** The values of `reconfig.replacement`. */
export const REPLACEMENTS: ReadonlyMap<string, ReplacementModel> = new Map<string, ReplacementModel>([
  ['lru', { create: ({ usage }) => lru(usage.rows.length) }],
  ['fifo', { create: fifo }],
  ['random', { create: random }],
  ['cost-aware', { create: costAware }],
  ['clairvoyant', clairvoyant],
]);
