import { z } from 'zod';
import { type CommaOptions, commaOptions } from '../comma/options.js';
import { type CompilerOptions, compilerOptions } from '../compiler/options.js';
import { type CoreOptions, coreOptions, IN_ORDER_MHZ } from '../core/options.js';
import { MAX_MEMORY_MIB } from '../guest/memory.js';
import { ALLOCATORS } from '../floorplan/online/allocators.js';
import { type PlaceSettings, placeSettings } from '../floorplan/options.js';
import { InputError } from '../input/errors.js';
import { whole } from '../input/fields.js';
import { packagePath } from '../input/package.js';
import { assignmentLayer, fileLayers, type Layer, resolveSettings } from '../input/settings.js';
import { portProblem } from '../memories/configuration/frame-memory.js';
import { type HierarchyOptions, hierarchyOptions } from '../memories/options.js';
import { type ReconfigOptions, reconfigOptions } from '../reconfig/options.js';
import { type RfuOptions, rfuOptions } from '../rfu/options.js';
import { BUILT_IN, chosen, type Plugins } from './plugins.js';

/** A resolved configuration: every key has its value, and it is frozen. */
export interface Config {
  readonly format: 1;
  readonly core: CoreOptions;
  readonly memory: HierarchyOptions;
  readonly rfu: RfuOptions;
  readonly reconfig: ReconfigOptions;
  readonly compiler: CompilerOptions;
  readonly place: PlaceSettings;
  readonly comma: CommaOptions;
  readonly guest: { readonly memoryMiB: number; readonly outputMiB: number };
  readonly seed: number;
}

export const DEFAULT_PRESET = 'chimaera';

export const PRESET_DESCRIPTIONS: Readonly<Record<string, string>> = {
  chimaera: 'The ISCA 2000 machine, with routed RFUOPs chosen by profit (the default)',
  'isca2000-4way': "The 4-way machine under that paper's assumptions: RFUOPs are kept however slow",
  'isca2000-8way': 'The same, with twice the widths, window, units and load/store queue',
  'in-order': "Hauck, Fry, Hosler and Kao's single-issue host at 150 MHz, with the test chip's delays",
};

export const PRESETS: ReadonlyMap<string, string> = new Map(
  Object.keys(PRESET_DESCRIPTIONS).map((name) => [name, packagePath(`configs/${name}.yaml`)]),
);

const guestOptions = z.strictObject({
  memoryMiB: whole(1, MAX_MEMORY_MIB, 1024, 'Limit on the memory that the guest touches'),
  outputMiB: whole(0, 2040, 256, 'Limit on the files that the guest writes, which are held in memory'),
});

const schemas = new WeakMap<Plugins, z.ZodType<Config>>();

function configSchema(plugins: Plugins): z.ZodType<Config> {
  const schema =
    schemas.get(plugins) ??
    z.strictObject({
      format: z.literal(1).default(1).describe('The version of this format'),
      core: coreOptions(plugins.predictors.keys()).prefault({}),
      memory: hierarchyOptions.prefault({}),
      rfu: rfuOptions(plugins.latencyModels.keys()).prefault({}),
      reconfig: reconfigOptions(
        plugins.memories.keys(),
        plugins.replacements.keys(),
        plugins.prefetchers.keys(),
        ALLOCATORS.keys(),
      ).prefault({}),
      compiler: compilerOptions.prefault({}),
      place: placeSettings.prefault({}),
      comma: commaOptions.prefault({}),
      guest: guestOptions.prefault({}),
      seed: whole(
        0,
        Number.MAX_SAFE_INTEGER,
        1,
        'Seeds the samples on which RFUOPs are selected, random replacement, annealing and the bundled task sets',
      ),
    });
  schemas.set(plugins, schema);
  return schema;
}

export interface ConfigSource {
  /** A preset's name or a file's path. */
  readonly config?: string;
  /** Values by dotted key, laid over it. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Told of whatever is worth knowing but is no error. */
  readonly onNotice?: (notice: string) => void;
}

export function layersOf({ config = DEFAULT_PRESET, set = {}, onNotice }: ConfigSource): Layer[] {
  return [...fileLayers(config, PRESETS, undefined, onNotice), assignmentLayer(set, '--set')];
}

export function resolveConfig(layers: readonly Layer[], plugins: Plugins = BUILT_IN): Config {
  const config = resolveSettings(configSchema(plugins), layers);
  const { memory, portBits } = config.reconfig;
  const { architecture } = chosen(plugins.memories, memory);
  const problem = architecture && portProblem(architecture, config.reconfig);
  if (problem)
    throw new InputError(`reconfig.portBits is ${portBits}, but with reconfig.memory=${memory} it ${problem}`);
  if (config.core.kind !== 'in-order') return config;
  return resolveSettings(configSchema(plugins), [
    assignmentLayer({ 'core.clockMHz': IN_ORDER_MHZ }, 'the defaults'),
    ...layers,
  ]);
}

/** The same with other values for some keys. */
export function changed(config: Config, set: Readonly<Record<string, unknown>>, plugins: Plugins): Config {
  return resolveConfig(
    [assignmentLayer({ ...config }, 'the configuration'), assignmentLayer(set, 'a change')],
    plugins,
  );
}

/** For editors: what a configuration file may hold. */
export function jsonSchemaOf(plugins: Plugins): object {
  const schema = z.toJSONSchema(configSchema(plugins), { io: 'input' });
  const base = { type: 'string', description: 'A preset or a file to start from' };
  return { ...schema, properties: { extends: base, ...schema.properties } };
}
