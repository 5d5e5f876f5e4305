import { CODECS } from '../bitstream/codecs/models.js';
import { partNames } from '../bitstream/parts.js';
import { OFFLINE_METHODS } from '../floorplan/offline/methods.js';
import { ALLOCATORS } from '../floorplan/online/allocators.js';
import { PLACEMENTS } from '../reconfig/placement/models.js';
import { PRESET_DESCRIPTIONS } from './config.js';
import { PLANNERS } from './planners.js';
import { loadPlugins } from './plugin-files.js';
import { PLUGIN_KEYS, type Plugins } from './plugins.js';
import { EXPERIMENTS, readExperiment } from './sweep/experiment-file.js';
import { BUNDLED_TRACES, readTrace } from './trace/file.js';
import { bundledWorkloads } from './workload.js';

export interface Entry {
  readonly name: string;
  readonly description: string;
}

/** Everything that can be asked for by name. */
export interface Catalogue {
  readonly format: 1;
  readonly presets: readonly Entry[];
  readonly experiments: readonly Entry[];
  readonly workloads: readonly Entry[];
  readonly traces: readonly Entry[];
  /** The workloads that are drawn from the seed, by their planner's name. */
  readonly planned: Readonly<Record<string, readonly Entry[]>>;
  /** The Xilinx parts whose columns are known. */
  readonly parts: readonly string[];
  /** By the configuration key that chooses among them. */
  readonly plugins: Readonly<Record<string, readonly string[]>>;
}

export async function catalogue(pluginPaths: readonly string[]): Promise<Catalogue> {
  const plugins = await loadPlugins(pluginPaths);
  const entries = (pairs: Iterable<[string, string]>): Entry[] =>
    [...pairs].map(([name, description]) => ({ name, description }));
  const kinds = Object.keys(PLUGIN_KEYS) as (keyof Plugins)[];
  return {
    format: 1,
    presets: entries(Object.entries(PRESET_DESCRIPTIONS)),
    experiments: [...EXPERIMENTS.keys()].map((name) => ({ name, description: readExperiment(name).description ?? '' })),
    workloads: entries(bundledWorkloads()),
    traces: [...BUNDLED_TRACES.keys()].map((name) => ({ name, description: readTrace(name).description ?? '' })),
    planned: Object.fromEntries([...PLANNERS].map(([kind, { bundled }]) => [kind, entries(bundled)])),
    parts: partNames(),
    plugins: {
      ...Object.fromEntries(kinds.map((kind) => [PLUGIN_KEYS[kind], [...plugins[kind].keys()]])),
      'reconfig.codec': ['none', ...CODECS.keys()],
      'reconfig.placement': [...PLACEMENTS.keys()],
      'reconfig.allocator': [...ALLOCATORS.keys()],
      'place.method': [...OFFLINE_METHODS.keys(), ...ALLOCATORS.keys()],
    },
  };
}
