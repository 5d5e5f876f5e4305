/** What a prefetch policy sees and does. */
import type { Future } from '../future.js';
import type { Wait } from '../observer.js';
import type { Placement, Room } from '../placement/layout.js';
import type { ReplacementModel, Usage } from '../replacement.js';

/** The modules that should be in the array, the most urgent first. */
export interface Queue {
  /** Takes the first `count`, which must all differ, in place of what it had. */
  set(modules: Int32Array, count: number): void;
}

export interface PrefetchContext {
  readonly queue: Queue;
  readonly usage: Usage;
  /** By module: 1 if it can run, and when its latest run ends. */
  readonly isReady: ArrayLike<number>;
  readonly busyUntil: ArrayLike<number>;
  /** Whether the places that two modules were last given overlap. */
  readonly conflict: (a: number, b: number) => boolean;
  readonly room: Room;
  readonly future: Future | undefined;
  readonly options: { readonly learningRate: number; readonly history: number; readonly moveCycles: number };
}

export interface Prefetcher {
  /**
   * A call was made at `time`, and has been served. The policy may now change the queue. `onDemand` is the load that the
   * call would have needed with no prefetching.
   */
  called(module: number, time: number, wait: Wait | undefined, onDemand: Placement | undefined): void;
}

export interface PrefetchModel {
  /** The keys under `reconfig` that it reads, of learningRate and history. */
  readonly keys?: readonly string[];
  /** Takes the place of `reconfig.replacement`. */
  readonly replacement?: ReplacementModel;
  /** The queue is filled by the PREFETCH instructions that the compiler's pass of this name inserts. */
  readonly isStatic?: boolean;
  /** A prefetch may evict a module that is ahead of it in the queue. */
  readonly isBlind?: boolean;
  /** No load pauses, and a demand load waits for the whole queue. */
  readonly isPatient?: boolean;
  /** It may fill the queue at once. */
  create?(context: PrefetchContext): Prefetcher;
}
