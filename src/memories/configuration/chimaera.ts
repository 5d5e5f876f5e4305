import { Phase } from '../../kernel/scheduler.js';
import type { ConfigurationMemory, MemoryContext, MemoryModel, Module, Transfer } from '../configuration-memory.js';
import { VictimCache } from './victim-cache.js';

type Done = (transfer: Transfer) => void;

/** Ye, Moshovos, Hauck and Banerjee, section 2: rows come from the configuration cache, or else through L2. */
export const chimaera: MemoryModel = {
  keys: ['portBits', 'portMHz', 'cacheRows'],
  create: (context) => new ChimaeraMemory(context),
};

class ChimaeraMemory implements ConfigurationMemory {
  private readonly cache: VictimCache;

  constructor(private readonly context: MemoryContext) {
    this.cache = new VictimCache(context.options.cacheRows);
  }

  load(module: Module, evicted: readonly Module[], done: Done): void {
    const { scheduler, hierarchy } = this.context;
    const start = scheduler.now;
    const cacheHit = this.cache.take(module);
    for (const victim of evicted) this.cache.put(victim);
    if (cacheHit) {
      const end = this.writeCachedRows(module, start);
      scheduler.at(end, Phase.Finish, () => done({ cacheHit, cacheCycles: module.rows }));
    } else {
      const found = start + hierarchy.transfer(module.vectorAddress, start, start);
      scheduler.at(found, Phase.Start, () => this.readLines(module, start, done));
    }
  }

  /** Asks for all the lines at once; the bus meters them. */
  private readLines(module: Module, start: number, done: Done): void {
    const { scheduler, hierarchy, portClock } = this.context;
    const { now } = scheduler;
    const { lineShift } = hierarchy.l2;
    const lastLineOf = (row: number): number =>
      (module.address + module.headerBytes + (row + 1) * Math.ceil(module.rowBits / 8) - 1) >>> lineShift;
    let line = module.address >>> lineShift;
    let arrival = now;
    const end = this.writeRows(module, (row) => {
      for (; line <= lastLineOf(row); line++) {
        arrival = Math.max(arrival, now + hierarchy.transfer(line << lineShift, now, now));
      }
      return arrival;
    });
    const portCycles = portClock.timeOf(module.rows * this.edgesPerRow(module));
    scheduler.at(end, Phase.Finish, () => done({ memoryCycles: Math.max(0, end - start - portCycles) }));
  }

  /** Rows that come one a cycle are held up either by the port, from the first on, or by the cache, up to the last. */
  private writeCachedRows(module: Module, start: number): number {
    const { portClock } = this.context;
    const edges = this.edgesPerRow(module);
    const byPort = portClock.edgeAt(start) + module.rows * edges;
    return portClock.timeOf(Math.max(byPort, portClock.edgeAt(start + module.rows - 1) + edges));
  }

  /** Passes the rows through the port in order, each once it has arrived, and returns when the last is in. */
  private writeRows(module: Module, arrivalOf: (row: number) => number): number {
    const { portClock } = this.context;
    let edge = 0;
    for (let row = 0; row < module.rows; row++) {
      edge = Math.max(edge, portClock.edgeAt(arrivalOf(row))) + this.edgesPerRow(module);
    }
    return portClock.timeOf(edge);
  }

  private edgesPerRow({ rowBits }: Module): number {
    return Math.ceil(rowBits / (this.context.options.portBits ?? rowBits));
  }
}
