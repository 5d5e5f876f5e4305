/** The array and the memories behind it, without a processor: all that programs and traces share. */
import { CODECS } from '../bitstream/codecs/models.js';
import { syntheticRows } from '../bitstream/synthetic.js';
import { ALLOCATORS } from '../floorplan/online/allocators.js';
import { InputError } from '../input/errors.js';
import { Scheduler } from '../kernel/scheduler.js';
import { withoutRemains } from '../memories/configuration/erasing.js';
import { withoutPlaces } from '../memories/configuration/placeless.js';
import { withOwnTimes } from '../memories/configuration/constant.js';
import type { ConfigurationMemory, Module } from '../memories/configuration-memory.js';
import { Hierarchy } from '../memories/hierarchy.js';
import { PLACEMENTS } from '../reconfig/placement/models.js';
import { planePlacement } from '../reconfig/placement/plane.js';
import { areaOf, type Size } from '../reconfig/placement/rectangles.js';
import { Reconfiguration, type ReconfigurationParts } from '../reconfig/reconfiguration.js';
import { COLUMNS, ROW_BITS } from '../rfu/array/row.js';
import { CONFIGURATION_HEADER_BYTES, configurationAddresses } from '../rfu/configurations.js';
import { MAX_ROWS } from '../rfu/options.js';
import type { Config } from './config.js';
import { chosen, type Plugins } from './plugins.js';

export interface Fabric {
  readonly hierarchy: Hierarchy;
  readonly reconfiguration: Reconfiguration;
}

export interface FabricInputs extends Pick<ReconfigurationParts, 'places' | 'future' | 'observer'> {
  /** By module, if they are rectangles. The subsystem then counts cells where it would count rows. */
  readonly shapes?: readonly Size[];
  /** Whether a module that is evicted from its fixed place leaves no bits behind. */
  readonly erases?: boolean;
}

export function isClairvoyant({ reconfig }: Config, plugins: Plugins): boolean {
  const models = [
    chosen(plugins.replacements, reconfig.replacement),
    chosen(plugins.prefetchers, reconfig.prefetch).replacement,
  ];
  return models.some((model) => model?.isClairvoyant);
}

/** In its cold state. */
export function buildFabric(
  config: Config,
  plugins: Plugins,
  modules: readonly Module[],
  inputs: FabricInputs,
): Fabric {
  const { rfu, reconfig, seed } = config;
  const { shapes, places, erases } = inputs;
  const capacity = capacityOf(config, shapes !== undefined);
  const { scheduler, hierarchy, memory } = (shapes ? cellPath : rowPath)(config, plugins, modules, capacity);
  const placement = chosen(PLACEMENTS, reconfig.placement);
  const { allocate } = chosen(ALLOCATORS, reconfig.allocator);
  // With nothing to call there is nothing to foresee.
  const [replacement, prefetch] = modules.length === 0 ? ['lru', 'none'] : [reconfig.replacement, reconfig.prefetch];
  const reconfiguration = new Reconfiguration({
    modules: shapes ? modules.map((module, id) => ({ ...module, rows: areaOf(shapes[id]) })) : modules,
    rows: capacity,
    scheduler,
    memory: withOwnTimes(erases && places ? withoutRemains(memory, places) : memory, modules, scheduler),
    moveCycles: reconfig.moveCycles,
    placement: shapes && !placement.isFixed ? planePlacement(allocate, rfu.columns, shapes) : placement,
    replacement: chosen(plugins.replacements, replacement),
    prefetch: chosen(plugins.prefetchers, prefetch),
    options: reconfig,
    seed,
    places,
    future: inputs.future,
    observer: inputs.observer,
  });
  return { hierarchy, reconfiguration };
}

/** In rows; or in cells, for modules that are rectangles. */
export function capacityOf({ rfu }: Config, isPlane: boolean): number {
  return isPlane ? rfu.rows * rfu.columns : rfu.rows;
}

/** The way from where configurations are kept into an array. */
interface LoadPath {
  readonly scheduler: Scheduler;
  readonly hierarchy: Hierarchy;
  readonly memory: ConfigurationMemory;
}

function rowPath(config: Config, plugins: Plugins, modules: readonly Module[], rows: number): LoadPath {
  const { core, reconfig: options } = config;
  const scheduler = new Scheduler();
  const hierarchy = new Hierarchy(config.memory, scheduler);
  const context = { scheduler, hierarchy, clockMHz: core.clockMHz, modules, rows, options };
  return { scheduler, hierarchy, memory: chosen(plugins.memories, options.memory).create(context) };
}

/** For rectangles on a chip of `cells`. The modules have their `storedRows`. */
export function cellPath(config: Config, plugins: Plugins, modules: readonly Module[], cells: number): LoadPath {
  const [rows, reader] = [storedRows(cells), readerOfBits(config, plugins)];
  if (reader !== undefined && rows > MAX_ROWS)
    throw new InputError(`${reader} can load a chip of ${MAX_ROWS * COLUMNS} cells at most, and this has ${cells}`);
  const path = rowPath(config, plugins, modules, rows);
  return { ...path, memory: withoutPlaces(path.memory, modules, rows) };
}

/** A rectangle's cells are stored as whole rows of the Chimaera array. */
export function storedRows(cells: number): number {
  return Math.ceil(cells / COLUMNS);
}

/** For a memory or a codec whose time depends on what the array held. */
export function placelessNotices({ reconfig }: Config, plugins: Plugins): string[] {
  const { architecture } = chosen(plugins.memories, reconfig.memory);
  if (!architecture || !(architecture.readsChip || CODECS.get(reconfig.codec)?.isRelative)) return [];
  return ['a rectangle is loaded as onto empty cells, so nothing that lay there is re-used'];
}

/** Their configurations follow a vector table, as in a rewritten program. */
export function modulesOf(
  entries: readonly (Pick<Module, 'rows' | 'loadCycles' | 'bits' | 'bitstream'> & { readonly sharesWith?: number })[],
  tableAddress = 0,
  rowBits = ROW_BITS,
): Module[] {
  const addresses = configurationAddresses(entries, tableAddress);
  return entries.map(({ rows, loadCycles, bits, bitstream }, id) => ({
    id,
    rows,
    rowBits,
    vectorAddress: tableAddress + 4 * id,
    address: addresses[id],
    headerBytes: CONFIGURATION_HEADER_BYTES,
    loadCycles,
    bits,
    bitstream,
  }));
}

/** For a module that has only a size. */
export function standInBits(rows: number, id: number, seed: number, rowBits = ROW_BITS): () => Uint8Array {
  return () => syntheticRows(rows, Math.ceil(rowBits / 8), `${seed} ${id}`);
}

/** The setting that needs the bits of the array's rows, if one does. */
export function readerOfBits({ reconfig }: Config, plugins: Plugins): string | undefined {
  const { readsBits } = chosen(plugins.memories, reconfig.memory);
  if (!readsBits?.(reconfig)) return undefined;
  return readsBits({ ...reconfig, codec: 'none' })
    ? `reconfig.memory=${reconfig.memory}`
    : `reconfig.codec=${reconfig.codec}`;
}
