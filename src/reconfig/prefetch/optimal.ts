import { foreseen } from '../future.js';
import { clairvoyant } from '../replacement.js';
import type { PrefetchContext, Prefetcher, PrefetchModel } from './prefetcher.js';

/**
 * Queues the modules in the order of their next calls, but for those whose rows a sooner one needs.
 *
 * With fixed places that is MLS (Sim, Wong and Teich): a load is released when the last conflicting call before it has
 * ended, and the port serves the released load that is needed soonest. With a single context it is Hauck and Li's optimal
 * prefetch. With relocation it is only a heuristic.
 */
export const optimal: PrefetchModel = { replacement: clairvoyant, create };

function create({ queue, room, usage, future }: PrefetchContext): Prefetcher {
  const calls = foreseen(future);
  const nextCall = Int32Array.from(usage.rows, (_, module) => calls.nextCall(module, 0));
  const order = Int32Array.from(nextCall.keys()).sort((a, b) => nextCall[a] - nextCall[b]);

  const chosen = new Int32Array(order.length);
  /** The modules that are still to be called. */
  let wanted = nextCall.filter((call) => call < calls.length).length;

  const refill = (): void => queue.set(chosen, room.select(order, wanted, true, chosen));
  refill();

  return {
    called(module) {
      const next = (nextCall[module] = calls.nextCall(module, usage.lastCall[module]));
      let place = 0;
      for (; place + 1 < order.length && nextCall[order[place + 1]] < next; place++) order[place] = order[place + 1];
      order[place] = module;
      if (next === calls.length) wanted--;
      if (place > 0 || next === calls.length) refill();
    },
  };
}
