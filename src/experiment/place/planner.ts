import type { TaskClass } from '../../floorplan/classes.js';
import { sizeText } from '../../floorplan/options.js';
import type { Planner } from '../planner.js';
import { TaskStudy } from './study.js';
import { BUNDLED_TASK_SETS, readTaskSet } from './task-set.js';

function describe(own: TaskClass): string {
  const load = own.mode === 'offline' ? `about ${own.density} at a time` : `1 to ${own.maxGap} apart`;
  return `${own.tasks} ${own.mode} tasks, ${load}, on ${sizeText(own.chip)} cells`;
}

export const taskPlanner: Planner = {
  noun: 'a task set',
  bundled: new Map([...BUNDLED_TASK_SETS].map(([name, own]) => [name, describe(own)])),
  figures: [
    { field: 'tasks' },
    { field: 'accepted' },
    { field: 'volume' },
    { field: 'penalty', title: 'Penalty', unit: 'count' },
    { field: 'onlinePenalty' },
    { field: 'penaltyRatio', title: "Penalty as a share of online KAMER's", unit: 'share' },
    { field: 'meanAllocationDelay', title: 'Mean allocation delay', unit: 'decimal' },
    { field: 'meanQueueDelay' },
    { field: 'meanLoadTime' },
    { field: 'meanExecutionDelay', title: 'Mean execution delay', unit: 'decimal' },
    { field: 'meanService' },
    { field: 'meanResponseTime', title: 'Mean response time', unit: 'decimal' },
    { field: 'makespan' },
    { field: 'utilization', title: 'Utilization', unit: 'share' },
    { field: 'portUtilization' },
    { field: 'moves' },
    { field: 'movedCells' },
  ],
  claims: (path) => /\.[ct]sv(\.gz)?$/i.test(path),
  open: async (source, name, onNotice) => new TaskStudy(await readTaskSet(source, name, onNotice)),
};
