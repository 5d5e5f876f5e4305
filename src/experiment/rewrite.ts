/** Runs the compiler on a job, and says which settings its result depends on. */
import { compile } from '../compiler/compile.js';
import type { Timer } from '../compiler/prefetch/trial.js';
import type { Profile } from '../compiler/profile.js';
import type { Program } from '../guest/program.js';
import { PREFETCHERS } from '../reconfig/prefetch/models.js';
import type { Config } from './config.js';
import { explanationsOf } from './explain.js';
import { executeRewritten, type Job, type Reference, runRewritten } from './job.js';
import { chosen } from './plugins.js';
import type { AcceleratedTiming, RefusedRfuop, RegionExplanation } from './results.js';
import { ON_DEMAND, RESTART_CYCLES, targetOf } from './target.js';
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
