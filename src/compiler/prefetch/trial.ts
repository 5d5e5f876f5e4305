/** A pass knows only odds and path lengths. This times its result, and takes out the prefetches that lose. */
import type { Load, MissCause, ReconfigurationObserver, Wait } from '../../reconfig/observer.js';
import { type Prefetch, spotKey } from '../linking/copy.js';
import type { Linked } from '../linking/linker.js';

/** Times a rewritten file on the profiled input, with its PREFETCH instructions acting, and gives the cycles. */
export type Timer = (bytes: Uint8Array, observer: ReconfigurationObserver) => number;

const ROUNDS = 3;
/** With losses under this share of the gain, another round is not worth its run. */
const TOLERATED = 0.05;

interface Account {
  readonly module: number;
  runs: number;
  loads: number;
  harmCycles: number;
}

/** What each PREFETCH did in one run. */
class Books implements ReconfigurationObserver {
  /** By address. */
  readonly accounts = new Map<number, Account>();
  /** By module: its stalls but for those that prefetches caused, and its prefetches. */
  readonly stallCycles: number[] = [];
  readonly loads: number[] = [];
  /** By module: the PREFETCH that asked for it last, and the one that evicted it. */
  private readonly askers: (Account | undefined)[] = [];
  private readonly evictors: (Account | undefined)[] = [];

  asked(module: number, site: number): void {
    let account = this.accounts.get(site);
    if (account === undefined) this.accounts.set(site, (account = { module, runs: 0, loads: 0, harmCycles: 0 }));
    account.runs++;
    this.askers[module] = account;
  }

  loaded({ module, evicted, isPrefetch, transfer }: Load): void {
    const asker = isPrefetch ? this.askers[module] : undefined;
    // What a demand load evicts after a harmful prefetch is that prefetch's doing too.
    for (const victim of evicted) this.evictors[victim] = asker ?? this.evictors[module];
    if (asker === undefined || (transfer === undefined && evicted.length === 0)) return;
    asker.loads++;
    this.loads[module] = (this.loads[module] ?? 0) + 1;
  }

  waited({ module }: Wait, cause: MissCause, cycles: number): void {
    const culprit = cause === 'harmfulPrefetch' ? this.evictors[module] : undefined;
    if (culprit !== undefined) culprit.harmCycles += cycles;
    else this.stallCycles[module] = (this.stallCycles[module] ?? 0) + cycles;
  }
}

/** The quickest of the versions that were timed. It may have no prefetches at all. */
export function tried(
  given: readonly Prefetch[],
  link: (prefetches: readonly Prefetch[]) => Linked,
  time: Timer,
  slotCycles: number,
): readonly Prefetch[] {
  const without = new Books();
  const plainCycles = time(link([]).bytes, without);
  let best = { prefetches: given.slice(0, 0), cycles: plainCycles };
  for (let round = 0, prefetches = [...given]; round < ROUNDS && prefetches.length > 0; round++) {
    const { bytes, copy, code } = link(prefetches);
    const books = new Books();
    const cycles = time(bytes, books);
    if (cycles < best.cycles) best = { prefetches, cycles };

    let losses = 0;
    prefetches = prefetches.flatMap((prefetch) => {
      const first = copy.queues.get(spotKey(prefetch)) ?? 0;
      const entries = prefetch.queue.map((module, rank) => {
        const { runs = 0, loads = 0, harmCycles = 0 } = books.accounts.get(code.addresses[first + rank] | 0) ?? {};
        const saved = (without.stallCycles[module] ?? 0) - (books.stallCycles[module] ?? 0);
        const gain = (loads && (saved * loads) / books.loads[module]) - harmCycles;
        return { module, gain, net: gain - runs * slotCycles };
      });
      // One that loads nothing may still guard its module from those behind it.
      const last = entries.findLastIndex(({ net }) => net > 0);
      const kept = entries.filter(({ gain }, rank) => rank <= last && gain >= 0);
      for (const entry of entries) if (!kept.includes(entry)) losses -= Math.min(0, entry.net);
      return kept.length > 0 ? { ...prefetch, queue: kept.map(({ module }) => module) } : [];
    });
    if (losses <= TOLERATED * Math.abs(plainCycles - cycles)) break;
  }
  return best.prefetches;
}
