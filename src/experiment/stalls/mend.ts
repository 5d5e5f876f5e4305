/** Guesses which one setting would remove the most stalls. The guess only chooses; the figures come from running it. */
import { type Device, plainDevice } from '../../bitstream/frames.js';
import { designOf, portProblem } from '../../memories/configuration/frame-memory.js';
import { MAX_OUTSTANDING_MISSES } from '../../memories/options.js';
import { ROW_BITS } from '../../rfu/array/row.js';
import type { Config } from '../config.js';
import { chosen, type Plugins } from '../plugins.js';
import type { Mend, Span } from '../results.js';
import type { StallWatcher } from './watcher.js';

export type Change = Pick<Mend, 'key' | 'from' | 'to'>;

/** Stalls that are a smaller share of the cycles are not worth another run. */
export const NEGLIGIBLE = 0.001;
/** A smaller array will do if it gets this share of what the largest would. */
const GOOD_ENOUGH = 0.9;

/** `usesMemory` is false for a trace whose modules all have their own load times. `device` is its bitstreams'. */
export function likeliestMend(
  config: Config,
  plugins: Plugins,
  { ledger, larger }: StallWatcher,
  { cycles, configStallCycles }: Span,
  usesMemory = true,
  device: Device = plainDevice('a row', 1, ROW_BITS),
): Change | undefined {
  if (configStallCycles === 0 || configStallCycles < NEGLIGIBLE * cycles) return undefined;
  const { rfu, reconfig, memory, core } = config;
  const { firstUses, reloads, reloadCounts, reloadStalls } = ledger;
  const reads = (key: string): boolean => usesMemory && chosen(plugins.memories, reconfig.memory).keys.includes(key);
  const guesses: (Change & { saved: number })[] = [];

  const savings = (larger?.arrays ?? []).map(({ rows, reloads: left }) => ({
    rows,
    saved: reloadStalls.reduce(
      (sum, cycles, id) => sum + (cycles === 0 ? 0 : cycles * (1 - left[id] / reloadCounts[id])),
      0,
    ),
  }));
  const enough = savings.find(({ saved }) => saved >= GOOD_ENOUGH * reloads.total);
  // More rows can remove every reload, so that is what they are compared by.
  if (enough) guesses.push({ key: 'rfu.rows', from: rfu.rows, to: enough.rows, saved: reloads.total });

  const portCycles = firstUses.port + reloads.port;
  const { fixedCycles } = reconfig;
  const { architecture } = chosen(plugins.memories, reconfig.memory);
  const portBits = architecture && designOf(architecture, device, reconfig).portBits;
  const portMHz = reconfig.portMHz ?? architecture?.portMHz(device);
  if (reads('portBits') && architecture && portBits !== undefined) {
    const to = Math.min(device.frameBits, 4 * portBits);
    if (!portProblem(architecture, { ...reconfig, portBits: to }))
      guesses.push({ key: 'reconfig.portBits', from: portBits, to, saved: portCycles * (1 - portBits / to) });
  }
  if (reads('portMHz') && portMHz !== undefined && portMHz < core.clockMHz) {
    // A memory's own clock is a limit of its design, so a wider port is tried first.
    const to = reconfig.portMHz === null ? Math.min(core.clockMHz, 2 * portMHz) : core.clockMHz;
    guesses.push({ key: 'reconfig.portMHz', from: portMHz, to, saved: portCycles * (1 - portMHz / to) });
  }
  if (reads('fixedCycles')) {
    guesses.push({
      key: 'reconfig.fixedCycles',
      from: fixedCycles,
      to: Math.floor(fixedCycles / 2),
      saved: portCycles / 2,
    });
  }
  const from = memory.outstandingMisses;
  if (2 * from <= MAX_OUTSTANDING_MISSES) {
    guesses.push({
      key: 'memory.outstandingMisses',
      from,
      to: 2 * from,
      saved: (firstUses.memory + reloads.memory) / 2,
    });
  }
  return guesses
    .filter(({ saved }) => saved > 0)
    .sort((a, b) => b.saved - a.saved)
    .at(0);
}

export function mendOf(
  { key, from, to }: Change,
  before: Span,
  { cycles, configStallCycles }: Span,
): Omit<Mend, 'speedup'> {
  return { key, from, to, configStallCycles, removed: 1 - configStallCycles / before.configStallCycles, cycles };
}
