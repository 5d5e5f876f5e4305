import { Core } from '../core/core.js';
import type { LinkTimer, Processor } from '../core/processor.js';
import { InputError } from '../input/errors.js';
import { registerSet } from '../isa/registers.js';
import { ownersOf, sourceVectorsOf } from '../rfu/configurations.js';
import { inputsOf } from '../rfu/graph.js';
import type { RfuImage, Rfuop } from '../rfu/image.js';
import type { Config } from './config.js';
import { buildFabric, type Fabric, type FabricInputs, modulesOf } from './fabric.js';
import { chosen, type Plugins } from './plugins.js';

export interface Machine extends Fabric {
  readonly core: Processor;
}

/** The RFUOPs that a machine can call. */
interface RfuopTable extends Pick<RfuImage, 'rfuops' | 'tableAddress'> {
  /** By ID. */
  readonly bitsOf?: (id: number) => Uint8Array | undefined;
}

export const NO_RFUOPS: RfuopTable = { rfuops: [], tableAddress: 0 };
const MAX_LATENCY = 10_000;

/** The configuration's latency model, with its answers checked, since it may be a user's. */
export function latencyModelOf(config: Config, plugins: Plugins): (rfuop: Omit<Rfuop, 'graph' | 'origins'>) => number {
  const name = config.rfu.latencyModel;
  const model = chosen(plugins.latencyModels, name);
  return ({ replaced, criticalPath, levels, rows, picoseconds }) => {
    const routed = picoseconds !== undefined && { nanoseconds: picoseconds / 1000 };
    const cycles = model({ replaced, criticalPath, levels, rows, ...routed }, config.core.clockMHz);
    if (Number.isInteger(cycles) && cycles >= 1 && cycles <= MAX_LATENCY) return cycles;
    throw new InputError(`latency model ${name} gave ${cycles}, but must give a whole number from 1 to ${MAX_LATENCY}`);
  };
}

/** A machine in its cold state. */
export function buildMachine(
  config: Config,
  plugins: Plugins,
  table: RfuopTable,
  inputs: FabricInputs = {},
  linkTimer?: LinkTimer,
): Machine {
  const { core: options, rfu } = config;
  const { hierarchy, reconfiguration } = buildFabric(
    config,
    plugins,
    modulesOf(
      table.rfuops.map((rfuop, id) => ({ ...rfuop, bits: () => table.bitsOf?.(id) })),
      table.tableAddress,
    ),
    inputs,
  );
  const core = new Core({
    options,
    rfuOptions: rfu,
    hierarchy,
    predictor: chosen(plugins.predictors, options.predictor.kind),
    reconfiguration,
    rfuOwners: ownersOf(table.rfuops),
    rfuSources: sourceVectorsOf(table.rfuops),
    rfuInputs: Int32Array.from(table.rfuops, ({ graph }) => registerSet(inputsOf(graph))),
    rfuLatencies: Int32Array.from(table.rfuops, latencyModelOf(config, plugins)),
    linkTimer,
  });
  return { core, hierarchy, reconfiguration };
}
