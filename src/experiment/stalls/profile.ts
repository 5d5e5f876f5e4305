import type { Program } from '../../guest/program.js';
import { changed } from '../config.js';
import { type Detail, detailOf } from '../detail.js';
import { asked, runOriginal, runRewritten } from '../job.js';
import type { Mend, ProfileResult } from '../results.js';
import { compare, type Comparison, type ComparisonOptions } from '../run.js';
import { inSession, type Session } from '../session.js';
import type { Names } from './ledger.js';
import { type Change, likeliestMend, mendOf } from './mend.js';
import { ProgramWatcher, type TracedInstruction, type Wanted } from './program-watcher.js';
import type { LoadLog } from './watcher.js';

export interface MendOptions {
  /** False saves the extra timed run that measures a mend. */
  readonly mend?: boolean;
}

export interface ProfileOptions extends ComparisonOptions, MendOptions {}

/** A profile, with what its pictures and logs are drawn from. */
export interface Profiled<Result> {
  readonly result: Result;
  readonly detail: Detail;
  readonly log: LoadLog;
  readonly names: Names;
}

export interface StallProfile extends Profiled<ProfileResult> {
  readonly rewritten: Program;
  readonly instructions: readonly TracedInstruction[];
}

/** Does what `run` does, and says where the configuration stall cycles go. */
export async function profile(program: string, options: ProfileOptions = {}): Promise<ProfileResult> {
  return (await profileInDetail(program, options, { loads: 0, firstInstruction: 0, instructions: 0 })).result;
}

/** `outputs` are files that the caller will write; they are checked first. */
export function profileInDetail(
  program: string,
  options: ProfileOptions,
  wanted: Wanted,
  outputs: readonly string[] = [],
): Promise<StallProfile> {
  return inSession(program, options, (session) => {
    const { config, plugins } = session;
    session.checkOutputs(outputs);
    const comparison = compare(session, (rewritten) => new ProgramWatcher(rewritten, config, wanted), options);
    const { result, rewritten, watcher } = comparison;
    const { accelerated } = result;
    const change = options.mend === false ? undefined : likeliestMend(config, plugins, watcher, accelerated);
    const mend = change === undefined ? null : measure(change, session, comparison);
    const names: Names = { module: String, site: (site) => rewritten.placeOf(site >>> 0) };
    return {
      result: { ...result, ...watcher.findings(names), mend, host: session.hostReport() },
      detail: detailOf(rewritten, accelerated, watcher.timeline.finish()),
      log: watcher.log,
      names,
      rewritten,
      instructions: watcher.instructions,
    };
  });
}

function measure(change: Change, { job, config, plugins }: Session, comparison: Comparison<unknown>): Mend {
  const { result, rewritten, reference } = comparison;
  const mended = changed(config, { [change.key]: change.to }, plugins);
  const after = runRewritten(job, mended, rewritten, reference);
  // The speed-up is always against the same processor and memory.
  const baseline = change.key.startsWith('memory.')
    ? asked(runOriginal(job, mended, { profile: false, time: true }).baseline)
    : result.baseline;
  return { ...mendOf(change, result.accelerated, after), speedup: baseline.cycles / after.cycles };
}
