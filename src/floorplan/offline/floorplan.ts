import { placed, type Rectangle, type Size } from '../../reconfig/placement/rectangles.js';
import { emptyRectangles } from '../empty-rectangles.js';
import { type OfflineTask, type Sites, volumeOf } from './kamer.js';

/** A 3-D floorplan that is being changed. It files the placed tasks by time, so that a change costs only its neighbours. */
export class Floorplan {
  readonly sites: Sites;
  /** In no order. */
  readonly rejected: number[];
  penalty: number;
  /** By task: its index in `rejected`, and the first and last of its periods. */
  private readonly ranks: Int32Array;
  private readonly firstPeriods: Int32Array;
  private readonly lastPeriods: Int32Array;
  /** The placed tasks of each period. */
  private readonly periods: number[][];

  constructor(
    readonly chip: Size,
    readonly tasks: readonly OfflineTask[],
    sites: Readonly<Sites>,
    private readonly random: () => number,
  ) {
    // Time is counted in starts, so that bursts and lulls do not matter. A period is as long as the mean task.
    const starts = Float64Array.from(tasks, ({ start }) => start).sort();
    const firsts = Int32Array.from(tasks, ({ start }) => countBelow(starts, start));
    const lasts = Int32Array.from(tasks, ({ end }) => countBelow(starts, end) - 1);
    const length = 1 + lasts.reduce((sum, last, id) => sum + last - firsts[id], 0) / tasks.length;
    this.firstPeriods = firsts.map((rank) => rank / length);
    this.lastPeriods = lasts.map((rank) => rank / length);
    this.periods = Array.from({ length: Math.ceil(tasks.length / length) }, () => []);
    this.sites = tasks.map(() => undefined);
    this.rejected = [...tasks.keys()];
    this.ranks = Int32Array.from(tasks.keys());
    this.penalty = tasks.reduce((sum, task) => sum + volumeOf(task), 0);
    sites.forEach((site, id) => this.set(id, site));
  }

  /** Accepts, displaces or rejects a task. It does not look for overlaps. */
  set(id: number, site: Rectangle | undefined): void {
    const { sites, rejected, ranks, periods } = this;
    const wasPlaced = sites[id] !== undefined;
    sites[id] = site;
    if (wasPlaced === (site !== undefined)) return;
    this.penalty += wasPlaced ? volumeOf(this.tasks[id]) : -volumeOf(this.tasks[id]);
    if (wasPlaced) ranks[id] = rejected.push(id) - 1;
    else ranks[removeAt(rejected, ranks[id])] = ranks[id];
    for (let period = this.firstPeriods[id]; period <= this.lastPeriods[id]; period++) {
      if (wasPlaced) removeAt(periods[period], periods[period].indexOf(id));
      else periods[period].push(id);
    }
  }

  /** The other placed tasks that run at some time with this one, and their sites. */
  neighbours(id: number): { ids: number[]; obstacles: Rectangle[] } {
    const { tasks, firstPeriods, sites } = this;
    const { start, end } = tasks[id];
    const ids: number[] = [];
    const obstacles: Rectangle[] = [];
    for (let period = firstPeriods[id]; period <= this.lastPeriods[id]; period++) {
      for (const other of this.periods[period]) {
        const wasSeen = period > firstPeriods[id] && period > firstPeriods[other];
        const site = sites[other];
        if (wasSeen || other === id || !site || tasks[other].end <= start || end <= tasks[other].start) continue;
        ids.push(other);
        obstacles.push(site);
      }
    }
    return { ids, obstacles };
  }

  /** A random corner of a random empty box that holds the task. */
  freeSite(id: number, obstacles = this.neighbours(id).obstacles): Rectangle | undefined {
    const task = this.tasks[id];
    const spaces = emptyRectangles(this.chip, obstacles, task);
    if (spaces.length === 0) return undefined;
    const draw = this.below(4 * spaces.length);
    const { x, y, width, height } = spaces[draw >> 2];
    return placed(task, draw & 1 ? x + width - task.width : x, draw & 2 ? y + height - task.height : y);
  }

  /** A random whole number. */
  below(limit: number): number {
    return Math.floor(this.random() * limit);
  }
}

function countBelow(sorted: Float64Array, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Gives the last item, which fills the gap. */
function removeAt(items: number[], index: number): number {
  const last = (items[index] = items[items.length - 1]);
  items.pop();
  return last;
}
