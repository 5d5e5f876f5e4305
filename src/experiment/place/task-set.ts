/** A task set: a CSV file, or one of the papers' classes. */
import { existsSync } from 'node:fs';
import { drawTasks, TASK_CLASSES, type TaskClass, type TaskRow } from '../../floorplan/classes.js';
import { sizeText } from '../../floorplan/options.js';
import { readWholeTable } from '../../input/csv/table.js';
import { InputError } from '../../input/errors.js';
import { fitsIn, type Size, turned } from '../../reconfig/placement/rectangles.js';

export type Mode = TaskClass['mode'];

export const HEADINGS: Readonly<Record<Mode, readonly string[]>> = {
  offline: ['width', 'height', 'start', 'end'],
  online: ['width', 'height', 'arrival', 'service'],
};
const MODES = ['offline', 'online'] as const;
const MAX_FILE_MIB = 64;
export const MAX_TASKS = 1_000_000;

export interface TaskSet {
  readonly name: string;
  /** Undefined for a bundled set. */
  readonly path?: string;
  /** Undefined for a file with no header. */
  readonly mode: Mode | undefined;
  readonly chip?: Size;
  /** Only a bundled set heeds the seed. */
  rows(seed: number): readonly TaskRow[];
  /** Where a task was given, for messages. */
  placeOf(task: number): string;
}

const sized = (name: keyof typeof TASK_CLASSES, ...counts: number[]): [string, TaskClass][] =>
  counts.map((tasks) => [`${name}-${tasks}`, { ...TASK_CLASSES[name], tasks }]);

export const BUNDLED_TASK_SETS: ReadonlyMap<string, TaskClass> = new Map([
  ...sized('tiny', 50, 100),
  ...sized('small', 100, 200, 1024),
  ...sized('a', 100, 2048),
  ['saturated', TASK_CLASSES.saturated],
  ['unsaturated', TASK_CLASSES.unsaturated],
]);

export async function readTaskSet(source: string, name: string, onNotice?: (notice: string) => void): Promise<TaskSet> {
  const own = BUNDLED_TASK_SETS.get(source);
  if (own) {
    const placeOf = (task: number): string => `${name}, task ${task}`;
    return { name, mode: own.mode, chip: own.chip, rows: (seed) => drawTasks(own, seed), placeOf };
  }
  if (!existsSync(source)) {
    const names = [...BUNDLED_TASK_SETS.keys()].join(', ');
    throw new InputError(`${source}: no such file or task set; the bundled ones are ${names}`);
  }
  const layouts = MODES.map((mode) => HEADINGS[mode].map((heading, place) => ({ heading, hasFractions: place >= 2 })));
  const { layout, isPresent, unread, rows, lines } = await readWholeTable(source, layouts, MAX_FILE_MIB, MAX_TASKS);
  if (rows.length === 0) throw new InputError(`${source}: it has no tasks; give a row for each`);
  const mode = MODES[layout];
  if (HEADINGS.online.slice(2).every((heading) => unread.some((other) => other.toLowerCase() === heading)))
    throw new InputError(`${source}: it has both start and end, and arrival and service; remove or rename one pair`);
  if (unread.length > 0)
    onNotice?.(`${source}: only ${HEADINGS[mode].join(', ')} are read, and not ${unread.join(', ')}`);
  const tasks = rows.map(([width, height, time, last]): TaskRow => [width, height, time, last]);
  return {
    ...{ name, path: source, mode: isPresent ? mode : undefined },
    rows: () => tasks,
    placeOf: (task) => `${source}:${lines[task]}`,
  };
}

/** Refuses the first task that could never run. */
export function checkTasks(set: TaskSet, rows: readonly TaskRow[], mode: Mode, chip: Size, rotate: boolean): void {
  rows.forEach(([width, height, time, last], task) => {
    const refuse = (cause: string): never => {
      throw new InputError(`${set.placeOf(task)}: the task ${cause}`);
    };
    const size = { width, height };
    if (width === 0 || height === 0) refuse(`is ${sizeText(size)}; each side must be at least 1`);
    if (!fitsIn(size, chip) && !(rotate && fitsIn(turned(size), chip))) {
      const note = fitsIn(turned(size), chip) ? ', and may not be turned' : '';
      refuse(`is ${sizeText(size)}, larger than the ${sizeText(chip)} chip${note}; remove it, or give a larger chip`);
    }
    if (mode === 'online' && last === 0) refuse('has a service of 0; it must run for some time');
    if (mode === 'offline' && last <= time)
      refuse(
        `ends at ${last}, ${last < time ? `before it starts at ${time}` : 'as it starts'}; end must be after start`,
      );
  });
}
