import { InputError } from '../../input/errors.js';
import { isSpecialFile } from '../../input/files.js';
import { boundOf, type BoundOptions, heuristicNotices, prefetches } from '../bound.js';
import type { Config } from '../config.js';
import { isClairvoyant } from '../fabric.js';
import type { Onlooker } from '../onlooker.js';
import type { HostReport, ReplayResult } from '../results.js';
import { startStopwatch } from '../session.js';
import { idleIn, idleNotices, setUp, type SetupOptions } from '../setup.js';
import { checkTrace, readTrace, type Trace } from './file.js';
import { configFor, idleOn, isExact, timeTrace, traceEnds, type TraceJob } from './timing.js';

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

const FOR_PROGRAMS = 'args stdin stdout dir outDir maxInstructions region skip warm measure compileOnce kanata'.split(
  ' ',
);

/** Times a trace of module calls. */
export async function replay(trace: string, options: ReplayOptions = {}): Promise<ReplayResult> {
  return replayIn(await openTrace(trace, options));
}

export async function openTrace(name: string, options: ReplayOptions): Promise<TraceSession> {
  const hostReport = startStopwatch();
  const { plugins, given, ...setup } = await setUp(options);
  const trace = readTrace(name, options.onNotice);
  const config = configFor(trace, setup.config, plugins, given);
  checkTrace(trace, config, plugins);
  const isPiped = typeof trace.calls === 'string' && isSpecialFile(trace.calls);
  const needsPlaces = config.reconfig.placement === 'fixed' && trace.modules.some(({ at }) => at === undefined);
  if (options.bound || (needsPlaces && !isClairvoyant(config, plugins))) refusePipe(trace);
  for (const notice of idleNotices(given, [
    ...idleOn(trace, config, plugins),
    ...idleIn(config, plugins, trace.shapes !== undefined),
  ]))
    options.onNotice?.(notice);
  return { trace, plugins, config, options, isPiped, progress: options.onProgress, hostReport };
}

/** Refuses, among the options of a command that takes programs too, those that only a program could use. */
export function refuseProgramOptions(options: object, name: string, noun = 'a trace'): void {
  const isGiven = (value: unknown): boolean =>
    value !== undefined && value !== false && !(Array.isArray(value) && value.length === 0);
  const [key] = Object.entries(options).find(([name, value]) => FOR_PROGRAMS.includes(name) && isGiven(value)) ?? [];
  if (key === undefined) return;
  const flag =
    key === 'args' ? 'what follows --' : `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  throw new InputError(`${name}: ${flag} is for a program, and this is ${noun}; remove it`);
}

export function refusePipe({ calls }: Trace): void {
  if (typeof calls !== 'string' || !isSpecialFile(calls)) return;
  throw new InputError(`${calls}: these settings read the calls more than once; give a file, not a pipe`);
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
