import type { DecoderOptions } from '../bitstream/codecs/models.js';
import type { Configuration } from '../bitstream/frames.js';
import type { Scheduler } from '../kernel/scheduler.js';
import type { Architecture, ArchitectureOptions } from './architectures/architecture.js';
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
  /** Gives its rows, for a memory that reads them. */
  readonly bits?: () => Uint8Array | undefined;
  /** Takes the place of those. All the modules' bitstreams are for one device. */
  readonly bitstream?: Configuration;
}

/** Rows that slide to another place. */
export interface Move {
  readonly from: number;
  readonly to: number;
  readonly rows: number;
}

/** How a load went. Its time that is not the cache's, main memory's or a codec's is the port's. */
export interface Transfer {
  readonly cacheHit?: boolean;
  readonly cacheCycles?: number;
  readonly memoryCycles?: number;
  readonly decoderCycles?: number;
}

/** The path from where configurations are kept into the array. It serves one load at a time. */
export interface ConfigurationMemory {
  /**
   * Starts at the scheduler's present cycle, and calls `done` from an event in the cycle in which `module` can be used.
   * `written` is what `pause` gave, or 0 for a new load.
   */
  load(module: Module, written: number, done: (transfer: Transfer) => void, firstRow: number): void;
  /**
   * Stops the load, and gives how much of the module is in the array, in a unit of the memory's own. A memory that must
   * first finish a frame makes whatever comes next wait for that.
   */
  pause(): number;
  /** Offered each whole module that the array gives up, once the load that takes its rows has started. */
  keep?(module: Module): void;
  /** For a memory that follows what the array holds. Gives the cycle from which the moves can have the port. */
  move?(moves: readonly Move[]): number;
  /** For the same: these rows are given bits that it does not know. */
  overwrite?(firstRow: number, rows: number): void;
}

export interface MemoryOptions extends ArchitectureOptions, DecoderOptions {
  readonly fixedCycles: number;
  readonly portBits: number | null;
  readonly portMHz: number | null;
  readonly cacheRows: number;
  readonly codec: string;
}

export interface MemoryContext {
  readonly scheduler: Scheduler;
  readonly hierarchy: Hierarchy;
  /** The core's. */
  readonly clockMHz: number;
  readonly modules: readonly Module[];
  readonly rows: number;
  readonly options: MemoryOptions;
}

export interface MemoryModel {
  /** The keys under `reconfig` that it reads, of those in `MemoryOptions`. */
  readonly keys: readonly string[];
  /** Whether a load takes the same cycles in all, whenever it starts and however often it pauses. */
  readonly isSteady: boolean;
  /** What it makes of frames, if it can take any. */
  readonly architecture?: Architecture;
  /** Whether it needs the bits of the array's rows. */
  readonly readsBits?: (options: MemoryOptions) => boolean;
  create(context: MemoryContext): ConfigurationMemory;
}
