import type { Clock } from '../kernel/clock.js';
import type { Scheduler } from '../kernel/scheduler.js';
import type { Hierarchy } from './hierarchy.js';

/** Something that can be configured into the array. */
export interface Module {
  readonly id: number;
  readonly rows: number;
  readonly rowBits: number;
  /** Where its entry in the vector table is. */
  readonly vectorAddress: number;
  /** Where its configuration is: a header, then the rows, each padded to whole bytes. */
  readonly address: number;
  readonly headerBytes: number;
  /** If it is given, a load takes just this long, whatever the memory. */
  readonly loadCycles?: number;
}

/** How a load went. Its time that is neither the cache's nor main memory's is the port's. */
export interface Transfer {
  readonly cacheHit?: boolean;
  readonly cacheCycles?: number;
  readonly memoryCycles?: number;
}

/** The path from where configurations are kept into the array. It serves one load at a time. */
export interface ConfigurationMemory {
  /**
   * Starts at the scheduler's present cycle, and calls `done` from an event in the cycle in which `module` can be used.
   * `written` is what `pause` gave, or 0 for a new load.
   */
  load(module: Module, written: number, done: (transfer: Transfer) => void): void;
  /** Stops the load at once, and gives how much of the module is in the array, in a unit of the memory's own. */
  pause(): number;
  /** Offered each whole module that the array gives up, once the load that takes its rows has started. */
  keep?(module: Module): void;
}

export interface MemoryContext {
  readonly scheduler: Scheduler;
  readonly hierarchy: Hierarchy;
  readonly portClock: Clock;
  readonly options: { readonly fixedCycles: number; readonly portBits: number | null; readonly cacheRows: number };
}

export interface MemoryModel {
  /** The keys under `reconfig` that it reads, of fixedCycles, portBits, portMHz and cacheRows. */
  readonly keys: readonly string[];
  /** Whether a load takes the same cycles in all, whenever it starts and however often it pauses. */
  readonly isSteady: boolean;
  create(context: MemoryContext): ConfigurationMemory;
}
