import { fitting, type Room } from '../../reconfig/placement/layout.js';

/** With a smaller share of the ways out of a set of RFUOPs, the next one is only a guess. */
const LIKELY = 0.25;
const MAX_STEPS = 64;

/** Which RFUOP followed which. It extends a single context's one choice to an array that holds several. */
export class Followers {
  private readonly counts: Map<number, number>[];
  private previous = -1;

  constructor(modules: number) {
    this.counts = Array.from({ length: modules }, () => new Map<number, number>());
  }

  call(module: number): void {
    const counts = module === this.previous ? undefined : this.counts[this.previous];
    counts?.set(module, (counts.get(module) ?? 0) + 1);
    this.previous = module;
  }

  /** `first`, and then whichever most often follows those so far, as far as they fit. So a loop's own come before the next phase's. */
  queueFrom(first: number, room: Room): number[] {
    const passed = new Set<number>();
    const frontier = new Map([[first, 1]]);

    while (frontier.size > 0 && passed.size < MAX_STEPS) {
      const ranked = [...frontier].sort((a, b) => b[1] - a[1]);
      const [module, count] = ranked[0];
      if (count < LIKELY * ranked.reduce((sum, [, ways]) => sum + ways, 0)) break;

      passed.add(module);
      frontier.delete(module);
      for (const [next, ways] of this.counts[module]) {
        if (!passed.has(next)) frontier.set(next, (frontier.get(next) ?? 0) + ways);
      }
    }
    return fitting(room, [...passed], true);
  }
}
