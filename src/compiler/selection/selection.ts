/** What the ways of selecting RFUOPs share: the changes on offer, and those taken so far. */
import { sumOf } from '../../kernel/sum.js';
import type { Call, Plan } from '../planning/plan.js';
import { type Candidate, type Choice, NO_CHOICE, type Planner, unionOf } from '../planning/planner.js';

export interface Move extends Choice {
  readonly planner: Planner;
  /** An instruction that runs once each time that the change pays. */
  readonly anchor: number;
}

/** The move that makes this RFUOP, with the hammocks that it needs. */
export function moveFor(planner: Planner, { cone: { root, members } }: Call): Move {
  const absorbed = members.slice(1).filter(({ conditional }) => !conditional);
  return {
    planner,
    anchor: (root.hammock?.branch ?? root.line)?.address ?? 0,
    localized: new Set(members.flatMap(({ hammock }) => hammock?.branch.address ?? [])),
    absorbed: new Set(absorbed.flatMap(({ line }) => line?.address ?? [])),
  };
}

/** Equal for moves that make the same change. */
export function keyOfMove({ localized, absorbed }: Move): string {
  return `${[...localized].join()} ${[...absorbed].join()}`;
}

/** Is told why a move is not taken, in words that follow "it". A later word replaces an earlier one. */
export type Refuse = (move: Move, reason: string) => void;

export class Selection {
  constructor(
    private readonly choices: ReadonlyMap<Planner, Choice> = new Map(),
    /** The plans that have RFUOPs, by the address of their head. */
    readonly plans: ReadonlyMap<number, Plan> = new Map(),
  ) {}

  with(move: Omit<Move, 'anchor'>): Selection {
    const { planner } = move;
    const choice = unionOf([this.choices.get(planner) ?? NO_CHOICE, move]);
    const plans = new Map([...this.plans].filter(([address]) => !planner.routine.blocks.has(address)));
    for (const plan of planner.plan(choice)) if (plan.calls.length > 0) plans.set(plan.unit.head.address, plan);
    return new Selection(new Map(this.choices).set(planner, choice), plans);
  }

  /** What was chosen in the stretches of one routine. */
  choicesIn(whole: Planner): Choice[] {
    return [...this.choices].flatMap(([planner, choice]) => (planner.whole === whole ? [choice] : []));
  }

  rows(): number {
    const calls = [...this.plans.values()].flatMap((plan) => plan.calls);
    return sumOf(new Map(calls.map(({ identity, rfuop }) => [identity, rfuop])).values(), ({ rows }) => rows);
  }
}

export function selectAll(candidates: readonly Candidate[]): Selection {
  return candidates.reduce(
    (selection, { planner, everything }) => selection.with({ planner, ...everything }),
    new Selection(),
  );
}
