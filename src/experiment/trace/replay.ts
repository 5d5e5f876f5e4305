import { InputError } from '../../input/errors.js';
import { checkOutputs, isSpecialFile } from '../../input/files.js';
import { boundOf, type BoundOptions, heuristicNotices, prefetches } from '../bound.js';
import type { Config } from '../config.js';
import { isClairvoyant } from '../fabric.js';
import type { Onlooker } from '../onlooker.js';
import type { HostReport, ReplayResult } from '../results.js';
import { startStopwatch } from '../session.js';
import { idleNotices } from '../idle.js';
import { setUp, type SetupOptions } from '../setup.js';
import { filesOf, readTrace, type Trace } from './file.js';
import { checkTrace, configFor, idleOn } from './settings.js';
import { isExact, timeTrace, traceEnds, type TraceJob } from './timing.js';

export interface ReplayOptions extends SetupOptions, BoundOptions {
  readonly onProgress?: (calls: number) => void;
}

/** A trace with its configuration, checked. */
export interface TraceSession extends TraceJob {
  readonly config: Config;
  readonly options: ReplayOptions;
  /** Whether its calls can be read only once. */
  readonly isPiped: boolean;
  hostReport(): HostReport;
}

/** The bound takes two more replays and six bytes a call, so a longer trace gets it only on request. */
const BOUND_UP_TO_CALLS = 1e6;

/** Times a trace of module calls. */
export async function replay(trace: string, options: ReplayOptions = {}): Promise<ReplayResult> {
  return replayIn(await openTrace(trace, options, []));
}

/** `outputs` are files that the caller will write; they are checked first. */
export async function openTrace(
  name: string,
  options: ReplayOptions,
  outputs: readonly string[],
): Promise<TraceSession> {
  const hostReport = startStopwatch();
  const { plugins, given, files, ...setup } = await setUp(options);
  const trace = readTrace(name, options.onNotice);
  checkOutputs(outputs, [...filesOf(trace), ...files]);
  const config = configFor(trace, setup.config, plugins, given);
  checkTrace(trace, config, plugins);
  const isPiped = hasPipedCalls(trace);
  const needsPlaces = config.reconfig.placement === 'fixed' && trace.modules.some(({ at }) => at === undefined);
  if (options.bound || (needsPlaces && !isClairvoyant(config, plugins))) refusePipe(trace);
  for (const notice of idleNotices(given, idleOn(trace, config, plugins))) options.onNotice?.(notice);
  return { trace, plugins, config, options, isPiped, progress: options.onProgress, hostReport };
}

function hasPipedCalls(trace: Trace): trace is Trace & { readonly calls: string } {
  return typeof trace.calls === 'string' && isSpecialFile(trace.calls);
}

export function refusePipe(trace: Trace): void {
  if (!hasPipedCalls(trace)) return;
  throw new InputError(`${trace.calls}: these settings read the calls more than once; give a file, not a pipe`);
}

export async function replayIn(session: TraceSession, onlooker?: Onlooker): Promise<ReplayResult> {
  const { config, options } = session;
  const { result, notices } = await timeTrace(session, config, onlooker);
  const exact = isExact(session, config);
  for (const notice of [...notices, ...heuristicNotices(config, exact)]) options.onNotice?.(notice);
  const wanted = options.bound ?? (prefetches(config) && result.calls <= BOUND_UP_TO_CALLS && !session.isPiped);
  const bound = wanted && { bound: boundOf(await traceEnds(session, config, result), result, exact) };
  return { ...result, ...bound, host: session.hostReport() };
}
