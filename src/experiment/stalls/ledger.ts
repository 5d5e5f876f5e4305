import type { Load, MissCause, Wait } from '../../reconfig/observer.js';
import type { Findings, StallTable } from '../results.js';

/** The keys of the tables. */
export interface Names {
  module(id: number): string;
  site(site: number): string;
}

/** Stall cycles, split by where the load's own time went. */
export class Stages {
  cache = 0;
  memory = 0;
  decoder = 0;
  port = 0;
  moves = 0;

  get total(): number {
    return this.cache + this.memory + this.decoder + this.port + this.moves;
  }

  add(
    {
      transfer: { cacheCycles = 0, memoryCycles = 0, decoderCycles = 0 },
      transferCycles,
      start,
      end,
      moveCycles,
    }: Wait,
    cycles: number,
  ): void {
    const moves = moveCycles === 0 ? 0 : Math.min(cycles, Math.round((cycles * moveCycles) / (end - start)));
    const stallCycles = cycles - moves;
    // Rounding the running sum keeps the parts whole, and their sum exact.
    const share = transferCycles === 0 ? 0 : stallCycles / transferCycles;
    const cache = Math.min(stallCycles, Math.round(cacheCycles * share));
    const fetch = Math.min(stallCycles, Math.round((cacheCycles + memoryCycles) * share));
    const decoded = Math.min(stallCycles, Math.round((cacheCycles + memoryCycles + decoderCycles) * share));
    this.moves += moves;
    this.cache += cache;
    this.memory += fetch - cache;
    this.decoder += decoded - fetch;
    this.port += stallCycles - decoded;
  }
}

/** Books each stall cycle once in every table. */
export class Ledger {
  readonly firstUses = new Stages();
  readonly reloads = new Stages();
  /** By module. */
  readonly reloadCounts: Float64Array;
  readonly reloadStalls: Float64Array;
  private readonly byCause = new Map<string, number>([
    ['firstUse', 0],
    ['capacity', 0],
    ['fragmentation', 0],
  ]);
  private readonly byModule: Float64Array;
  private readonly bySite = new Map<number, number>();
  /** By victim × modules + the module that took its place. */
  private readonly evictions = new Map<number, number>();

  constructor(private readonly modules: number) {
    this.byModule = new Float64Array(modules);
    this.reloadCounts = new Float64Array(modules);
    this.reloadStalls = new Float64Array(modules);
  }

  add(wait: Wait, cause: MissCause, stallCycles: number, site: number): void {
    const { module } = wait;
    (cause === 'firstUse' ? this.firstUses : this.reloads).add(wait, stallCycles);
    if (cause !== 'firstUse') {
      this.reloadCounts[module]++;
      this.reloadStalls[module] += stallCycles;
    }
    this.byModule[module] += stallCycles;
    increase(this.byCause, cause, stallCycles);
    increase(this.bySite, site, stallCycles);
  }

  addLoad({ module, evicted }: Load): void {
    for (const victim of evicted) increase(this.evictions, victim * this.modules + module, 1);
  }

  report(names: Names): Pick<Findings, 'stalls' | 'evictions'> {
    const { firstUses, reloads, modules } = this;
    const sites = new Map<string, number>();
    for (const [site, cycles] of this.bySite) increase(sites, names.site(site), cycles);
    const stages = (['cache', 'memory', 'decoder', 'port', 'moves'] as const).map((stage): [string, number] => [
      stage,
      firstUses[stage] + reloads[stage],
    ]);
    return {
      stalls: {
        byCause: tableOf(this.byCause),
        byStage: tableOf(stages.filter(([stage, cycles]) => cycles > 0 || (stage !== 'moves' && stage !== 'decoder'))),
        byModule: tableOf(Array.from(this.byModule, (cycles, id) => [names.module(id), cycles])),
        bySite: tableOf(sites),
      },
      evictions: [...this.evictions]
        .map(([pair, count]) => ({ module: Math.floor(pair / modules), by: pair % modules, count }))
        .sort((a, b) => b.count - a.count),
    };
  }
}

function increase<K>(totals: Map<K, number>, key: K, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}

function tableOf(entries: Iterable<[string, number]>): StallTable {
  return Object.fromEntries([...entries].sort((a, b) => b[1] - a[1]));
}
