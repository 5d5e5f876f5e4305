/** The annealing of Bazargan, Kastner and Sarrafzadeh, section 3. They give no schedule, so this one is ours. */
import { intersect, placed, type Rectangle, type Size } from '../../reconfig/placement/rectangles.js';
import { Floorplan } from './floorplan.js';
import { largestFirst, type OfflineTask, type Sites, volumeOf } from './kamer.js';

export interface Problem {
  readonly chip: Size;
  readonly tasks: readonly OfflineTask[];
  readonly effort: number;
  readonly random: () => number;
}

/** At an effort of 1. A small set gets as many moves as one of `LEAST_TASKS`. */
const MOVES_PER_TASK = 250;
const LEAST_TASKS = 800;
const ZERO_TEMPERATURE_PASSES = 20;
/** Temperatures are in mean volumes of a task. */
const LAST_TEMPERATURE = 0.02;
const ACCEPT_SHARE = 0.4;
const REJECT_SHARE = 0.02;
/** The sites that are tried for a task that has no free one. */
const TRIED_SITES = 6;

/** Cools geometrically from `temperature`, and gives the best floorplan that it saw. */
export function anneal(problem: Problem, start: Readonly<Sites>, temperature: number): Sites {
  const { chip, tasks, effort, random } = problem;
  const annealer = new Annealer(new Floorplan(chip, tasks, start, random), random);
  const moves = Math.ceil(effort * MOVES_PER_TASK * Math.max(LEAST_TASKS, tasks.length));
  const cooling = (LAST_TEMPERATURE / temperature) ** (1 / moves);
  let heat = (temperature * tasks.reduce((sum, task) => sum + volumeOf(task), 0)) / tasks.length;
  for (let move = 0; move < moves && annealer.leastPenalty > 0; move++) annealer.move((heat *= cooling));
  return filled(problem, annealer.best, largestFirst(tasks)).sites;
}

/** Only adds. A task that does not fit then never will, so one pass is all; this takes the best of several. */
export function quench(problem: Problem, start: Readonly<Sites>): Sites {
  const order = largestFirst(problem.tasks);
  let best = filled(problem, start, order);
  for (let pass = 1; pass < problem.effort * ZERO_TEMPERATURE_PASSES && best.penalty > 0; pass++) {
    const plan = filled(problem, start, order);
    if (plan.penalty < best.penalty) best = plan;
  }
  return best.sites;
}

function filled({ chip, tasks, random }: Problem, sites: Readonly<Sites>, order: readonly number[]): Floorplan {
  const plan = new Floorplan(chip, tasks, sites, random);
  for (const id of order) if (!sites[id]) plan.set(id, plan.freeSite(id));
  return plan;
}

class Annealer {
  readonly best: Sites;
  leastPenalty: number;
  /** The tasks that may lie otherwise than in `best`. */
  private readonly changed = new Set<number>();
  private readonly volumes: Float64Array;

  constructor(
    private readonly plan: Floorplan,
    private readonly random: () => number,
  ) {
    this.best = [...plan.sites];
    this.leastPenalty = plan.penalty;
    this.volumes = Float64Array.from(plan.tasks, volumeOf);
  }

  move(temperature: number): void {
    const { plan, random } = this;
    const kind = random();
    // Metropolis's rule, drawn first: the rise in the penalty that this move may bring.
    const allowance = -temperature * Math.log(1 - random());
    const id = kind < ACCEPT_SHARE ? plan.rejected[plan.below(plan.rejected.length)] : plan.below(plan.tasks.length);
    if (!plan.sites[id]) this.accept(id, allowance);
    else if (kind < 1 - REJECT_SHARE) this.set(id, plan.freeSite(id));
    else if (this.volumes[id] <= allowance) this.set(id, undefined);

    if (plan.penalty >= this.leastPenalty) return;
    this.leastPenalty = plan.penalty;
    for (const task of this.changed) this.best[task] = plan.sites[task];
    this.changed.clear();
  }

  private set(id: number, site: Rectangle | undefined): void {
    this.plan.set(id, site);
    this.changed.add(id);
  }

  /**
   * Without a free site, the tasks in the way are displaced or else rejected, and all that is judged as one move. Taken
   * singly, as in the paper, the rejections would almost never pass.
   */
  private accept(id: number, allowance: number): void {
    const { plan, volumes } = this;
    const { ids, obstacles } = plan.neighbours(id);
    const free = plan.freeSite(id, obstacles);
    if (free) return this.set(id, free);

    const site = this.cheapSite(id, ids, obstacles);
    const victims = ids.filter((_, i) => intersect(obstacles[i], site)).sort((a, b) => volumes[b] - volumes[a]);
    const before = victims.map((victim) => plan.sites[victim]);
    for (const victim of victims) this.set(victim, undefined);
    this.set(id, site);
    let rise = -volumes[id];
    for (let i = 0; i < victims.length && rise <= allowance; i++) {
      plan.set(victims[i], plan.freeSite(victims[i]));
      if (!plan.sites[victims[i]]) rise += volumes[victims[i]];
    }
    if (rise <= allowance) return;
    plan.set(id, undefined);
    victims.forEach((victim, i) => plan.set(victim, before[i]));
  }

  /** Of a few random sites that line up with an edge of the chip or of a neighbour, the one with least volume in it. */
  private cheapSite(id: number, ids: readonly number[], obstacles: readonly Rectangle[]): Rectangle {
    const { plan, volumes } = this;
    const task = plan.tasks[id];
    const along = (start: number, length: number, own: number, limit: number): number => {
      const edge = plan.below(6);
      const at = edge < 2 ? edge * limit : start + (edge & 1 ? length : 0) - (edge < 4 ? own : 0);
      return Math.max(0, Math.min(limit - own, at));
    };
    let [best, least] = [placed(task, 0, 0), Infinity];
    for (let tried = 0; tried < TRIED_SITES; tried++) {
      const beside = obstacles[plan.below(obstacles.length)];
      const above = obstacles[plan.below(obstacles.length)];
      const x = along(beside.x, beside.width, task.width, plan.chip.width);
      const site = placed(task, x, along(above.y, above.height, task.height, plan.chip.height));
      let volume = 0;
      for (let i = 0; i < ids.length; i++) if (intersect(obstacles[i], site)) volume += volumes[ids[i]];
      if (volume < least) [best, least] = [site, volume];
    }
    return best;
  }
}
