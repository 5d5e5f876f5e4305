/** Times a trace: a host that makes each call in turn, and waits for it. */
import { GuestError, InputError } from '../../input/errors.js';
import { MAX_CYCLE } from '../../reconfig/reconfiguration.js';
import { type Ends, isExactOnTrace, spanOf, withPolicy } from '../bound.js';
import { changed, type Config } from '../config.js';
import { arrayCounters } from '../counters.js';
import { buildFabric, modulesOf } from '../fabric.js';
import { Foresight } from '../foresight.js';
import type { Onlooker } from '../onlooker.js';
import type { Plugins } from '../plugins.js';
import type { Span, TracePointResult } from '../results.js';
import type { Idle } from '../setup.js';
import { forEachCall } from './calls.js';
import type { Trace } from './file.js';

export interface TraceJob {
  readonly trace: Trace;
  readonly plugins: Plugins;
  readonly progress?: (calls: number) => void;
}

export interface Replayed {
  readonly result: TracePointResult;
  readonly notices: readonly string[];
}

const PROGRESS_MASK = (1 << 18) - 1;

export function sizesOf({ modules }: Trace): Int32Array {
  return Int32Array.from(modules, ({ size = 1 }) => size);
}

/** A trace's own clock takes the core's place. */
export function configFor({ clockMHz }: Trace, config: Config, plugins: Plugins): Config {
  return clockMHz === undefined ? config : changed(config, { 'core.clockMHz': clockMHz }, plugins);
}

export function hasOwnTimes({ modules }: Trace): boolean {
  return modules.every(({ loadCycles }) => loadCycles !== undefined);
}

export function isExact({ trace, plugins }: TraceJob, config: Config): boolean {
  return isExactOnTrace(config, plugins, hasOwnTimes(trace));
}

/** The keys that a trace leaves without effect. */
export function idleOn(trace: Trace, { reconfig }: Config): Idle[] {
  const memory = ['memory.', 'reconfig.memory', 'reconfig.fixedCycles', 'reconfig.port', 'reconfig.cacheRows', 'core.clockMHz'];
  const idle: Idle[] = [['on a trace', /^(core\.(?!clockMHz)|rfu\.(?!rows)|compiler\.|guest\.|memory\.l1)/]];
  if (hasOwnTimes(trace)) idle.push(['on a trace whose modules all have loadCycles', ...memory]);
  if (reconfig.memory !== 'chimaera') idle.push([`on a trace with reconfig.memory=${reconfig.memory}`, 'memory.']);
  if (trace.clockMHz !== undefined) idle.push(['on a trace that has its own clockMHz', 'core.clockMHz']);
  if (reconfig.replacement !== 'random') idle.push(['on a trace unless reconfig.replacement=random', 'seed']);
  return idle;
}

export async function timeTrace(job: TraceJob, config: Config, onlooker?: Onlooker): Promise<Replayed> {
  const { trace, plugins, progress } = job;
  const sizes = sizesOf(trace);
  const given = trace.modules.flatMap(({ at }) => at ?? []);
  const foresight = new Foresight(config, plugins, sizes, given.length === sizes.length ? given : undefined);
  let foreseen = 0;
  if (foresight.needsPass) await forEachCall(trace, (module) => (foreseen++, foresight.call(module)));
  const inputs = foresight.finish();

  const modules = modulesOf(trace.modules.map(({ loadCycles }, id) => ({ rows: sizes[id], loadCycles })));
  const { reconfiguration } = buildFabric(config, plugins, modules, { ...inputs, observer: onlooker });
  // In a typed array, a time past 2^31 is not allocated anew at each call.
  const clock = new Float64Array(1);
  onlooker?.attach({ reconfiguration, counting: true, cycles: () => clock[0] });
  let calls = 0;
  let previous = -1;
  const notices = await forEachCall(trace, (module, gap, cycles) => {
    const time = clock[0] + gap;
    if (time + cycles > MAX_CYCLE) throw new GuestError(`${trace.name}: it runs to near 2^53 cycles, where exact counts end`);
    if (inputs.future !== undefined && !inputs.future.isAt(calls, module)) throw readTwice(trace);
    const wait = reconfiguration.call(module, time, cycles);
    if (wait !== undefined) reconfiguration.charge(wait, wait.end - time, previous);
    clock[0] = (wait === undefined ? time : wait.end) + cycles;
    previous = module;
    if ((++calls & PROGRESS_MASK) === 0) progress?.(calls);
  });
  if (foresight.needsPass && calls !== foreseen) throw readTwice(trace);
  const cycles = (clock[0] += trace.tailCycles);
  if (cycles > MAX_CYCLE) throw new GuestError(`${trace.name}: it runs to near 2^53 cycles, where exact counts end`);
  reconfiguration.finish(cycles);

  const { modules: counts, ...totals } = arrayCounters(reconfiguration, () => cycles)(config.rfu.rows);
  const places = config.reconfig.placement === 'fixed' ? inputs.places : undefined;
  if (places !== undefined && given.length < sizes.length) notices.push('no module has an `at`, so rfusim chose the places');
  const listed = trace.modules.map(({ name }, id) => ({ id, name, size: sizes[id], ...(places && { at: places[id] }), ...counts[id] }));
  return {
    result: { format: 1, trace: trace.name, synthetic: trace.synthetic, config, calls, cycles, ...totals, modules: listed },
    notices,
  };
}

/** `known` is a run under `config`, which need not be made again. */
export async function traceEnds(job: TraceJob, config: Config, known?: Span): Promise<Ends> {
  const under = async (policy: 'none' | 'optimal'): Promise<Span> =>
    spanOf(known && config.reconfig.prefetch === policy ? known : (await timeTrace(job, withPolicy(config, policy, job.plugins))).result);
  return { onDemand: await under('none'), optimal: await under('optimal') };
}

function readTwice({ calls }: Trace): InputError {
  return new InputError(`${String(calls)}: it must be read twice, and has changed; give a file that stays as it is`);
}
