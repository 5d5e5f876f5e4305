import type { Limits } from './cones.js';
import type { Block } from './flow.js';
import { findHammocks, type Hammock, isHammock, type Step } from './hammocks.js';
import { type Plan, planUnit } from './plan.js';
import { type Routine, weightOf } from './routines.js';
import { type Analysis, formUnits, type Unit } from './units.js';

/** What to transform, by the addresses of the original instructions. */
export interface Choice {
  /** Branches that become selects. */
  readonly localized: ReadonlySet<number>;
  /** Instructions, and branches' selects, that may vanish into the RFUOP that uses their result. */
  readonly absorbed: ReadonlySet<number>;
}

export const NO_CHOICE: Choice = { localized: new Set(), absorbed: new Set() };

/** Plans one routine, under as many choices as a search asks for. */
export class Planner {
  readonly hammocks: ReadonlyMap<Block, Hammock>;
  private readonly known = new Map<string, Plan | Hammock>();

  constructor(
    readonly routine: Routine,
    private readonly analysis: Analysis,
    private readonly limits: Limits,
  ) {
    this.hammocks = findHammocks(routine, analysis.listings);
  }

  /** Everything that the passes may do in the units that ran at least `minWeight` instructions. */
  everythingHot(minWeight: number, localize: boolean, combine: boolean): Choice {
    const { analysis, hammocks } = this;
    const ran = ({ address }: Block): boolean => analysis.profile.counts.has(address);
    const hot = formUnits(this.routine, analysis, (block) => (localize ? hammocks.get(block) : undefined))
      .filter(({ head, blocks }) => ran(head) && weightOf(blocks, analysis.profile) >= minWeight)
      .flatMap(({ blocks }) => [...blocks].filter(ran));
    const branches = localize ? hot.flatMap((block) => hammocks.get(block)?.branch.address ?? []) : [];
    const lines = hot.flatMap((block) => analysis.listings.of(block).body.map(({ address }) => address));
    return { localized: new Set(branches), absorbed: new Set(combine ? [...lines, ...branches] : []) };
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
    const key = `${unit.head.address} ${limits.maxRows} ${unit.steps.map(markOf).join('')}`;
    const result = this.known.get(key) ?? planUnit(unit, limits, absorbed);
    this.known.set(key, result);
    return result;
  }
}
