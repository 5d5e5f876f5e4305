/** Turns a choice of branches and instructions into the plans of a routine's units. */
import { findHammocks, type Hammock, isHammock, sizeOf, type Step } from '../analysis/hammocks.js';
import { type Routine, weightOf } from '../analysis/routines.js';
import type { Block } from '../flow.js';
import type { Limits } from '../limits.js';
import { detoursOf } from './detours.js';
import { type Plan, planUnit, type Refused } from './plan.js';
import { type Analysis, formUnits, type Unit } from './units.js';

/** What to transform, by the addresses of the original instructions. */
export interface Choice {
  /** Branches that become selects. */
  readonly localized: ReadonlySet<number>;
  /** Instructions, and branches' selects, that may vanish into the RFUOP that uses their result. */
  readonly absorbed: ReadonlySet<number>;
}

export const NO_CHOICE: Choice = { localized: new Set(), absorbed: new Set() };

/** A stretch of hot code, and the most that may be done to it. */
export interface Candidate {
  readonly planner: Planner;
  readonly everything: Choice;
}

export function unionOf(choices: readonly Choice[]): Choice {
  return {
    localized: new Set(choices.flatMap(({ localized }) => [...localized])),
    absorbed: new Set(choices.flatMap(({ absorbed }) => [...absorbed])),
  };
}

/** Into the copy, and out again for a call that must be made from the old code. */
const DETOURS_PER_EXECUTION = 2;

const STRETCH_LENGTH = 64;
/** A search makes thousands of plans for a stretch, and each holds its dataflow. */
const KEPT_PLANS = 24;

/** Plans one routine, or a stretch of it, under as many choices as a search asks for. */
export class Planner {
  /** For a stretch, the planner of its routine. */
  readonly whole: Planner;
  readonly hammocks: ReadonlyMap<Block, Hammock>;
  /** By the address of a result, the first RFUOP for it that could not be routed. */
  readonly refused: Map<number, Refused>;
  private allDetours: number | undefined;
  private readonly known = new Map<string, Plan | Hammock>();

  constructor(
    readonly routine: Routine,
    readonly analysis: Analysis,
    private readonly limits: Limits,
    whole?: Planner,
  ) {
    this.whole = whole ?? this;
    this.refused = whole?.refused ?? new Map<number, Refused>();
    this.hammocks = whole?.hammocks ?? findHammocks(routine, analysis.listings);
  }

  /**
   * The units that ran at least `minWeight` instructions, with everything that the passes may do in them. They come in
   * short stretches, each with a planner of its own, so that trying a change does not plan the whole routine again.
   * `isLeft` tells the heads of units that are to stay as they are.
   */
  hotStretches(minWeight: number, localize: boolean, combine: boolean, isLeft: (block: Block) => boolean): Candidate[] {
    const { analysis, hammocks, routine, limits } = this;
    const ran = ({ address }: Block): boolean => analysis.profile.counts.has(address);
    const stretches: Block[][] = [];
    let length = Infinity;
    for (const { head, blocks, steps } of formUnits(routine, analysis, (block) =>
      localize ? hammocks.get(block) : undefined,
    )) {
      if (!ran(head) || isLeft(head) || weightOf(blocks, analysis.profile) < minWeight) continue;
      if (length > STRETCH_LENGTH) {
        stretches.push([]);
        length = 0;
      }
      stretches[stretches.length - 1].push(...blocks);
      length += sizeOf(steps);
    }
    return stretches.map((blocks) => {
      const hot = blocks.filter(ran);
      const branches = localize ? hot.flatMap((block) => hammocks.get(block)?.branch.address ?? []) : [];
      const lines = hot.flatMap((block) => analysis.listings.of(block).body.map(({ address }) => address));
      const stretch = { ...routine, blocks: new Map(blocks.map((block) => [block.address, block])) };
      return {
        planner: new Planner(stretch, analysis, limits, this),
        everything: { localized: new Set(branches), absorbed: new Set(combine ? [...lines, ...branches] : []) },
      };
    });
  }

  /** The extra jumps of a copy whose RFUOPs run this often. Old code jumps to the copy only on coming to one. */
  detours(executions: number): number {
    this.allDetours ??= detoursOf(this.routine, this.analysis.profile, this.analysis.listings);
    return Math.min(this.allDetours, DETOURS_PER_EXECUTION * executions);
  }

  /** Plans for the whole routine. What the choice asks for but cannot be done is left as it was. */
  plan({ localized, absorbed }: Choice, limits = this.limits): Plan[] {
    const refused = new Set<Hammock>();
    for (;;) {
      const results = formUnits(this.routine, this.analysis, (block) => {
        const hammock = localized.has(block.last) ? this.hammocks.get(block) : undefined;
        return hammock === undefined || refused.has(hammock) ? undefined : hammock;
      }).map((unit) => this.planOf(unit, limits, absorbed));
      const plans = results.filter((result) => 'unit' in result);
      if (plans.length === results.length) return plans;
      for (const result of results) if (!('unit' in result)) refused.add(result);
    }
  }

  private planOf(unit: Unit, limits: Limits, absorbed: ReadonlySet<number>): Plan | Hammock {
    const markOf = (step: Step): string =>
      isHammock(step) ? (absorbed.has(step.branch.address) ? 'H' : 'h') : absorbed.has(step.address) ? 'L' : 'l';
    const key = `${unit.head.address} ${limits.maxReplaced} ${limits.maxShift} ${unit.steps.map(markOf).join('')}`;
    const refuse = (own: Refused): unknown => this.refused.has(own.address) || this.refused.set(own.address, own);
    const result = this.known.get(key) ?? planUnit(unit, limits, absorbed, refuse);
    // The map is kept in order of use.
    this.known.delete(key);
    this.known.set(key, result);
    if (this.whole !== this && this.known.size > KEPT_PLANS) this.known.delete(this.known.keys().next().value ?? key);
    return result;
  }
}
