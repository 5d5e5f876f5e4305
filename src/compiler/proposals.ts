/** From the hot routines to the changes that are made to them, under each way of selecting. */
import { CAM_IDS } from '../rfu/array/row.js';
import { MAX_RFUOPS } from '../rfu/image.js';
import { findLoops } from './analysis/loops.js';
import type { Routine } from './analysis/routines.js';
import type { Target } from './estimate.js';
import { type Rewrite, secondOf } from './linking/copy.js';
import type { Linker, Source } from './linking/linker.js';
import type { CompilerOptions } from './options.js';
import { type Candidate, NO_CHOICE, type Planner, unionOf } from './planning/planner.js';
import { confirmed, type Proposal, type Timed, type Trials } from './selection/confirm.js';
import { doubledIn } from './selection/doubling.js';
import { selectToFit } from './selection/fit.js';
import { selectByProfit } from './selection/profit.js';
import type { Capacity } from './selection/residency.js';
import { keyOfMove, type Refuse, selectAll } from './selection/selection.js';
import { likelyToPay, type LoopCandidate, loopCandidates } from './swar/candidates.js';
import type { Packed } from './swar/packed.js';

export interface Timing extends Pick<Trials, 'unchangedCycles'> {
  /** Times a rewritten file on the profiled input. */
  time(bytes: Uint8Array): Timed;
  /** Of the whole of that input. */
  readonly instructions: number;
}

interface ProposerParts {
  readonly source: Source;
  readonly linker: Linker;
  /** Of the hot routines, the hottest first. */
  readonly planners: readonly Planner[];
  readonly options: CompilerOptions;
  readonly target: Target;
  readonly capacity: Capacity;
  readonly minWeight: number;
  readonly needsCopy: (routine: Routine) => boolean;
}

export class Proposer {
  /** Routines for which there was no room. */
  readonly crowdedOut = new Set<Routine>();
  readonly loops: readonly LoopCandidate[];
  /** What `profit` timed. */
  readonly tried: Proposal[] = [];
  /** By `keyOfMove`, why selection left a change out. */
  readonly verdicts = new Map<string, string>();

  constructor(readonly parts: ProposerParts) {
    const { planners, options, source, minWeight } = parts;
    const packs = options.passes.includes('swar');
    this.loops = planners.flatMap(({ routine, analysis }) =>
      packs ? loopCandidates(routine, analysis, source.limits, minWeight) : [],
    );
  }

  choose(timing: Timing): Proposal {
    const { options, source, target, linker } = this.parts;
    const possible = this.loops.flatMap(({ packed }) => (typeof packed === 'string' ? [] : packed));
    if (options.selection !== 'profit') return this.propose(possible);
    const likely = this.loops.flatMap((loop) => likelyToPay(loop, source.profile, target) ?? []);
    const first = this.propose(likely);
    if (!options.confirm) return first;

    const others = [
      () => this.doubled(first),
      ...(likely.length > 0 ? [() => this.propose([])] : []),
      ...(likely.length < possible.length ? [() => this.propose(possible)] : []),
    ];
    // Hand-written RFUOPs stay whatever is chosen, and so do the copies that they need.
    const needed = this.fitted(this.parts.planners.map((planner) => this.rewriteOf(planner, NO_CHOICE, [])));
    const whole = (proposal: Proposal): Proposal => new Map([...needed, ...proposal]);
    const trials = {
      time: (proposal: Proposal) => {
        this.tried.push(proposal);
        return timing.time(linker.link([...whole(proposal).values()]).bytes);
      },
      fits: (proposal: Proposal) => this.shareOut([...whole(proposal).values()]).crowdedOut.length === 0,
      unchangedCycles: source.functions.size === 0 ? timing.unchangedCycles : undefined,
      spare: Math.floor(options.trialInstructions / timing.instructions),
    };
    return whole(confirmed(first, others, trials));
  }

  /** The hot code outside these loops, with all that the passes may do to it. */
  candidates(packed: readonly Packed[]): Candidate[] {
    const { planners, minWeight, options } = this.parts;
    const [localize, combine] = [options.passes.includes('localize'), options.passes.includes('combine')];
    return planners.flatMap((planner) =>
      planner.hotStretches(minWeight, localize, combine, ({ address }) =>
        packed.some(({ loop }) => loop.blocks.has(address)),
      ),
    );
  }

  private propose(packed: readonly Packed[]): Proposal {
    const { source, options, target, planners } = this.parts;
    const { elf, profile, limits } = source;
    const candidates = this.candidates(packed);
    const standing = new Map([
      ...this.parts.capacity.standing,
      ...packed.map(({ loop, rows }) => [loop.head.address, { rows }] as const),
    ]);
    const capacity = { ...this.parts.capacity, standing };
    const refuse: Refuse = (move, reason) => this.verdicts.set(keyOfMove(move), reason);
    const selection = {
      all: () => selectAll(candidates),
      fit: () => selectToFit(profile, candidates, capacity, refuse),
      profit: () => selectByProfit(elf, profile, candidates, limits, target, capacity, refuse),
    }[options.selection]();
    return this.fitted(
      planners.map((planner) => this.rewriteOf(planner, unionOf(selection.choicesIn(planner)), packed)),
    );
  }

  private rewriteOf(planner: Planner, choice: Rewrite['choice'], all: readonly Packed[]): Rewrite {
    const { routine } = planner;
    const plans = planner.plan(choice);
    return {
      routine,
      choice,
      plans,
      packed: all.filter(({ loop }) => plans.some(({ unit }) => unit.head === loop.head)),
    };
  }

  private doubled(proposal: Proposal): Proposal {
    const { source, target, capacity } = this.parts;
    const rewrites = [...proposal.values()].map((rewrite) => {
      const doubled = findLoops(rewrite.routine).flatMap(
        (loop) => doubledIn(loop, rewrite.plans, source.profile, target, capacity.rows) ?? [],
      );
      return doubled.length === 0 ? rewrite : { ...rewrite, doubled };
    });
    return this.fitted(rewrites);
  }

  private fitted(rewrites: readonly Rewrite[]): Proposal {
    const { kept, crowdedOut } = this.shareOut(rewrites);
    for (const routine of crowdedOut) this.crowdedOut.add(routine);
    return kept;
  }

  /** Keeps those that change something, as far as there are IDs and room for them. */
  private shareOut(rewrites: readonly Rewrite[]): { kept: Proposal; crowdedOut: Routine[] } {
    const { source, linker, needsCopy } = this.parts;
    const maxIds = (source.limits.isRouted ? CAM_IDS : MAX_RFUOPS) - source.functions.size;
    const kept = new Map<Routine, Rewrite>();
    const crowdedOut: Routine[] = [];
    let identities = new Set<string>();
    let bytes = linker.bytesOf([]);
    for (const rewrite of rewrites) {
      const { routine, plans, packed = [], doubled = [] } = rewrite;
      const own = [
        ...[...plans, ...packed].flatMap(({ lines }) => lines.flatMap(({ call }) => call?.identity ?? [])),
        ...doubled.flatMap((loop) => [...loop.identities].map(secondOf)),
      ];
      if (own.length === 0 && !needsCopy(routine)) continue;
      const all = new Set([...identities, ...own]);
      const size = linker.bytesOf([rewrite]) - linker.bytesOf([]);
      if (all.size > maxIds || bytes + size > linker.site.bytes) crowdedOut.push(routine);
      else [identities, bytes] = [all, bytes + size];
      if (identities === all) kept.set(routine, rewrite);
    }
    return { kept, crowdedOut };
  }
}
