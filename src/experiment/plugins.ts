import { type Predictor, PREDICTORS } from '../core/predictors.js';
import type { MemoryModel } from '../memories/configuration-memory.js';
import { MEMORY_MODELS } from '../memories/models.js';
import { PREFETCHERS } from '../reconfig/prefetch/models.js';
import type { PrefetchModel } from '../reconfig/prefetch/prefetcher.js';
import { type ReplacementModel, REPLACEMENTS } from '../reconfig/replacement.js';
import { LATENCY_MODELS, type LatencyModel } from '../rfu/latency.js';

/** Every choice that a configuration makes by name. */
export interface Plugins {
  readonly latencyModels: ReadonlyMap<string, LatencyModel>;
  readonly predictors: ReadonlyMap<string, Predictor>;
  readonly memories: ReadonlyMap<string, MemoryModel>;
  readonly replacements: ReadonlyMap<string, ReplacementModel>;
  readonly prefetchers: ReadonlyMap<string, PrefetchModel>;
}

export const BUILT_IN: Plugins = {
  latencyModels: LATENCY_MODELS,
  predictors: PREDICTORS,
  memories: MEMORY_MODELS,
  replacements: REPLACEMENTS,
  prefetchers: PREFETCHERS,
};

/** The configuration key that chooses from each table. */
export const PLUGIN_KEYS: Readonly<Record<keyof Plugins, string>> = {
  latencyModels: 'rfu.latencyModel',
  predictors: 'core.predictor.kind',
  memories: 'reconfig.memory',
  replacements: 'reconfig.replacement',
  prefetchers: 'reconfig.prefetch',
};

/** The schema has checked the name, so a missing one is our fault. */
export function chosen<T>(table: ReadonlyMap<string, T>, name: string): T {
  const plugin = table.get(name);
  if (plugin === undefined) throw new Error(`the configuration names ${name}, which is not among the plug-ins`);
  return plugin;
}
