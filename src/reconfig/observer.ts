/** What the reconfiguration subsystem tells of its work. */
import type { Transfer } from '../memories/configuration-memory.js';

/** docs/profiling.md defines each. */
export type MissCause =
  'firstUse' | 'capacity' | 'fragmentation' | 'conflict' | 'latePrefetch' | 'harmfulPrefetch' | 'defragmentation';

/** A call whose module was not ready. */
export interface Wait {
  readonly module: number;
  /** The call's time, plus any wait for running modules to free the rows. */
  readonly start: number;
  readonly end: number;
  /** Of the module's load, or its last part. */
  readonly transfer: Transfer;
  readonly transferCycles: number;
  /** The part of the wait in which the port moved modules. */
  readonly moveCycles: number;
}

/** A module and its first row. */
export type Resident = readonly [module: number, firstRow: number];

/** The port's unbroken work for one module: a whole load, or the part between two pauses. */
export interface Load {
  readonly module: number;
  readonly firstRow: number;
  readonly evicted: readonly number[];
  /** With their new rows. The moves come first, and last `moveCycles`. */
  readonly moved: readonly Resident[];
  readonly moveCycles: number;
  readonly start: number;
  readonly end: number;
  readonly isPrefetch: boolean;
  /** Undefined if it paused. */
  readonly transfer: Transfer | undefined;
}

/** Watches without changing anything. */
export interface ReconfigurationObserver {
  /** Before the call is served or counted. */
  called?(module: number, time: number): void;
  /** The same without the time. A host is then free to tell of calls to ready modules late, though in their order. */
  followed?(module: number): void;
  /** By the PREFETCH instruction at `site`. */
  asked?(module: number, site: number): void;
  /** At its end. */
  loaded?(load: Load): void;
  /** `site` is the host's name for the caller. */
  waited?(wait: Wait, cause: MissCause, stallCycles: number, site: number): void;
}
