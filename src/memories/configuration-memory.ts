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
}

/** How a load went. Its time that is neither the cache's nor main memory's is the port's. */
export interface Transfer {
  readonly cacheHit?: boolean;
  readonly cacheCycles?: number;
  readonly memoryCycles?: number;
}

/** The path from where configurations are kept into the array. It serves one load at a time. */
export interface ConfigurationMemory {
  /** Starts at the scheduler's present cycle, and calls `done` in the cycle in which `module` can be used. */
  load(module: Module, evicted: readonly Module[], done: (transfer: Transfer) => void): void;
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
  create(context: MemoryContext): ConfigurationMemory;
}
