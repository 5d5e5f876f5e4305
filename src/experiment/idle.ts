/** The keys that a configuration leaves without effect, so that none is ignored in silence. */
import { CODECS } from '../bitstream/codecs/models.js';
import { ALLOCATORS } from '../floorplan/online/allocators.js';
import { heedsAccounting } from '../memories/architectures/architecture.js';
import { PLACEMENTS } from '../reconfig/placement/models.js';
import { LATENCY_MODELS } from '../rfu/latency.js';
import type { Config } from './config.js';
import { chosen, type Plugins } from './plugins.js';

/** Keys that start with any of the prefixes, or match them, have no effect, for the reason given. */
export type Idle = readonly [reason: string, ...prefixes: (string | RegExp)[]];

const MEMORY_KEYS = 'fixedCycles portBits portMHz cacheRows accounting codec unitBits leaves laneBus laneArbiter'.split(
  ' ',
);
const DECODER_KEYS = ['codesPerCycle', 'copyCycles', 'readbackCycles'];
/** All the keys that only a configuration memory reads. */
export const LOADING_KEYS = ['memory', ...MEMORY_KEYS, ...DECODER_KEYS].map((key) => `reconfig.${key}`);
const OUT_OF_ORDER_KEYS =
  /^(core|rfu)\.(\w*[wW]idth|fetchQueue|window|loadStoreQueue|alus|multipliers|memoryPorts|schedulerEntries)$/;
/** Any section but the machine's is a planner's. */
const PLANNER_KEYS = /^(?!(core|memory|rfu|reconfig|compiler|guest)\.)\w+\./;
export const PREFETCH_KEYS = ['learningRate', 'history'];

function unread(all: readonly string[], keys: readonly string[] = []): string[] {
  return all.filter((key) => !keys.includes(key)).map((key) => `reconfig.${key}`);
}

/** What a trace's modules can be, and a program's cannot. */
interface ModuleTraits {
  /** They are rectangles. */
  readonly isPlane?: boolean;
  /** They have files of which `paper` accounting counts only the CLB frames. */
  readonly hasClbFrames?: boolean;
}

/** The keys that the configuration memory and the codec leave without effect. */
export function idleInMemory(
  { reconfig }: Config,
  plugins: Plugins,
  { hasClbFrames = false }: ModuleTraits = {},
): Idle[] {
  const memory = chosen(plugins.memories, reconfig.memory);
  const isAccountedAlike = memory.architecture && !heedsAccounting(memory.architecture, hasClbFrames);
  return [
    [
      `with reconfig.memory=${reconfig.memory}`,
      ...unread(MEMORY_KEYS, memory.keys),
      ...(memory.architecture ? [] : unread(DECODER_KEYS)),
      ...(isAccountedAlike ? ['reconfig.accounting'] : []),
    ],
    [`with reconfig.codec=${reconfig.codec}`, ...unread(DECODER_KEYS, CODECS.get(reconfig.codec)?.keys)],
  ];
}

/** The keys that a configuration's own choices leave without effect. */
export function idleIn(config: Config, plugins: Plugins, traits: ModuleTraits = {}): Idle[] {
  const { isPlane } = traits;
  const { reconfig, compiler, core, rfu } = config;
  const prefetch = chosen(plugins.prefetchers, reconfig.prefetch);
  const placement = `with reconfig.placement=${reconfig.placement}`;
  const memory = chosen(plugins.memories, reconfig.memory);
  const idle: Idle[] = [
    ['on a program or a trace', PLANNER_KEYS],
    ...idleInMemory(config, plugins, traits),
    [`with reconfig.prefetch=${reconfig.prefetch}`, ...unread(PREFETCH_KEYS, prefetch.keys)],
  ];
  if (!prefetch.isStatic) idle.push([`with reconfig.prefetch=${reconfig.prefetch}`, 'compiler.tryPrefetches']);
  if (compiler.selection !== 'profit')
    idle.push([`with compiler.selection=${compiler.selection}`, 'compiler.confirm', 'compiler.trialInstructions']);
  if (!compiler.confirm) idle.push(['with compiler.confirm=false', 'compiler.trialInstructions']);
  if (!isPlane) idle.push(["unless a trace's modules have a width and a height", 'rfu.columns', 'reconfig.allocator']);
  if (isPlane && reconfig.placement === 'relocate') {
    const { moves } = chosen(ALLOCATORS, reconfig.allocator);
    if (!moves) idle.push([`with reconfig.allocator=${reconfig.allocator}`, 'reconfig.moveCycles']);
  } else if (reconfig.placement !== 'defragment') idle.push([placement, 'reconfig.moveCycles', 'reconfig.allocator']);
  if (chosen(PLACEMENTS, reconfig.placement).isFixed) idle.push([placement, 'reconfig.replacement']);
  if (prefetch.replacement)
    idle.push([`on the timing with reconfig.prefetch=${reconfig.prefetch}`, 'reconfig.replacement']);
  if (compiler.selection === 'all' && reconfig.replacement !== 'random' && !memory.readsBits?.(reconfig))
    idle.push(['with compiler.selection=all', 'seed']);
  const hasOwnClock = memory.architecture !== undefined && reconfig.memory !== 'chimaera';
  if (reconfig.portMHz === null && !hasOwnClock && rfu.latencyModel !== 'chip' && LATENCY_MODELS.has(rfu.latencyModel))
    idle.push(['on cycle counts without reconfig.portMHz or the chip latency model', 'core.clockMHz']);
  if (core.kind === 'in-order') idle.push(['on the in-order host', OUT_OF_ORDER_KEYS]);
  const { kind } = core.predictor;
  const reason = `with core.predictor.kind=${kind}`;
  if (['bimodal', 'perfect', 'not-taken'].includes(kind)) idle.push([reason, 'core.predictor.historyBits']);
  if (['perfect', 'not-taken'].includes(kind)) idle.push([reason, 'core.predictor.entries']);
  return idle;
}

export function idleNotices(given: readonly string[], idle: readonly Idle[]): string[] {
  const left = new Set(given);
  return idle.flatMap(([reason, ...prefixes]) => {
    const keys = [...left].filter(
      (key) =>
        prefixes.some((prefix) => (typeof prefix === 'string' ? key.startsWith(prefix) : prefix.test(key))) &&
        left.delete(key),
    );
    return keys.length === 0 ? [] : [`${keys.join(', ')} ${keys.length === 1 ? 'has' : 'have'} no effect ${reason}`];
  });
}
