/** A task set under a configuration. */
import type { TaskRow } from '../../floorplan/classes.js';
import { OFFLINE_METHODS } from '../../floorplan/offline/methods.js';
import { ALLOCATORS } from '../../floorplan/online/allocators.js';
import { MAX_TIME } from '../../floorplan/online/controller.js';
import { parseChip, sizeText } from '../../floorplan/options.js';
import { InputError } from '../../input/errors.js';
import type { Size } from '../../reconfig/placement/rectangles.js';
import { changed, type Config } from '../config.js';
import { placelessNotices, readerOfBits, storedRows } from '../fabric.js';
import type { Study } from '../planner.js';
import { chosen, type Plugins } from '../plugins.js';
import { type Idle, idleInMemory, LOADING_KEYS } from '../idle.js';
import { MAX_TOTAL_ROWS } from '../trace/settings.js';
import { placeOffline } from './offline.js';
import { placeOnline } from './online.js';
import type { PlacePointResult, Schedule } from './results.js';
import { inSteps, leastSteps } from './steps.js';
import { checkTasks, HEADINGS, type Mode, type TaskSet } from './task-set.js';

export interface Placed {
  readonly result: PlacePointResult;
  readonly schedule: Schedule;
  readonly notices: readonly string[];
}

const USUAL_METHODS = { offline: 'ltsa', online: 'repacking' };
const METHODS = { offline: OFFLINE_METHODS, online: ALLOCATORS };

export class TaskStudy implements Study {
  readonly files: readonly string[];

  constructor(private readonly set: TaskSet) {
    this.files = set.path === undefined ? [] : [set.path];
  }

  configFor(config: Config, plugins: Plugins, given: readonly string[]): Config {
    const { chip, method, mode } = this.choicesIn(config);
    const keep = config.place.keep ?? OFFLINE_METHODS.get(method)?.keepPercent ?? null;
    const usesMemory = given.includes('reconfig.memory') && !given.includes('place.cellDelay');
    const own = { chip: sizeText(chip), method, keep, ...(usesMemory && { cellDelay: null }) };
    const filled = changed(config, { place: own }, plugins);
    const rows = this.set.rows(config.seed);
    checkTasks(this.set, rows, mode, chip, mode === 'online' && config.place.rotate);
    this.checkTotals(rows, mode, filled);
    return filled;
  }

  idle(config: Config, plugins: Plugins): Idle[] {
    const { method, mode } = this.choicesIn(config);
    const offline = OFFLINE_METHODS.get(method);
    const keys = (isIdle: boolean, ...names: string[]): string[] => (isIdle ? names : []);
    const path = [...LOADING_KEYS, 'memory.', 'core.clockMHz'];
    const usesMemory = mode === 'online' && config.place.cellDelay === null;
    const isSeeded = this.set.path === undefined || offline?.isRandom || (usesMemory && readerOfBits(config, plugins));
    const { memory, portMHz } = config.reconfig;
    const { architecture } = chosen(plugins.memories, memory);
    return [
      ['on a task set', new RegExp(`^(?!place\\.|${path.join('|')})\\w+\\.`), 'memory.l1'],
      [
        `with place.method=${method}`,
        ...keys(mode === 'offline', 'place.cellDelay', 'place.rotate', ...path),
        ...keys(!ALLOCATORS.get(method)?.moves, 'place.lookahead'),
        ...keys(!offline?.isRandom, 'place.effort'),
        ...keys(offline?.keepPercent === undefined, 'place.keep'),
        ...keys(!isSeeded, 'seed'),
      ],
      ['with a cell delay; place.cellDelay=null uses reconfig.memory', ...keys(!usesMemory, ...path)],
      [`on a task set with reconfig.memory=${memory}`, ...keys(!architecture, 'memory.', 'core.clockMHz')],
      ['without reconfig.portMHz', ...keys(memory === 'chimaera' && portMHz === null, 'core.clockMHz')],
      ...idleInMemory(config, plugins),
    ];
  }

  run(config: Config, plugins: Plugins): Placed {
    const { name, path } = this.set;
    const { chip, method, mode } = this.choicesIn(config);
    const tasks = inSteps(this.set.rows(config.seed), mode, config);
    const { figures, schedule } =
      mode === 'offline'
        ? placeOffline(tasks, chip, chosen(OFFLINE_METHODS, method), config)
        : placeOnline(tasks, chip, chosen(ALLOCATORS, method).allocate, config, plugins);
    const usesMemory = mode === 'online' && config.place.cellDelay === null;
    const synthetic = usesMemory && readerOfBits(config, plugins) !== undefined;
    return {
      result: {
        ...{ format: 1, kind: 'tasks', taskSet: name, synthetic: path === undefined, config, method, chip },
        tasks: tasks.rows.length,
        ...figures,
      },
      schedule,
      notices: [
        ...(tasks.isRounded ? [`the times are rounded to steps of ${1 / tasks.steps}`] : []),
        ...(synthetic
          ? ['tasks are loaded as synthetic rows, as full as routed ones', ...placelessNotices(config, plugins)]
          : []),
      ],
    };
  }

  private choicesIn({ place }: Config): { chip: Size; method: string; mode: Mode } {
    const { name, mode: own } = this.set;
    const chip = place.chip === null ? this.set.chip : parseChip(place.chip);
    if (chip === undefined)
      throw new InputError(`${name}: there is no chip; give --chip WxH, or in a sweep --set place.chip=WxH`);
    const method = place.method ?? (own && USUAL_METHODS[own]);
    if (method === undefined) {
      const headers = Object.values(HEADINGS).map((headings) => headings.join());
      throw new InputError(
        `${name}: there is no header; name a method, or start the file with ${headers.join(' or ')}`,
      );
    }
    const mode = OFFLINE_METHODS.has(method) ? 'offline' : 'online';
    if (own !== undefined && own !== mode) {
      const [needed, has] = [mode, own].map((key) => HEADINGS[key as Mode].slice(2).join(' and '));
      const fitting = [...METHODS[own].keys()].join(', ');
      throw new InputError(
        `${name}: ${method} needs each task's ${needed}, and these have ${has}; use one of ${fitting}`,
      );
    }
    return { chip, method, mode };
  }

  /** Every count must stay exact. */
  private checkTotals(rows: readonly TaskRow[], mode: Mode, config: Config): void {
    const { cellDelay } = config.place;
    const steps = leastSteps(mode, config);
    let [total, latest, stored] = [0, 0, 0];
    rows.forEach(([width, height, time, last], task) => {
      const refuse = (cause: string): never => {
        throw new InputError(`${this.set.placeOf(task)}: with this task ${cause}`);
      };
      if (mode === 'offline') {
        if ((total += width * height * (last - time)) > Number.MAX_SAFE_INTEGER)
          refuse('the volumes pass 2^53, where exact counts end; use a larger unit of time');
        return;
      }
      if (cellDelay === null && !(Number.isInteger(time) && Number.isInteger(last)))
        refuse('a time has a fraction, and a memory counts host cycles; give whole times, or use a cell delay');
      total += last + width * height * (cellDelay ?? 0);
      if (((latest = Math.max(latest, time)) + total) * steps > MAX_TIME)
        refuse(`the times may pass 2^51 steps of ${1 / steps}; use smaller times, or a cell delay with fewer decimals`);
      if (cellDelay === null && (stored += storedRows(width * height)) > MAX_TOTAL_ROWS)
        refuse(
          `the configurations pass the ${MAX_TOTAL_ROWS} rows that memory holds; use a cell delay, or fewer tasks`,
        );
    });
  }
}
