/** From a user's options to a configuration and its plug-ins. */
import { InputError } from '../input/errors.js';
import { assignmentLayer, keysIn, type Layer } from '../input/settings.js';
import { type Config, type ConfigSource, layersOf, PRESETS, resolveConfig } from './config.js';
import { loadPlugins } from './plugin-files.js';
import type { Plugins } from './plugins.js';

export interface SetupOptions extends ConfigSource {
  /** Paths of modules that add models and policies. */
  readonly plugins?: readonly string[];
}

export interface Setup {
  readonly config: Config;
  readonly plugins: Plugins;
  /** The keys that the user set, as against a preset. */
  readonly given: readonly string[];
  /** The files that it was read from, which no output may replace. */
  readonly files: readonly string[];
}

/** A flag that stands for a key, and its value if it was given. */
export type Shorthand = readonly [flag: string, key: string, value: unknown];

export async function setUp(options: SetupOptions, shorthands: readonly Shorthand[] = []): Promise<Setup> {
  const { plugins: pluginPaths = [], set = {} } = options;
  const plugins = await loadPlugins(pluginPaths);
  const layers = layersOf(options);
  for (const [flag, key, value] of shorthands) {
    if (value === undefined) continue;
    if (keysIn(set).includes(key)) throw new InputError(`${flag} and --set ${key} are both given; give one`);
    layers.push(assignmentLayer({ [key]: value }, flag));
  }
  const files = [...layers.flatMap(({ path }) => path ?? []), ...pluginPaths];
  return { config: resolveConfig(layers, plugins), plugins, given: givenKeys(layers), files };
}

export function givenKeys(layers: readonly Layer[]): string[] {
  const presets = [...PRESETS.values()];
  const own = layers.filter(({ path }) => path === undefined || !presets.includes(path));
  return [...new Set(own.flatMap(({ values }) => keysIn(values)))].filter((key) => key !== 'format');
}
