/** What a trace makes of a configuration: the keys that it sets, those that it ignores, and those that it refuses. */
import { InputError } from '../../input/errors.js';
import { changed, type Config } from '../config.js';
import { chosen, type Plugins } from '../plugins.js';
import { type Idle, idleIn, LOADING_KEYS } from '../idle.js';
import { usesSyntheticRows } from './bitstreams.js';
import { hasOnlyASize, hasOwnTimes, type Trace } from './file.js';
import { checkPlane } from './plane.js';

/** The configurations of all the modules must fit the address space. */
export const MAX_TOTAL_ROWS = 1 << 23;

/** A trace's own clock and array take the place of the machine's, and its own port that of the default memory. */
export function configFor(
  { clockMHz, array }: Trace,
  config: Config,
  plugins: Plugins,
  given: readonly string[],
): Config {
  const hasChosenMemory = config.reconfig.memory !== 'chimaera' || given.includes('reconfig.memory');
  const own = {
    ...(clockMHz !== undefined && { 'core.clockMHz': clockMHz }),
    ...(array && { 'rfu.rows': array.rows, 'reconfig.placement': 'fixed' }),
    ...(array?.rowCycles !== undefined && !hasChosenMemory && { 'reconfig.memory': 'ideal' }),
  };
  return Object.keys(own).length === 0 ? config : changed(config, own, plugins);
}

/** The keys that a trace and its configuration leave without effect. */
export function idleOn(trace: Trace, config: Config, plugins: Plugins): Idle[] {
  const { reconfig } = config;
  const memory = ['memory.', ...LOADING_KEYS, 'core.clockMHz'];
  const idle: Idle[] = [['on a trace', /^(core\.(?!clockMHz)|rfu\.(?!rows|columns)|compiler\.|guest\.|memory\.l1)/]];
  if (hasOwnTimes(trace)) idle.push(['on a trace whose modules all have loadCycles', ...memory]);
  if (!chosen(plugins.memories, reconfig.memory).architecture)
    idle.push([`on a trace with reconfig.memory=${reconfig.memory}`, 'memory.']);
  if (trace.clockMHz !== undefined) idle.push(['on a trace that has its own clockMHz', 'core.clockMHz']);
  if (trace.array) idle.push(['on a trace that has its own array', 'rfu.rows', 'reconfig.placement']);
  if (reconfig.replacement !== 'random' && !usesSyntheticRows(trace, config, plugins))
    idle.push(['on a trace unless reconfig.replacement=random', 'seed']);
  const hasClbFrames = trace.modules.some(({ bitstream }) => bitstream?.device.clbColumns.length);
  return [...idle, ...idleIn(config, plugins, { isPlane: trace.shapes !== undefined, hasClbFrames })];
}

/** Refuses a configuration under which the trace cannot run. */
export function checkTrace({ modules, shapes, document, name: trace }: Trace, config: Config, plugins: Plugins): void {
  const { rfu, reconfig } = config;
  if (chosen(plugins.prefetchers, reconfig.prefetch).isStatic) {
    const cause = `reconfig.prefetch=${reconfig.prefetch} is a compiler pass, and needs a program`;
    throw new InputError(`${trace}: ${cause}; on a trace, use a predictor such as markov, or auto`);
  }
  const bare = modules.find(hasOnlyASize);
  if (bare && modules.some(({ bitstream }) => bitstream) && chosen(plugins.memories, reconfig.memory).architecture) {
    const cause = `module ${bare.name} has only a size, where others have bitstreams`;
    throw new InputError(`${document.placeOf(['modules', bare.name])}: ${cause}; give it one, or its loadCycles`);
  }
  if (shapes) checkPlane(modules, document, config);
  const isPlaced = reconfig.placement === 'fixed' && modules.some(({ at }) => at !== undefined);
  let total = 0;
  for (const { name, size, at, loadCycles, bitstream } of modules) {
    const refuse = (key: string, cause: string): never => {
      throw new InputError(`${document.placeOf(['modules', name, key])}: module ${name} ${cause}`);
    };
    const rows = size ?? 1;
    if (size === undefined && (reconfig.placement !== 'single-context' || (loadCycles ?? bitstream) === undefined)) {
      refuse('size', 'has no size; give the rows that it takes');
    }
    if (!shapes && rows > rfu.rows) refuse('size', `has size ${rows}, but rfu.rows is ${rfu.rows}; raise rfu.rows`);
    if ((total += rows) > MAX_TOTAL_ROWS)
      refuse('size', `brings the sizes to over ${MAX_TOTAL_ROWS}; use a larger unit`);
    if (!isPlaced) continue;
    if (at === undefined) refuse('at', 'has no `at`; give every module its first row, or give none');
    else if (at + rows > rfu.rows)
      refuse('at', `at ${at} needs ${at + rows} rows, but rfu.rows is ${rfu.rows}; raise rfu.rows`);
  }
}
