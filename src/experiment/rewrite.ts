/** What the compiler is told of the machine. */
import { compile } from '../compiler/compile.js';
import type { Target } from '../compiler/estimate.js';
import type { Timer } from '../compiler/prefetch/trial.js';
import type { Profile } from '../compiler/profile.js';
import { floatLatencies } from '../core/options.js';
import type { Program } from '../guest/program.js';
import { PREFETCHERS } from '../reconfig/prefetch/models.js';
import type { Config } from './config.js';
import { explanationsOf } from './explain.js';
import { buildFabric, modulesOf, standInBits } from './fabric.js';
import { executeRewritten, type Job, type Reference, runRewritten } from './job.js';
import { latencyModelOf } from './machine.js';
import { chosen, type Plugins } from './plugins.js';
import type { AcceleratedTiming, RefusedRfuop, RegionExplanation } from './results.js';
import { TrialRuns } from './trials.js';
import { programOf } from './workload.js';

export interface Rewritten {
  readonly program: Program;
  /** The same without PREFETCH instructions. */
  readonly plain: Program;
  readonly notices: readonly string[];
  readonly refused: readonly RefusedRfuop[];
  readonly explain: () => RegionExplanation[];
  /** If the compiler has timed `program` under the configuration already. */
  readonly timing?: AcceleratedTiming;
}

const MAX_OTHERS = 256;
/** Even an instant load waits for its victims to finish, and the window must then fill again. */
const RESTART_CYCLES = 4;
/** The keys that have no say in which RFUOPs there are, but for `single-context`. */
const ON_DEMAND = {
  placement: 'relocate',
  replacement: 'lru',
  prefetch: 'none',
  moveCycles: 0,
  learningRate: 1,
  history: 1,
};

/**
 * The RFUOPs are chosen for `selectedFor`; their places and prefetches are always for `config`. `baselineCycles` are the
 * original's under `selectedFor`, if they are known.
 */
export function rewrite(
  job: Job,
  profile: Profile,
  reference: Reference,
  config: Config,
  selectedFor = config,
  baselineCycles?: number,
): Rewritten {
  const {
    plugins,
    original: { elf },
  } = job;
  const { placement, prefetch } = config.reconfig;
  const target = targetOf(config, plugins);
  const time: Timer = (file, observer) =>
    runRewritten(
      job,
      config,
      programOf(file, elf.name),
      reference,
      Object.assign(observer, { attach: () => undefined }),
    ).cycles;
  const onDemand = { ...ON_DEMAND, ...(isSingleContext(selectedFor) && { placement: 'single-context' }) };
  const trials = new TrialRuns(
    job,
    { ...selectedFor, reconfig: { ...selectedFor.reconfig, ...onDemand } },
    reference,
    baselineCycles,
  );
  const { bytes, plain, notices, refused, regions } = compile({
    elf,
    profile,
    options: selectedFor.compiler,
    capacity: { rows: selectedFor.rfu.rows, isSingleContext: isSingleContext(selectedFor) },
    isRouted: selectedFor.rfu.mapping === 'routed',
    target: selectedFor === config ? target : targetOf(selectedFor, plugins),
    trials,
    scheduling: {
      rows: config.rfu.rows,
      placement,
      pass: chosen(plugins.prefetchers, prefetch).isStatic ? prefetch : undefined,
      width: target.width,
      loadCycles: (rows) => target.configurationCycles(rows, 'far') - RESTART_CYCLES,
      time: config.compiler.tryPrefetches ? time : undefined,
      execute: (file, consume) =>
        executeRewritten(job, config, programOf(file, elf.name), reference, 'scheduling', () => consume),
    },
  });
  const program = programOf(bytes, elf.name);
  const isAsTried =
    selectedFor === config &&
    (['placement', 'replacement', 'prefetch'] as const).every((key) => config.reconfig[key] === onDemand[key]);
  return {
    program,
    timing: isAsTried ? trials.resultOf(program) : undefined,
    plain: programOf(plain, elf.name),
    notices,
    explain: () => explanationsOf(regions(), job.original, program, profile.instructions),
    refused: refused.map((own) => ({ function: job.original.functionAt(own.address) ?? null, ...own })),
  };
}

/** The settings that `rewrite` depends on, beside the profile. */
export function rewriteSettings(config: Config, selectedFor: Config): unknown {
  const { compiler, core, memory, rfu, reconfig } = selectedFor;
  const machine =
    compiler.selection === 'profit'
      ? [core, memory, rfu, { ...reconfig, ...ON_DEMAND }]
      : [rfu.rows, rfu.mapping, core.kind];
  const selection = [
    { ...compiler, tryPrefetches: undefined },
    machine,
    compiler.selection !== 'all' && isSingleContext(selectedFor),
  ];
  if (PREFETCHERS.get(config.reconfig.prefetch)?.isStatic) return [selection, config];
  return [selection, config.reconfig.placement === 'fixed' && config.rfu.rows];
}

export function confirms({ compiler }: Config): boolean {
  return compiler.selection === 'profit' && compiler.confirm;
}

function isSingleContext({ reconfig }: Config): boolean {
  return reconfig.placement === 'single-context';
}

function targetOf(config: Config, plugins: Plugins): Target {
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
  return [cold, near, load(0)];
}
