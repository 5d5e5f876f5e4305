import type { Program } from '../../guest/program.js';
import { assignmentLayer } from '../../input/settings.js';
import { resolveConfig } from '../config.js';
import { type Detail, detailOf } from '../detail.js';
import { asked, runOriginal, runRewritten } from '../job.js';
import type { Mend, ProfileResult } from '../results.js';
import { compare, type Comparison, type RunOptions } from '../run.js';
import { inSession, type Session } from '../session.js';
import { type Change, likeliestMend } from './mend.js';
import { StallWatcher, type TracedInstruction, type TracedLoad, type Wanted } from './watcher.js';

export interface ProfileOptions extends RunOptions {
  /** False saves the extra timed run that measures a mend. */
  readonly mend?: boolean;
}

export interface StallProfile {
  readonly result: ProfileResult;
  readonly detail: Detail;
  readonly rewritten: Program;
  readonly loads: readonly TracedLoad[];
  readonly instructions: readonly TracedInstruction[];
}

/** Stalls that are a smaller share of the cycles are not worth another run. */
export const NEGLIGIBLE = 0.001;

/** Does what `run` does, and says where the configuration stall cycles go. */
export async function profile(program: string, options: ProfileOptions = {}): Promise<ProfileResult> {
  return (await profileInDetail(program, options, { loads: 0, firstInstruction: 0, instructions: 0 })).result;
}

export function profileInDetail(program: string, options: ProfileOptions, wanted: Wanted): Promise<StallProfile> {
  return inSession(program, options, (session) => {
    const { config, plugins } = session;
    const comparison = compare(session, (rewritten) => new StallWatcher(rewritten, config, plugins, wanted));
    const { result, rewritten, watcher } = comparison;
    const { accelerated } = result;
    const worthMending = options.mend !== false && accelerated.configStallCycles >= NEGLIGIBLE * accelerated.cycles;
    const change = worthMending ? likeliestMend(config, plugins, watcher.ledger, watcher.larger) : undefined;
    const findings = { ...watcher.ledger.report(rewritten), missCurve: watcher.curve.points() };
    const mend = change === undefined ? null : measure(change, session, comparison);
    return {
      result: { ...result, ...findings, mend, host: session.hostReport() },
      detail: detailOf(rewritten, accelerated, watcher.timeline.finish()),
      rewritten,
      loads: watcher.loads,
      instructions: watcher.instructions,
    };
  });
}

function measure({ key, from, to }: Change, { job, config, plugins }: Session, comparison: Comparison<unknown>): Mend {
  const { result, rewritten, reference } = comparison;
  const mended = resolveConfig(
    [assignmentLayer({ ...config }, 'mend'), assignmentLayer({ [key]: to }, 'mend')],
    plugins,
  );
  const { cycles, configStallCycles } = runRewritten(job, mended, rewritten, reference);
  // The speed-up is always against the same processor and memory.
  const baseline = key.startsWith('memory.')
    ? asked(runOriginal(job, mended, { profile: false, time: true }).baseline)
    : result.baseline;
  const removed = 1 - configStallCycles / result.accelerated.configStallCycles;
  return { key, from, to, configStallCycles, removed, cycles, speedup: baseline.cycles / cycles };
}
