import { Phase } from '../../kernel/scheduler.js';
import type { MemoryContext, MemoryModel, Module } from '../configuration-memory.js';

/** Loads take no time. The array's capacity still holds. */
export const ideal: MemoryModel = {
  keys: [],
  create: () => ({ load: (_module, _evicted, done) => done({}) }),
};

/** A memory whose loads take the time that `cyclesOf` gives, and touch no cache. */
export function timedMemory(
  keys: readonly string[],
  cyclesOf: (module: Module, options: MemoryContext['options']) => number,
): MemoryModel {
  return {
    keys,
    create: ({ scheduler, options }) => ({
      load: (module, _evicted, done) =>
        scheduler.at(scheduler.now + cyclesOf(module, options), Phase.Finish, () => done({})),
    }),
  };
}

/** Every load takes `fixedCycles`, whatever its size. */
export const fixed = timedMemory(['fixedCycles'], (_module, { fixedCycles }) => fixedCycles);
