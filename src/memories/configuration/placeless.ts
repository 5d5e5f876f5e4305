import type { ConfigurationMemory, Module } from '../configuration-memory.js';

/**
 * For modules whose places are not runs of the memory's `rows`. Each is loaded as its entry in `stored`, onto empty rows.
 * Those are handed out in a ring, so that a paused load finds its own again.
 */
export function withoutPlaces(
  memory: ConfigurationMemory,
  stored: readonly Module[],
  rows: number,
): ConfigurationMemory {
  const firstRows = new Int32Array(stored.length);
  let next = 0;
  return {
    load({ id }, written, done) {
      const module = stored[id];
      if (written === 0) {
        firstRows[id] = next + module.rows <= rows ? next : 0;
        next = firstRows[id] + module.rows;
        memory.overwrite?.(firstRows[id], module.rows);
      }
      memory.load(module, written, done, firstRows[id]);
    },
    pause: () => memory.pause(),
    keep: ({ id }) => memory.keep?.(stored[id]),
    move: () => memory.move?.([]) ?? 0,
  };
}
