/** How near a prefetch policy comes to the best possible. */
import { PLACEMENTS } from '../reconfig/placement/models.js';
import { changed, type Config } from './config.js';
import { chosen, type Plugins } from './plugins.js';
import type { Bound, Span } from './results.js';

/** The two runs that a policy is held against. They are the same for every policy. */
export type Ends = Pick<Bound, 'onDemand' | 'optimal'>;

export interface BoundOptions {
  /** Whether to time the calls with no prefetching and with `optimal` too. By default, if there is a prefetch policy. */
  readonly bound?: boolean;
}

export function prefetches({ reconfig }: Config): boolean {
  return reconfig.prefetch !== 'none';
}

export function withPolicy(config: Config, prefetch: 'none' | 'optimal', plugins: Plugins): Config {
  return changed(config, { 'reconfig.prefetch': prefetch }, plugins);
}

export function spanOf({ cycles, configStallCycles }: Span): Span {
  return { cycles, configStallCycles };
}

export function boundOf({ onDemand, optimal }: Ends, { cycles }: Span, exact: boolean): Bound {
  const achievable = onDemand.cycles - optimal.cycles;
  return { onDemand, optimal, exact, share: achievable > 0 ? (onDemand.cycles - cycles) / achievable : null };
}

/** MLS is proven for a host that waits for each module, with fixed places and loads that pause at no cost. */
export function isExactOnTrace({ reconfig }: Config, plugins: Plugins, hasOwnTimes: boolean): boolean {
  return (
    chosen(PLACEMENTS, reconfig.placement).isFixed &&
    (hasOwnTimes || chosen(plugins.memories, reconfig.memory).isSteady)
  );
}

export function heuristicNotices({ reconfig }: Config, exact: boolean): string[] {
  if (reconfig.prefetch !== 'optimal' || exact) return [];
  return [
    '`optimal` is a clairvoyant heuristic here; it is a proven bound only for a trace with fixed places and load times',
  ];
}
