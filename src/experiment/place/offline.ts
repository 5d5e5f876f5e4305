import seedrandom from 'seedrandom';
import { kamer, penaltyOf } from '../../floorplan/offline/kamer.js';
import type { OfflineMethod } from '../../floorplan/offline/methods.js';
import { areaOf, type Size } from '../../reconfig/placement/rectangles.js';
import type { Config } from '../config.js';
import type { OfflineFigures, Schedule } from './results.js';
import type { SteppedTasks } from './steps.js';

export function placeOffline(
  { rows, steps }: SteppedTasks,
  chip: Size,
  method: OfflineMethod,
  { place, seed }: Config,
): { figures: OfflineFigures; schedule: Schedule } {
  const tasks = rows.map(([width, height, start, end]) => ({ width, height, start, end }));
  const random = seedrandom.alea(`annealing ${seed}`);
  const sites = method.plan({ chip, tasks, effort: place.effort, random }, place.keep ?? 0);
  const [volume, penalty, onlinePenalty] = [[], sites, kamer(chip, tasks, 100)].map((own) => penaltyOf(tasks, own));
  const first = tasks.reduce((least, { start }) => Math.min(least, start), Infinity);
  const last = tasks.reduce((most, { end }) => Math.max(most, end), 0);
  const stays = tasks.flatMap(({ start, end }, task) => {
    const site = sites[task];
    return site ? { task, site, from: start / steps, ready: start / steps, to: end / steps } : [];
  });
  const absences = tasks.flatMap(({ width, height, start, end }, task) =>
    sites[task] ? [] : { task, width, height, from: start / steps, to: end / steps },
  );
  return {
    figures: {
      ...{ mode: 'offline', accepted: stays.length },
      ...{ volume: volume / steps, penalty: penalty / steps, onlinePenalty: onlinePenalty / steps },
      penaltyRatio: onlinePenalty === 0 ? null : penalty / onlinePenalty,
      utilization: (volume - penalty) / (areaOf(chip) * (last - first)),
      placements: sites.map((site) => (site ? { x: site.x, y: site.y } : null)),
    },
    schedule: { stays: stays.sort((a, b) => a.from - b.from), absences },
  };
}
