/** One timed pass over a trace, under one configuration. */
import { type Ends, isExactOnTrace, spanOf, withPolicy } from '../bound.js';
import type { Config } from '../config.js';
import { arrayCounters } from '../counters.js';
import { buildFabric, capacityOf, isClairvoyant } from '../fabric.js';
import { Foresight } from '../foresight.js';
import type { Onlooker } from '../onlooker.js';
import type { Plugins } from '../plugins.js';
import type { Span, TracePointResult } from '../results.js';
import { traceModules } from './bitstreams.js';
import { KeptCalls, type OnCalls, readCalls } from './calls.js';
import { hasOwnTimes, type Trace } from './file.js';
import { TraceHost } from './host.js';

export interface TraceJob {
  readonly trace: Trace;
  readonly plugins: Plugins;
  readonly progress?: (calls: number) => void;
}

export interface Replayed {
  readonly result: TracePointResult;
  readonly notices: readonly string[];
}

export function sizesOf({ modules }: Trace): Int32Array {
  return Int32Array.from(modules, ({ size = 1 }) => size);
}

export function isExact({ trace, plugins }: TraceJob, config: Config): boolean {
  return isExactOnTrace(config, plugins, hasOwnTimes(trace));
}

export async function timeTrace(job: TraceJob, config: Config, onlooker?: Onlooker): Promise<Replayed> {
  const { trace, plugins, progress } = job;
  const { shapes } = trace;
  const sizes = sizesOf(trace);
  const given = trace.modules.flatMap(({ at }) => at ?? []);
  const foresight = new Foresight(config, plugins, sizes, given.length === sizes.length ? given : undefined);
  // A policy that keeps the order of all the calls can as well keep their times, and so read them only once.
  const kept = isClairvoyant(config, plugins) ? new KeptCalls() : undefined;
  const foresee: OnCalls = (values, count) => {
    for (let call = 0; call < count; call++) foresight.call(values[3 * call] | 0);
    kept?.add(values, count);
  };
  let notices = foresight.needsPass ? await readCalls(trace, foresee) : [];
  const inputs = foresight.finish();

  const { modules, notices: caveats } = traceModules(trace, config, plugins);
  const erases = trace.array !== undefined;
  const { reconfiguration } = buildFabric(config, plugins, modules, { ...inputs, shapes, erases, observer: onlooker });
  const host = new TraceHost(reconfiguration, trace);
  onlooker?.attach(host);
  const consume: OnCalls = (values, count) => {
    host.consume(values, count);
    progress?.(host.calls);
  };
  if (kept) kept.read(consume);
  else notices = await readCalls(trace, consume);
  host.finish(trace.tailCycles);
  const [calls, cycles] = [host.calls, host.cycles()];

  const capacity = capacityOf(config, shapes !== undefined);
  const { modules: counts, ...totals } = arrayCounters(reconfiguration, () => cycles)(capacity);
  const places = config.reconfig.placement === 'fixed' ? inputs.places : undefined;
  if (places !== undefined && given.length < sizes.length)
    notices.push('no module has an `at`, so rfusim chose the places');
  const listed = trace.modules.map(({ name }, id) => ({
    id,
    name,
    size: sizes[id],
    ...shapes?.[id],
    ...(places && { at: places[id] }),
    ...counts[id],
  }));
  return {
    result: {
      format: 1,
      trace: trace.name,
      synthetic: trace.synthetic,
      config,
      calls,
      cycles,
      ...totals,
      modules: listed,
    },
    notices: [...notices, ...caveats],
  };
}

/** `known` is a run under `config`, which need not be made again. */
export async function traceEnds(job: TraceJob, config: Config, known?: Span): Promise<Ends> {
  const under = async (policy: 'none' | 'optimal'): Promise<Span> =>
    spanOf(
      known && config.reconfig.prefetch === policy
        ? known
        : (await timeTrace(job, withPolicy(config, policy, job.plugins))).result,
    );
  return { onDemand: await under('none'), optimal: await under('optimal') };
}
