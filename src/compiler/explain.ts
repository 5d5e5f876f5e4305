/** For each hot region: what was not done to it, and why. */
import { REGISTER_NAMES } from '../isa/registers.js';
import { DEFINITIONS, Kind, kindOf } from '../isa/table.js';
import { isHarmless } from './analysis/hammocks.js';
import { findLoops } from './analysis/loops.js';
import { weightOf } from './analysis/routines.js';
import { type Block, successorsOf } from './flow.js';
import type { Rewrite } from './linking/copy.js';
import { originsOf } from './planning/cones.js';
import type { Call, Plan } from './planning/plan.js';
import type { Candidate, Planner } from './planning/planner.js';
import { formUnits } from './planning/units.js';
import type { Proposer } from './proposals.js';
import type { Proposal } from './selection/confirm.js';
import { keyOfMove, moveFor } from './selection/selection.js';

interface Refusal {
  readonly candidate: 'loop' | 'branch' | 'rfuop';
  /** Of the loop's head, the branch, or the instruction that gives the RFUOP's result. */
  readonly address: number;
  /** The instructions that an RFUOP would replace; and, if it can be mapped, the register that it would write. */
  readonly replaced?: number;
  readonly register?: string;
  /** It follows "it". */
  readonly reason: string;
}

/** An innermost loop; or outside those, a straight stretch with the branches that could be localized in it. */
export interface Region {
  /** In order of address. */
  readonly blocks: readonly Block[];
  /** Executed in the profile. */
  readonly instructions: number;
  /** The turns that a packed loop does at once. */
  readonly lanes?: number;
  readonly refusals: readonly Refusal[];
}

const TIMED_OUT = 'was tried, but the timed run was no quicker with it';
const NOT_WEIGHED = 'was not weighed, as its loop was to be packed; raise compiler.trialInstructions';
const PART_TIMED_OUT = 'overlaps one that was tried, and the timed run was no quicker with that';
const NO_ROOM = 'found no room, which hotter code took';

/** The hottest first. */
export function explain(proposer: Proposer, chosen: Proposal): Region[] {
  const { planners, minWeight, source } = proposer.parts;
  const packed = [...chosen.values()].flatMap((rewrite) => rewrite.packed ?? []);
  const candidates = proposer.candidates(packed);
  const regions = planners.flatMap((planner) => {
    const own = candidates.filter((candidate) => candidate.planner.whole === planner);
    const refusals = new Inquiry(proposer, chosen, planner).refusals(own).sort((a, b) => a.address - b.address);
    return groupsIn(planner).map((blocks): Region => {
      const lanes = packed.find(({ loop }) => blocks.includes(loop.head))?.lanes;
      const holds = ({ address: at }: Refusal): boolean => blocks.some(({ address, end }) => at >= address && at < end);
      return {
        blocks: blocks.sort((a, b) => a.address - b.address),
        instructions: weightOf(blocks, source.profile),
        ...(lanes === undefined ? { refusals: refusals.filter(holds) } : { lanes, refusals: [] }),
      };
    });
  });
  return regions
    .filter(({ instructions }) => instructions >= minWeight)
    .sort((a, b) => b.instructions - a.instructions);
}

function groupsIn({ routine, analysis, hammocks }: Planner): Block[][] {
  const loops = findLoops(routine).map(({ blocks }) => blocks.values());
  const units = formUnits(routine, analysis, (block) => hammocks.get(block)).map(({ blocks }) => blocks);
  const taken = new Set<Block>();
  return [...loops, ...units].map((blocks) => [...blocks].filter((block) => !taken.has(block) && taken.add(block)));
}

const addressOf = ({ cone }: Call): number => cone.root.line?.address ?? 0;
const nameOf = ({ cone }: Call): string => `${cone.root.home} ${originsOf(cone).join()}`;
const callsIn = (plans: readonly Plan[] = []): Call[] => plans.flatMap(({ calls }) => calls);

/** Into one routine. */
class Inquiry {
  constructor(
    private readonly proposer: Proposer,
    private readonly chosen: Proposal,
    private readonly planner: Planner,
  ) {}

  refusals(candidates: readonly Candidate[]): Refusal[] {
    const unmapped = [...this.planner.refused.values()].map(({ address, replaced, reason }): Refusal => {
      return { candidate: 'rfuop', address, replaced, reason };
    });
    return [
      ...this.loops(),
      ...this.branches(candidates),
      ...unmapped,
      ...candidates.flatMap((own) => this.rfuops(own)),
    ];
  }

  private tried(): Rewrite[] {
    return this.proposer.tried.flatMap((proposal) => proposal.get(this.planner.routine) ?? []);
  }

