/** A task set's times as whole steps, in which sums and ties are exact. */
import type { TaskRow } from '../../floorplan/classes.js';
import { stepsPerUnit } from '../../floorplan/options.js';
import type { Config } from '../config.js';
import type { Mode } from './task-set.js';

export interface SteppedTasks {
  /** Their times are in steps. */
  readonly rows: readonly TaskRow[];
  /** In a unit of the file's time: a power of ten. */
  readonly steps: number;
  readonly isRounded: boolean;
}

/** Steps are made finer only while the run stays this short, which leaves room for moves. */
const MAX_REFINED = 2 ** 48;
/** The last power of ten that is exact. */
const MAX_STEPS = 1e22;

/** What the cell delay needs. With a configuration memory, a step is a host cycle. */
export function leastSteps(mode: Mode, { place: { cellDelay } }: Config): number {
  return mode === 'offline' ? 1 : (stepsPerUnit(cellDelay ?? 0) ?? 1);
}

export function inSteps(given: readonly TaskRow[], mode: Mode, config: Config): SteppedTasks {
  const cellDelay = config.place.cellDelay ?? 0;
  let [total, latest] = [0, 0];
  for (const [width, height, time, last] of given) {
    total += mode === 'offline' ? width * height * (last - time) : last + width * height * cellDelay;
    latest = Math.max(latest, time);
  }
  let steps = leastSteps(mode, config);
  const isWhole = (time: number): boolean => Math.round(time * steps) / steps === time;
  const isExact = (): boolean => given.every(([, , time, last]) => isWhole(time) && isWhole(last));
  while (!isExact() && steps < MAX_STEPS && 10 * steps * (latest + total) <= MAX_REFINED) steps *= 10;
  const rows = given.map(([width, height, time, last]): TaskRow => {
    const first = Math.round(time * steps);
    return [width, height, first, Math.max(Math.round(last * steps), mode === 'offline' ? first + 1 : 1)];
  });
  return { rows, steps, isRounded: !isExact() };
}
