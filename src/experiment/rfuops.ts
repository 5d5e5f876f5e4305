/** Between the compiler and the rest: what it is told of the machine, and what is reported of its RFUOPs. */
import { compile } from '../compiler/compile.js';
import type { Target } from '../compiler/estimate.js';
import type { Profile } from '../compiler/profile.js';
import type { Program } from '../guest/program.js';
import { InputError } from '../input/errors.js';
import { expressionOf } from '../rfu/expression.js';
import { inputsOf } from '../rfu/graph.js';
import type { Rfuop } from '../rfu/image.js';
import type { Config } from './config.js';
import { buildReconfiguration, latencyModelOf } from './machine.js';
import type { Plugins } from './plugins.js';
import type { RfuopSummary } from './results.js';
import { programOf } from './workload.js';

export interface Rewritten {
  readonly program: Program;
  readonly notices: readonly string[];
}

const MAX_OTHERS = 256;
/** Even an instant load waits for its victims to finish, and the window must then fill again. */
const RESTART_CYCLES = 4;

export function rewrite(original: Program, profile: Profile, config: Config, plugins: Plugins): Rewritten {
  const { elf } = original;
  const target = targetOf(config, plugins);
  const { bytes, notices } = compile({ elf, profile, options: config.compiler, rows: config.rfu.rows, target });
  return { program: programOf(bytes, elf.name), notices };
}

/** The settings that `rewrite` depends on, beside the profile. */
export function rewriteSettings(config: Config): unknown {
  const { compiler, core, memory, rfu, reconfig } = config;
  return compiler.selection === 'profit' ? [compiler, core, memory, rfu, reconfig] : [compiler, rfu.rows];
}

export function checkFits({ elf, image }: Program, { rfu }: Config): void {
  const largest = Math.max(0, ...(image?.rfuops.map(({ rows }) => rows) ?? []));
  if (largest <= rfu.rows) return;
  const mend = 'raise rfu.rows, or compile for the smaller array';
  throw new InputError(`${elf.name}: an RFUOP takes ${largest} rows, but rfu.rows is ${rfu.rows}; ${mend}`);
}

export function summarize(program: Program, config: Config, plugins: Plugins): RfuopSummary[] {
  const latencyOf = latencyModelOf(config, plugins);
  return (program.image?.rfuops ?? []).map((rfuop, id) => {
    const { graph, replaced, criticalPath, levels, rows, origins } = rfuop;
    return {
      id,
      inputs: inputsOf(graph).length,
      replaced,
      criticalPath,
      levels,
      rows,
      latency: latencyOf(rfuop),
      function: program.functionAt(origins[0]) ?? null,
      address: origins[0],
      expression: expressionOf(graph),
    };
  });
}

function targetOf(config: Config, plugins: Plugins): Target {
  const { core, rfu, memory } = config;
  const known = new Map<number, readonly number[]>();
  return {
    width: Math.min(
      ...[core.fetchWidth, core.dispatchWidth, core.issueWidth, core.commitWidth].map((w) => w ?? core.width),
    ),
    window: core.window,
    redirectCycles: core.redirectCycles,
    memoryPorts: core.memoryPorts,
    aluCycles: core.aluCycles,
    loadCycles: 1 + memory.l1d.hitCycles,
    multiplyCycles: core.multiplyCycles,
    divideCycles: core.divideCycles,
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
 * and one after the configuration cache has turned over.
 */
function loadTimes(rows: number, config: Config, plugins: Plugins): number[] {
  const rfuop: Rfuop = { graph: [], replaced: rows, criticalPath: 1, levels: 1, rows, origins: [] };
  const others = 1 + Math.min(MAX_OTHERS, Math.ceil(config.reconfig.cacheRows / rows));
  const table = { rfuops: Array.from({ length: 1 + others }, () => rfuop), tableAddress: 0 };
  const { reconfiguration } = buildReconfiguration({ ...config, rfu: { ...config.rfu, rows } }, plugins, table);
  let now = 0;
  const load = (id: number): number => {
    const start = now;
    now = reconfiguration.call(id, now)?.end ?? now;
    return now - start;
  };
  const [cold, , near] = [0, 1, 0].map(load);
  for (let id = 1; id <= others; id++) load(id);
  return [cold, near, load(0)];
}
