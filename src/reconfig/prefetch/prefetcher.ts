/** What a prefetch policy sees and does. */
import type { Future } from '../future.js';
import type { Room } from '../placement/layout.js';
import type { ReplacementModel, Usage } from '../replacement.js';
import type { ShadowArray } from '../shadow.js';

/** The modules that should be in the array, the most urgent first. */
export interface Queue {
  clear(): void;
  /** A module that is in the queue already keeps its place. */
  add(module: number): void;
  has(module: number): boolean;
}

export interface PrefetchContext {
  readonly queue: Queue;
  readonly usage: Usage;
  /** By module: 1 if it can run, when its latest run ends, and its first row when it was last given any. */
  readonly isReady: ArrayLike<number>;
  readonly busyUntil: ArrayLike<number>;
  readonly lastRow: ArrayLike<number>;
  readonly room: Room;
  readonly future: Future | undefined;
  readonly options: { readonly learningRate: number; readonly history: number };
  /** The same array, as it would be with no prefetching. */
  shadow(): ShadowArray;
}

export interface Prefetcher {
  /** A call was made at `time`, and its module could run from `start`. The policy may now change the queue. */
  called(module: number, time: number, start: number): void;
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

