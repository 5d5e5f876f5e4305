import { type ControllerParts, runOnline } from '../../floorplan/online/controller.js';
import { Scheduler } from '../../kernel/scheduler.js';
import { TimedMemory } from '../../memories/configuration/constant.js';
import { type Allocator, areaOf, type Size, totalArea } from '../../reconfig/placement/rectangles.js';
import type { Config } from '../config.js';
import { cellPath, modulesOf, standInBits, storedRows } from '../fabric.js';
import type { Plugins } from '../plugins.js';
import type { OnlineFigures, Schedule } from './results.js';
import type { SteppedTasks } from './steps.js';

function portOf(
  tasks: readonly Size[],
  steps: number,
  chip: Size,
  config: Config,
  plugins: Plugins,
): Pick<ControllerParts, 'modules' | 'scheduler' | 'memory'> {
  const { cellDelay } = config.place;
  const rows = tasks.map((task) => storedRows(areaOf(task)));
  const modules = modulesOf(rows.map((own, id) => ({ rows: own, bits: standInBits(own, id, config.seed) })));
  if (cellDelay === null) return { modules, ...cellPath(config, plugins, modules, areaOf(chip)) };
  const scheduler = new Scheduler();
  const cellSteps = Math.round(cellDelay * steps);
  return { modules, scheduler, memory: new TimedMemory(scheduler, ({ id }) => cellSteps * areaOf(tasks[id])) };
}

export function placeOnline(
  { rows, steps }: SteppedTasks,
  chip: Size,
  allocate: Allocator,
  config: Config,
  plugins: Plugins,
): { figures: OnlineFigures; schedule: Schedule } {
  const { rotate, lookahead } = config.place;
  const tasks = rows.map(([width, height, arrival, service]) => ({ width, height, arrival, service }));
  const port = portOf(tasks, steps, chip, config, plugins);
  const { atHead, loaded, finished, stays } = runOnline({ chip, tasks, allocate, rotate, lookahead, ...port });

  const started = new Float64Array(tasks.length).fill(Infinity);
  for (const { task, ready } of stays) started[task] = Math.min(started[task], ready);
  const sum = (of: (task: number) => number): number => tasks.reduce((total, _, task) => total + of(task), 0);
  const mean = (of: (task: number) => number): number => sum(of) / (tasks.length * steps);
  const span = stays[stays.length - 1].to - tasks.reduce((least, { arrival }) => Math.min(least, arrival), Infinity);
  const figures: OnlineFigures = {
    mode: 'online',
    meanResponseTime: mean((task) => finished[task] - tasks[task].arrival),
    meanQueueDelay: mean((task) => atHead[task] - tasks[task].arrival),
    meanAllocationDelay: mean((task) => loaded[task] - atHead[task]),
    meanLoadTime: mean((task) => started[task] - loaded[task]),
    meanExecutionDelay: mean((task) => finished[task] - started[task] - tasks[task].service),
    meanService: mean((task) => tasks[task].service),
    makespan: span / steps,
    utilization: sum((task) => areaOf(tasks[task]) * tasks[task].service) / (areaOf(chip) * span),
    portUtilization: stays.reduce((total, { from, ready }) => total + ready - from, 0) / span,
    moves: stays.length - tasks.length,
    movedCells: totalArea(stays.map(({ site }) => site)) - totalArea(tasks),
  };
  const schedule = {
    stays: stays
      .map(({ task, site, from, ready, to }) => ({
        task,
        site,
        from: from / steps,
        ready: ready / steps,
        to: to / steps,
      }))
      .sort((a, b) => a.from - b.from),
    absences: tasks.map(({ width, height, arrival }, task) => ({
      ...{ task, width, height },
      from: arrival / steps,
      to: loaded[task] / steps,
    })),
  };
  return { figures, schedule };
}
