import type { ConfigurationMemory } from '../configuration-memory.js';

/**
 * For rows that only stand for frames. What a shorter module leaves of its victim is forgotten, or a memory that reads the
 * chip would find it there at the victim's return. `places` are the first rows, by module.
 */
export function withoutRemains(memory: ConfigurationMemory, places: ArrayLike<number>): ConfigurationMemory {
  /** The rows that were last taken: by a load, or by a module that has its own load time. */
  let [start, end] = [0, 0];
  return {
    load(module, written, done, firstRow) {
      [start, end] = [firstRow, firstRow + module.rows];
      memory.load(module, written, done, firstRow);
    },
    pause: () => memory.pause(),
    keep(victim) {
      const [from, to] = [places[victim.id], places[victim.id] + victim.rows];
      if (from < start) memory.overwrite?.(from, start - from);
      if (to > end) memory.overwrite?.(end, to - end);
      memory.keep?.(victim);
    },
    overwrite(firstRow, rows) {
      [start, end] = [firstRow, firstRow + rows];
      memory.overwrite?.(firstRow, rows);
    },
  };
}
