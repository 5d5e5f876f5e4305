/** What the compiler is told of the machine. */
import type { Target } from '../compiler/estimate.js';
import { floatLatencies } from '../core/options.js';
import type { Config } from './config.js';
import { buildFabric, modulesOf, standInBits } from './fabric.js';
import { latencyModelOf } from './machine.js';
import type { Plugins } from './plugins.js';

const MAX_OTHERS = 256;
/** Even an instant load waits for its victims to finish, and the window must then fill again. */
export const RESTART_CYCLES = 4;
/** The keys that have no say in which RFUOPs there are, but for `single-context`. */
export const ON_DEMAND = {
  placement: 'relocate',
  replacement: 'lru',
  prefetch: 'none',
  moveCycles: 0,
  learningRate: 1,
  history: 1,
};

export function targetOf(config: Config, plugins: Plugins): Target {
  const { core, rfu, memory } = config;
  const known = new Map<number, readonly number[]>();
  const isInOrder = core.kind === 'in-order';
  return {
    isInOrder,
    width: isInOrder
      ? 1
      : Math.min(
          ...[core.fetchWidth, core.dispatchWidth, core.issueWidth, core.commitWidth].map((w) => w ?? core.width),
        ),
    window: core.window,
    redirectCycles: core.redirectCycles,
    memoryPorts: core.memoryPorts,
    aluCycles: core.aluCycles,
    loadCycles: 1 + memory.l1d.hitCycles,
    multiplyCycles: core.multiplyCycles,
    divideCycles: core.divideCycles,
    floatCycles: floatLatencies(core),
    rfuEntries: rfu.schedulerEntries,
    rfuWidth: Math.min(rfu.issueWidth, rfu.writebackWidth),
    cacheRows: config.reconfig.cacheRows,
    latencyOf: latencyModelOf(config, plugins),
    configurationCycles: (rows, source) => {
      const cycles = known.get(rows) ?? loadTimes(rows, config, plugins);
      known.set(rows, cycles);
      return cycles[['cold', 'near', 'far'].indexOf(source)] + RESTART_CYCLES;
    },
  };
}

/**
 * Asks the configuration memory itself, so that a user's is weighed too: a first load, a load straight after eviction,
 * and one after the configuration cache has turned over. A memory that reads bits is given synthetic ones.
 */
function loadTimes(rows: number, config: Config, plugins: Plugins): number[] {
  const others = 1 + Math.min(MAX_OTHERS, Math.ceil(config.reconfig.cacheRows / rows));
  const modules = modulesOf(
    Array.from({ length: 1 + others }, (_, id) => ({ rows, bits: standInBits(rows, id, config.seed) })),
  );
  const machine = { ...config, rfu: { ...config.rfu, rows }, reconfig: { ...config.reconfig, ...ON_DEMAND } };
  const { reconfiguration } = buildFabric(machine, plugins, modules, {});
  let now = 0;
  const load = (id: number): number => {
    const start = now;
    now = reconfiguration.call(id, now)?.end ?? now;
    return now - start;
  };
  const [cold, , near] = [0, 1, 0].map(load);
  for (let id = 1; id <= others; id++) load(id);
  const hits = reconfiguration.port.cacheHits;
  const far = load(0);
  if (reconfiguration.port.cacheHits === hits || config.reconfig.cacheRows === 0) return [cold, near, far];
  // The others were too few to turn the cache over, as under a codec.
  const [, uncached] = loadTimes(rows, { ...config, reconfig: { ...config.reconfig, cacheRows: 0 } }, plugins);
  return [cold, near, uncached];
}
