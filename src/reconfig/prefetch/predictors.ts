/** The published predictors: those of Chen and Chen, section 3, and of Sim, Wong and Teich, section 5.2. */
import type { Wait } from '../observer.js';
import type { PrefetchContext, Prefetcher, PrefetchModel } from './prefetcher.js';
import { Ranking } from './ranking.js';
import { Successors } from './successors.js';

interface Variant {
  /** Equation 3.1 is equation 3.2 with a step of C ÷ (1 + C). */
  readonly stepFor: (rate: number) => number;
  readonly isCostDriven?: boolean;
  /** It asks for the likeliest module alone. */
  readonly isSingle?: boolean;
  /** It predicts the next module that overlaps the current one. */
  readonly seeksConflict?: boolean;
}

/** A weight is forgotten below this share of the learning rate: about 1 ÷ 256 at the default. */
const FLOOR = 1 / 16;

const MARKOV: Variant = { stepFor: (rate) => rate / (1 + rate) };
const LMSA: Variant = { stepFor: (rate) => rate };

function predictor(variant: Variant): PrefetchModel {
  return {
    keys: variant.seeksConflict ? ['learningRate'] : ['learningRate', 'history'],
    create: (context) => new Predictor(variant, context),
  };
}

export const PREDICTORS = {
  markov: predictor(MARKOV),
  'markov-cost': predictor({ ...MARKOV, isCostDriven: true }),
  lmsa: predictor(LMSA),
  'lmsa-cost': predictor({ ...LMSA, isCostDriven: true }),
  'lmsa-a': predictor({ ...LMSA, isSingle: true }),
  'lmsa-b': predictor({ ...LMSA, isSingle: true, seeksConflict: true }),
};

class Predictor implements Prefetcher {
  private readonly table: Successors[];
  /** The latest modules, without repeats, the current one first; and the step with which each is trained. */
  private readonly latest: Int32Array;
  private readonly steps: Float64Array;
  /** By module: 1 if it was called twice running when it last had its turn, and the mean cycles of its turns. */
  private readonly repeats: Uint8Array;
  private readonly turnCycles: Float64Array;
  /** The modules that no overlapping one has followed yet. */
  private readonly unanswered: number[] = [];
  private readonly ranking: Ranking;
  private turnStart = 0;

  constructor(
    private readonly variant: Variant,
    private readonly context: PrefetchContext,
  ) {
    const { length } = context.usage.rows;
    const { history, learningRate } = context.options;
    this.table = Array.from({ length }, () => new Successors());
    this.latest = new Int32Array(history).fill(-1);
    this.steps = Float64Array.from(this.latest, (_, distance) => variant.stepFor(learningRate * 2 ** -distance));
    this.repeats = new Uint8Array(length);
    this.turnCycles = new Float64Array(length).fill(Infinity);
    this.ranking = new Ranking(length);
  }

  called(module: number, time: number, wait: Wait | undefined): void {
    const { latest, repeats, turnCycles } = this;
    const previous = latest[0];
    if (module === previous) return void (repeats[module] = 1);
    if (previous >= 0) {
      const [mean, cycles] = [turnCycles[previous], time - this.turnStart];
      turnCycles[previous] = mean === Infinity ? cycles : mean + this.steps[0] * (cycles - mean);
    }
    if (this.variant.seeksConflict) this.trainConflicts(module);
    else for (let i = 0; i < latest.length && latest[i] >= 0; i++) this.train(latest[i], module, this.steps[i]);
    for (let i = latest.length - 1; i > 0; i--) latest[i] = latest[i - 1];
    latest[0] = module;
    this.turnStart = wait?.end ?? time;
    this.refill(module);
    repeats[module] = 0;
  }

  private train(from: number, to: number, step: number): void {
    const { usage, options } = this.context;
    this.table[from].train(to, this.variant.isCostDriven ? usage.rows[to] : 1, step, FLOOR * options.learningRate);
  }

  private trainConflicts(module: number): void {
    const { unanswered } = this;
    const { conflict } = this.context;
    let kept = 0;
    for (const earlier of unanswered) {
      if (earlier === module) continue;
      if (conflict(earlier, module)) this.train(earlier, module, this.steps[0]);
      else unanswered[kept++] = earlier;
    }
    while (unanswered.length > kept) unanswered.pop();
    unanswered.push(module);
  }

  /** Repeats are not transitions, so the table cannot say that a module is still needed. It then goes first. */
  private refill(current: number): void {
    const { ranking, variant } = this;
    const { isReady, usage, queue, room } = this.context;
    const { modules, weights } = this.table[current];
    const turnCycles = this.turnCycles[current];
    const stays = this.repeats[current] === 1;
    if (stays) ranking.add(current, Infinity);
    for (let i = 0; i < modules.length && (i === 0 || !variant.isSingle); i++) {
      if (stays && modules[i] === current) continue;
      const loadCycles = usage.loadCycles[modules[i]];
      const isTooLong = variant.isCostDriven && isReady[modules[i]] === 0 && loadCycles > turnCycles;
      ranking.add(modules[i], isTooLong ? (weights[i] * turnCycles) / loadCycles : weights[i]);
    }
    ranking.flush(queue, room);
  }
}
