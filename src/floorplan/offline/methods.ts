import { anneal, type Problem, quench } from './annealing.js';
import { kamer, type Sites } from './kamer.js';

export interface OfflineMethod {
  /** The usual share of the tasks, in percent, that KAMER is given; undefined if it is not run. */
  readonly keepPercent?: number;
  /** Whether it has an effort and a seed. */
  readonly isRandom: boolean;
  plan(problem: Problem, keepPercent: number): Sites;
}

/** In mean volumes of a task. */
const [HIGH_TEMPERATURE, LOW_TEMPERATURE] = [2, 0.3];

const byKamer = ({ chip, tasks }: Problem, keepPercent: number): Sites => kamer(chip, tasks, keepPercent);

/** The values of `place.method` for tasks with a start and an end. */
export const OFFLINE_METHODS: ReadonlyMap<string, OfflineMethod> = new Map(
  Object.entries<OfflineMethod>({
    kamer: { keepPercent: 100, isRandom: false, plan: byKamer },
    sa: { isRandom: true, plan: (problem) => anneal(problem, [], HIGH_TEMPERATURE) },
    ltsa: {
      keepPercent: 20,
      isRandom: true,
      plan: (problem, keepPercent) => anneal(problem, byKamer(problem, keepPercent), LOW_TEMPERATURE),
    },
    ztsa: {
      keepPercent: 20,
      isRandom: true,
      plan: (problem, keepPercent) => quench(problem, byKamer(problem, keepPercent)),
    },
  }),
);
