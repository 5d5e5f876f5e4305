/** The array and the memories behind it, without a processor: all that programs and traces share. */
import { syntheticRows } from '../bitstream/synthetic.js';
import { Scheduler } from '../kernel/scheduler.js';
import { withOwnTimes } from '../memories/configuration/constant.js';
import type { Module } from '../memories/configuration-memory.js';
import { Hierarchy } from '../memories/hierarchy.js';
import { PLACEMENTS } from '../reconfig/placement/models.js';
import { Reconfiguration, type ReconfigurationParts } from '../reconfig/reconfiguration.js';
import { ROW_BITS, ROW_BYTES } from '../rfu/array/row.js';
import { CONFIGURATION_HEADER_BYTES, configurationAddresses } from '../rfu/configurations.js';
import type { Config } from './config.js';
import { chosen, type Plugins } from './plugins.js';

export interface Fabric {
  readonly hierarchy: Hierarchy;
  readonly reconfiguration: Reconfiguration;
}

export type FabricInputs = Pick<ReconfigurationParts, 'places' | 'future' | 'observer'>;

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
  const { core, rfu, reconfig, seed } = config;
  const scheduler = new Scheduler();
  const hierarchy = new Hierarchy(config.memory, scheduler);
  const memory = chosen(plugins.memories, reconfig.memory).create({
    scheduler,
    hierarchy,
    clockMHz: core.clockMHz,
    modules,
    rows: rfu.rows,
    options: reconfig,
  });
  // With nothing to call there is nothing to foresee.
  const [replacement, prefetch] = modules.length === 0 ? ['lru', 'none'] : [reconfig.replacement, reconfig.prefetch];
  const reconfiguration = new Reconfiguration({
    modules,
    rows: rfu.rows,
    scheduler,
    memory: withOwnTimes(memory, modules, scheduler),
    moveCycles: reconfig.moveCycles,
    placement: chosen(PLACEMENTS, reconfig.placement),
    replacement: chosen(plugins.replacements, replacement),
    prefetch: chosen(plugins.prefetchers, prefetch),
    options: reconfig,
    seed,
    places: inputs.places,
    future: inputs.future,
    observer: inputs.observer,
  });
  return { hierarchy, reconfiguration };
}

/** Their configurations follow a vector table, as in a rewritten program. */
export function modulesOf(
  entries: readonly (Pick<Module, 'rows' | 'loadCycles' | 'bits' | 'bitstream'> & { readonly sharesWith?: number })[],
  tableAddress = 0,
): Module[] {
  const addresses = configurationAddresses(entries, tableAddress);
  return entries.map(({ rows, loadCycles, bits, bitstream }, id) => ({
    id,
    rows,
    rowBits: ROW_BITS,
    vectorAddress: tableAddress + 4 * id,
    address: addresses[id],
    headerBytes: CONFIGURATION_HEADER_BYTES,
    loadCycles,
    bits,
    bitstream,
  }));
}

/** For a module that has only a size. */
export function standInBits(rows: number, id: number, seed: number): () => Uint8Array {
  return () => syntheticRows(rows, ROW_BYTES, `${seed} ${id}`);
}

/** The setting that needs the bits of the array's rows, if one does. */
export function readerOfBits({ reconfig }: Config, plugins: Plugins): string | undefined {
  const { readsBits } = chosen(plugins.memories, reconfig.memory);
  if (!readsBits?.(reconfig)) return undefined;
  return readsBits({ ...reconfig, codec: 'none' })
    ? `reconfig.memory=${reconfig.memory}`
    : `reconfig.codec=${reconfig.codec}`;
}