  private loops(): Refusal[] {
    const { proposer, planner } = this;
    const tried = this.tried().flatMap(({ packed = [] }) => packed);
    return proposer.loops
      .filter(({ routine }) => routine === planner.routine)
      .map(({ loop, packed }) => {
        const unchosen = tried.some((own) => own.loop === loop) ? TIMED_OUT : 'would save too few cycles';
        return {
          candidate: 'loop',
          address: loop.head.address,
          reason: typeof packed === 'string' ? packed : this.unless(unchosen),
        };
      });
  }

  /** Those that no selection could have localized. */
  private branches(candidates: readonly Candidate[]): Refusal[] {
    const { routine, hammocks, analysis } = this.planner;
    if (!this.proposer.parts.options.passes.includes('localize')) return [];
    const tests = new Set(
      findLoops(routine).flatMap(({ blocks }) =>
        [...blocks.values()].filter((block) => !successorsOf(block).every((next) => blocks.has(next))),
      ),
    );
    return candidates.flatMap(({ planner, everything }) => {
      const exits = planner.plan(everything).map(({ unit }) => unit.exit);
      return [...new Set(exits)].flatMap((block): Refusal[] => {
        if (typeof block === 'number' || block.exit !== 'branch' || tests.has(block)) return [];
        if (!analysis.profile.counts.has(block.last)) return [];
        const reason = hammocks.has(block)
          ? 'decides nothing, or has selects that lack registers or do not fit the array'
          : this.obstacleAfter(block);
        return [{ candidate: 'branch', address: block.last, reason }];
      });
    });
  }

  private obstacleAfter(branch: Block): string {
    const { routine, analysis } = this.planner;
    const loop = findLoops(routine).find(({ blocks }) => blocks.has(branch.address));
    const [a, b] = successorsOf(branch).map((start) => {
      const reached = new Set([start]);
      for (const address of reached) {
        const block = routine.blocks.get(address);
        if (block === undefined || block === branch || block === loop?.head) continue;
        for (const next of successorsOf(block)) reached.add(next);
      }
      return reached;
    });
    // The cases of a jump table are not known, so a path to one may well come back.
    const jumps = (path: Set<number>): boolean =>
      !path.has(branch.address) && [...path].some((address) => routine.blocks.get(address)?.exit === 'indirect');
    if (jumps(a) !== jumps(b)) return 'has a path that jumps through a register';
    if (a.has(branch.address) !== b.has(branch.address)) return 'enters or leaves a loop';
    for (const address of [...a, ...b].filter((own) => a.has(own) !== b.has(own))) {
      const block = routine.blocks.get(address);
      if (block === undefined || block.exit === 'return' || block.exit === 'indirect') return 'has a path that leaves';
      const { instruction } = analysis.listings.of(block).body.find((line) => !isHarmless(line)) ?? {};
      if (instruction === undefined && (block.exit === 'call' || block.exit === 'system'))
        return 'has a path that calls';
      if (instruction === undefined) continue;
      const kind = kindOf(instruction);
      const act =
        kind === Kind.Load ? 'loads' : kind === Kind.Store ? 'stores' : `runs ${DEFINITIONS[instruction.op].name}`;
      return `has a path that ${act}`;
    }
    return 'has paths that do not meet again soon';
  }

  private rfuops({ planner, everything }: Candidate): Refusal[] {
    const { proposer, chosen } = this;
    const kept = callsIn(chosen.get(this.planner.routine)?.plans);
    const timed = this.tried().flatMap(({ plans }) => callsIn(plans));
    const [taken, tried] = [kept, timed].map((calls) => new Set(calls.map(nameOf)));
    return callsIn(planner.plan(everything))
      .filter((call) => !taken.has(nameOf(call)))
      .map((call) => {
        const verdict = tried.has(nameOf(call)) ? TIMED_OUT : proposer.verdicts.get(keyOfMove(moveFor(planner, call)));
        const own = originsOf(call.cone);
        const overlaps = (calls: readonly Call[]): boolean =>
          calls.some(({ cone }) => originsOf(cone).some((address) => own.includes(address)));
        const other = overlaps(kept) ? 'overlaps one that was taken' : overlaps(timed) ? PART_TIMED_OUT : NOT_WEIGHED;
        const reason = this.unless(verdict ?? other);
        return {
          candidate: 'rfuop',
          address: addressOf(call),
          replaced: call.rfuop.replaced,
          register: REGISTER_NAMES[call.cone.root.home],
          reason,
        };
      });
  }

  private unless(reason: string): string {
    const { routine } = this.planner;
    return this.proposer.crowdedOut.has(routine) && !this.chosen.has(routine) ? NO_ROOM : reason;
  }
}
