import { Phase } from '../../kernel/scheduler.js';
import type { MemoryModel } from '../configuration-memory.js';

/** Loads take no time. The array's capacity still holds. */
export const ideal: MemoryModel = {
  keys: [],
  create: () => ({ load: (_module, _evicted, done) => done({}) }),
};

/** Every load takes `fixedCycles`, whatever its size, and touches no cache. */
export const fixed: MemoryModel = {
  keys: ['fixedCycles'],
  create: ({ scheduler, options }) => ({
    load: (_module, _evicted, done) => scheduler.at(scheduler.now + options.fixedCycles, Phase.Finish, () => done({})),
  }),
};
