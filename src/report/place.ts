/** A placed task set, for a terminal and as CSV. */
import type { GeneratedTasks } from '../experiment/place/generate.js';
import type { Absence, OnlineFigures, PlacePointResult, Schedule } from '../experiment/place/results.js';
import { sizeText } from '../floorplan/options.js';
import { areaOf } from '../reconfig/placement/rectangles.js';
import { amount, count, decimal, paragraphs, percent, plural, printable, restLine, table } from './text.js';

const TOP_REJECTED = 8;

export function taskSetLabel({ synthetic, mode, tasks, chip, method, config }: PlacePointResult): string {
  const { cellDelay } = config.place;
  const port = cellDelay === null ? `the ${config.reconfig.memory} memory` : `a cell delay of ${cellDelay}`;
  const label = `${plural(tasks, `${synthetic ? 'synthetic ' : ''}${mode} task`)} on ${sizeText(chip)} cells, by ${method}`;
  return mode === 'offline' ? label : `${label}, with ${port}`;
}

/** Times with decimals have at most 15 figures. Past those, their difference is only the error of binary fractions. */
function lengthOf({ from, to }: Absence): number {
  const decimals = 14 - Math.floor(Math.log10(to));
  return Number((to - from).toFixed(Math.max(0, decimals)));
}

/** The heading, and the largest rejected tasks. */
export function rejectedRows({ absences }: Schedule, most: number): string[][] {
  const rows = absences
    .map((own) => ({ ...own, volume: areaOf(own) * lengthOf(own) }))
    .sort((a, b) => b.volume - a.volume)
    .slice(0, most)
    .map((own) => [`Task ${own.task}`, sizeText(own), ...[own.from, own.to, own.volume].map(amount)]);
  return [['Rejected', 'Size', 'Start', 'End', 'Volume'], ...rows];
}

/** The parts of the mean response time, and their sum. */
export function delayRows(result: OnlineFigures): string[][] {
  const parts = [
    ['Behind others in the queue', result.meanQueueDelay],
    ['Allocation delay, at its head', result.meanAllocationDelay],
    ['Loading', result.meanLoadTime],
    ['Suspended for moves', result.meanExecutionDelay],
    ['Service', result.meanService],
    ['Response time', result.meanResponseTime],
  ] as const;
  return [['For a task', 'Mean'], ...parts.map(([label, time]) => [label, decimal(time)])];
}

export function placeText(result: PlacePointResult, schedule: Schedule): string {
  const heading = (figure: string): string => `${printable(result.taskSet)}: ${figure}\n${taskSetLabel(result)}`;
  const full = `the chip is ${percent(result.utilization)} full`;
  if (result.mode === 'online') {
    const { meanAllocationDelay, makespan, portUtilization, moves, movedCells } = result;
    return paragraphs(
      heading(`a mean allocation delay of ${decimal(meanAllocationDelay)}`),
      table('lr', delayRows(result)),
      `Over a time of ${decimal(makespan)}, ${full} and the port ${percent(portUtilization)} busy` +
        `${moves === 0 ? '' : `, with ${plural(moves, 'move')} of ${plural(movedCells, 'cell')} in all`}.`,
    );
  }
  const { penalty, volume, tasks, accepted, onlinePenalty, penaltyRatio } = result;
  const ratio = penaltyRatio === null ? '' : `, and this is ${percent(penaltyRatio)} of that`;
  const isOnline = result.method === 'kamer' && result.config.place.keep === 100;
  const against = isOnline ? '' : `\nOnline KAMER's penalty is ${amount(onlinePenalty)}${ratio}.`;
  const rest = restLine(tasks - accepted - TOP_REJECTED, '--csv');
  return paragraphs(
    heading(`a penalty of ${amount(penalty)}, which is ${percent(penalty, volume)} of the volume`),
    `${count(accepted)} placed and ${count(tasks - accepted)} rejected; ${full}.${against}`,
    accepted < tasks ? `${table('lrrrr', rejectedRows(schedule, TOP_REJECTED))}${rest}` : undefined,
  );
}

/** A row for each stay of a task at a site, and one with no site for a rejected task. */
export function scheduleCsv({ format, mode }: PlacePointResult, { stays, absences }: Schedule): string {
  const rejected = mode === 'offline' ? absences : [];
  const rows = [
    ...stays.map(({ task, site, from, ready, to }) => [task, site.x, site.y, site.width, site.height, from, ready, to]),
    ...rejected.map(({ task, width, height, from, to }) => [task, null, null, width, height, from, null, to]),
  ].sort((a, b) => Number(a[0]) - Number(b[0]));
  const header = ['task', 'x', 'y', 'width', 'height', 'from', 'ready', 'to', 'format'];
  return [header, ...rows.map((row) => [...row, format])].map((row) => `${row.join()}\n`).join('');
}

export function generatedTasksText({ taskSet, mode, tasks, chip }: GeneratedTasks): string {
  return paragraphs(printable(`${taskSet}: ${plural(tasks, `synthetic ${mode} task`)}, for --chip ${sizeText(chip)}`));
}
