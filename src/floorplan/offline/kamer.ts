import { areaOf, type Rectangle, type Size } from '../../reconfig/placement/rectangles.js';
import { bestFit } from '../empty-rectangles.js';

/** It has its cells from `start` up to `end`, or else is rejected. */
export interface OfflineTask extends Size {
  readonly start: number;
  readonly end: number;
}

/** By task; undefined for a rejected one. */
export type Sites = (Rectangle | undefined)[];

export function volumeOf(task: OfflineTask): number {
  return areaOf(task) * (task.end - task.start);
}

/** Bazargan, Kastner and Sarrafzadeh, equation 3: the rejected volume. */
export function penaltyOf(tasks: readonly OfflineTask[], sites: Readonly<Sites>): number {
  return tasks.reduce((sum, task, id) => sum + (sites[id] ? 0 : volumeOf(task)), 0);
}

export function largestFirst(tasks: readonly OfflineTask[]): number[] {
  return [...tasks.keys()].sort((a, b) => volumeOf(tasks[b]) - volumeOf(tasks[a]));
}

/** Places the largest `keepPercent` of the tasks by best fit, as they start, and rejects the others. */
export function kamer(chip: Size, tasks: readonly OfflineTask[], keepPercent: number): Sites {
  // In binary, 16.1% of 1,000 is just over 161.
  const count = Math.ceil(Number(((tasks.length * keepPercent) / 100).toPrecision(15)));
  const kept = largestFirst(tasks).slice(0, count);
  const sites: Sites = tasks.map(() => undefined);
  let running: { readonly site: Rectangle; readonly end: number }[] = [];
  for (const id of kept.sort((a, b) => tasks[a].start - tasks[b].start || a - b)) {
    const task = tasks[id];
    running = running.filter(({ end }) => end > task.start);
    const occupants = running.map(({ site }) => site);
    const site = (sites[id] = bestFit(chip, occupants, [task])?.site);
    if (site) running.push({ site, end: task.end });
  }
  return sites;
}
