import { BranchUnit } from '../core/branch-unit.js';
import { Core } from '../core/core.js';
import { InputError } from '../input/errors.js';
import { registerSet } from '../isa/registers.js';
import { Clock } from '../kernel/clock.js';
import { Scheduler } from '../kernel/scheduler.js';
import type { Module } from '../memories/configuration-memory.js';
import { Hierarchy } from '../memories/hierarchy.js';
import { Reconfiguration, type ReconfigurationObserver } from '../reconfig/reconfiguration.js';
import { inputsOf } from '../rfu/graph.js';
import { CONFIGURATION_HEADER_BYTES, configurationAddresses, type RfuImage, ROW_BITS } from '../rfu/image.js';
import type { LatencyModel } from '../rfu/latency.js';
import type { Config } from './config.js';
import { chosen, type Plugins } from './plugins.js';

export interface Machine {
  readonly core: Core;
  readonly hierarchy: Hierarchy;
  readonly branchUnit: BranchUnit;
  readonly reconfiguration: Reconfiguration;
}

/** The RFUOPs that a machine can call. */
export type RfuopTable = Pick<RfuImage, 'rfuops' | 'tableAddress'>;

export const NO_RFUOPS: RfuopTable = { rfuops: [], tableAddress: 0 };
const MAX_LATENCY = 10_000;

/** The configuration's latency model, with its answers checked, since it may be a user's. */
export function latencyModelOf(config: Config, plugins: Plugins): LatencyModel {
  const name = config.rfu.latencyModel;
  const model = chosen(plugins.latencyModels, name);
  return ({ replaced, criticalPath, levels, rows }) => {
    const cycles = model({ replaced, criticalPath, levels, rows });
    if (Number.isInteger(cycles) && cycles >= 1 && cycles <= MAX_LATENCY) return cycles;
    throw new InputError(`latency model ${name} gave ${cycles}, but must give a whole number from 1 to ${MAX_LATENCY}`);
  };
}

/** A machine in its cold state. */
export function buildMachine(
  config: Config,
  plugins: Plugins,
  table: RfuopTable,
  observer?: ReconfigurationObserver,
): Machine {
  const { core: options, rfu } = config;
  const { hierarchy, reconfiguration } = buildReconfiguration(config, plugins, table, observer);
  const branchUnit = new BranchUnit(
    options.predictor,
    chosen(plugins.predictors, options.predictor.kind)(options.predictor),
  );
  const core = new Core({
    options,
    rfuOptions: rfu,
    hierarchy,
    branchUnit,
    reconfiguration,
    rfuSources: Int32Array.from(table.rfuops, ({ graph }) => registerSet(inputsOf(graph))),
    rfuLatencies: Int32Array.from(table.rfuops, latencyModelOf(config, plugins)),
  });
  return { core, hierarchy, branchUnit, reconfiguration };
}

/** The array and the memories behind it, without a processor. */
export function buildReconfiguration(
  { core, rfu, reconfig, memory }: Config,
  plugins: Plugins,
  table: RfuopTable,
  observer?: ReconfigurationObserver,
): Pick<Machine, 'hierarchy' | 'reconfiguration'> {
  const scheduler = new Scheduler();
  const hierarchy = new Hierarchy(memory);
  const portClock = new Clock(reconfig.portMHz ?? core.clockMHz, core.clockMHz);
  const reconfiguration = new Reconfiguration({
    modules: modulesOf(table),
    rows: rfu.rows,
    scheduler,
    memory: chosen(plugins.memories, reconfig.memory).create({ scheduler, hierarchy, portClock, options: reconfig }),
    replacement: chosen(plugins.replacements, reconfig.replacement),
    observer,
  });
  return { hierarchy, reconfiguration };
}

function modulesOf({ rfuops, tableAddress }: RfuopTable): Module[] {
  const addresses = configurationAddresses(rfuops, tableAddress);
  return rfuops.map(({ rows }, id) => ({
    id,
    rows,
    rowBits: ROW_BITS,
    vectorAddress: tableAddress + 4 * id,
    address: addresses[id],
    headerBytes: CONFIGURATION_HEADER_BYTES,
  }));
}
