import { gzipSync } from 'node:zlib';
import { drawTasks, LEAST_SIDE, TASK_CLASSES, type TaskClass } from '../../floorplan/classes.js';
import { MAX_SIDE } from '../../floorplan/options.js';
import { InputError } from '../../input/errors.js';
import { checkWritable, writeUserFile } from '../../input/files.js';
import type { Size } from '../../reconfig/placement/rectangles.js';
import { HEADINGS, MAX_TASKS, type Mode } from './task-set.js';

/** Each that is left out is the class's own. */
export interface TaskOptions {
  readonly like?: string;
  readonly seed?: number;
  readonly tasks?: number;
  readonly maxSide?: number;
  readonly density?: number;
  readonly maxGap?: number;
}

export interface GeneratedTasks {
  readonly format: 1;
  readonly taskSet: string;
  readonly mode: Mode;
  readonly tasks: number;
  /** The class's, or the smallest square that holds any task. */
  readonly chip: Size;
}

const CLASSES: ReadonlyMap<string, TaskClass> = new Map(Object.entries(TASK_CLASSES));
const MAX_GAP = 1e9;

/** With only a class, a count and a seed, the file holds the bundled set of that seed. */
export function generateTasks(path: string, options: TaskOptions): GeneratedTasks {
  const { like = 'small', seed = 1 } = options;
  const usual = CLASSES.get(like.toLowerCase());
  if (usual === undefined)
    throw new InputError(`--like is ${like}, but must be one of ${[...CLASSES.keys()].join(', ')}`);
  const within = (flag: string, value: number, least: number, most: number): number => {
    if (value < least || value > most) throw new InputError(`--${flag} must be from ${least} to ${most}`);
    return value;
  };
  const stray = usual.mode === 'offline' ? options.maxGap : options.density;
  if (stray !== undefined) {
    const [flag, other] = usual.mode === 'offline' ? ['max-gap', 'density'] : ['density', 'max-gap'];
    throw new InputError(`--${flag} is not for --like ${like}, whose tasks are ${usual.mode}; use --${other}`);
  }
  const tasks = within('tasks', options.tasks ?? usual.tasks, 1, MAX_TASKS);
  const maxSide = within('max-side', options.maxSide ?? usual.maxSide, LEAST_SIDE[usual.mode], MAX_SIDE);
  const own: TaskClass =
    usual.mode === 'offline'
      ? { ...usual, tasks, maxSide, density: within('density', options.density ?? usual.density, 1, MAX_TASKS) }
      : { ...usual, tasks, maxSide, maxGap: within('max-gap', options.maxGap ?? usual.maxGap, 1, MAX_GAP) };
  checkWritable(path);
  const text = [HEADINGS[own.mode], ...drawTasks(own, seed)].map((row) => `${row.join()}\n`).join('');
  writeUserFile(path, /\.gz$/i.test(path) ? gzipSync(text) : text);
  const side = Math.max(maxSide, own.chip.width);
  return { format: 1, taskSet: path, mode: own.mode, tasks, chip: { width: side, height: side } };
}
