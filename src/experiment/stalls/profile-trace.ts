import { plainDevice } from '../../bitstream/frames.js';
import { changed } from '../config.js';
import type { TraceProfileResult } from '../results.js';
import { hasOwnTimes } from '../trace/file.js';
import { openTrace, replayIn, type ReplayOptions } from '../trace/replay.js';
import { sizesOf, timeTrace } from '../trace/timing.js';
import type { Names } from './ledger.js';
import { likeliestMend, mendOf } from './mend.js';
import type { MendOptions, Profiled } from './profile.js';
import { StallWatcher } from './watcher.js';

export interface TraceProfileOptions extends ReplayOptions, MendOptions {}

/** Does what `replay` does, and says where the configuration stall cycles go. */
export async function profileTrace(trace: string, options: TraceProfileOptions = {}): Promise<TraceProfileResult> {
  return (await profileTraceInDetail(trace, options, 0, [])).result;
}

/** `outputs` are files that the caller will write; they are checked first. */
export async function profileTraceInDetail(
  name: string,
  options: TraceProfileOptions,
  loggedLoads: number,
  outputs: readonly string[],
): Promise<Profiled<TraceProfileResult>> {
  const session = await openTrace(name, options, outputs);
  const { trace, config, plugins } = session;
  const watcher = new StallWatcher(sizesOf(trace), config, loggedLoads, trace.shapes);
  const result = await replayIn(session, watcher);
  const { rowBits } = trace.array ?? {};
  const device =
    trace.modules.find(({ bitstream }) => bitstream)?.bitstream?.device ??
    (rowBits === undefined ? undefined : plainDevice('a row', 1, rowBits));
  const mends = options.mend !== false && !session.isPiped;
  const change = mends ? likeliestMend(config, plugins, watcher, result, !hasOwnTimes(trace), device) : undefined;
  const after = change && (await timeTrace(session, changed(config, { [change.key]: change.to }, plugins))).result;
  const mend = change && after ? mendOf(change, result, after) : null;
  // A trace has no addresses, so a call's site is the call before it.
  const names: Names = {
    module: (id) => trace.modules[id].name,
    site: (before) => (before < 0 ? 'at the start' : `after ${trace.modules[before].name}`),
  };
  return {
    result: { ...result, ...watcher.findings(names), mend, host: session.hostReport() },
    detail: { timeline: watcher.timeline.finish(), rfuops: [] },
    log: watcher.log,
    names,
  };
}
