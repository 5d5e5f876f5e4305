/** The papers' random task sets. */
import seedrandom from 'seedrandom';
import type { Size } from '../reconfig/placement/rectangles.js';

/** A task as a file has it: its width and height, and then its start and end, or its arrival and service. */
export type TaskRow = readonly [width: number, height: number, time: number, endOrService: number];

interface Common {
  readonly chip: Size;
  readonly tasks: number;
  readonly maxSide: number;
}

/** `density` is the mean number of tasks at a time; arrivals are from 1 to `maxGap` apart. */
export type TaskClass = Common &
  ({ readonly mode: 'offline'; readonly density: number } | { readonly mode: 'online'; readonly maxGap: number });

export const LEAST_SIDE = { offline: 3, online: 1 };
/** Ours: Bazargan, Kastner and Sarrafzadeh give no durations. */
const MAX_DURATION = 199;
const MAX_SERVICE = 1000;

/** Bazargan, Kastner and Sarrafzadeh, Table 1. */
function offline(side: number, density: number): TaskClass {
  return { mode: 'offline', chip: { width: side, height: side }, tasks: 100, maxSide: 30, density };
}

/** Diessel and ElGindy, Figure 3. */
function online(maxGap: number): TaskClass {
  return { mode: 'online', chip: { width: 64, height: 64 }, tasks: 10_000, maxSide: 32, maxGap };
}

export const TASK_CLASSES = {
  tiny: offline(50, 5),
  small: offline(70, 10),
  a: offline(100, 30),
  saturated: online(40),
  unsaturated: online(120),
};

/** In order of time. Every figure is uniform. */
export function drawTasks(own: TaskClass, seed: number): TaskRow[] {
  const random = seedrandom.alea(`tasks ${seed}`);
  const between = (low: number, high: number): number => low + Math.floor(random() * (high - low + 1));
  let arrival = 0;
  const rows = Array.from({ length: own.tasks }, (): TaskRow => {
    const [width, height] = [0, 0].map(() => between(LEAST_SIDE[own.mode], own.maxSide));
    if (own.mode === 'online') return [width, height, (arrival += between(1, own.maxGap)), between(1, MAX_SERVICE)];
    const start = between(0, Math.ceil((own.tasks * (1 + MAX_DURATION)) / 2 / own.density) - 1);
    return [width, height, start, start + between(1, MAX_DURATION)];
  });
  return rows.sort((a, b) => a[2] - b[2]);
}
