/** What is known of the calls so far. Every list is indexed by a module's ID. */
export interface Usage {
  /** The number of the latest call to it, counting all calls from 1; 0 if there was none. */
  readonly lastCall: ArrayLike<number>;
  readonly calls: ArrayLike<number>;
  readonly rows: ArrayLike<number>;
}

/** How much a resident module is worth keeping. The array gives up the rows whose best module is worth least. */
export type Replacement = (module: number, usage: Usage) => number;

/** The values of `reconfig.replacement`. */
export const REPLACEMENTS: ReadonlyMap<string, Replacement> = new Map<string, Replacement>([
  ['lru', (module, usage) => usage.lastCall[module]],
]);
