/** `profit` selection's last word: proposals are timed on the profiled input, and each routine keeps its quickest form. */
import { sumOf } from '../../kernel/sum.js';
import type { Routine } from '../analysis/routines.js';
import type { Rewrite } from '../linking/copy.js';

/** The changed routines. */
export type Proposal = ReadonlyMap<Routine, Rewrite>;

export interface Timed {
  readonly cycles: number;
  /** By the original address of a call or a return: the cycles since the one before. */
  readonly byAddress: ReadonlyMap<number, number>;
}

export interface Trials {
  time(proposal: Proposal): Timed;
  /** Whether there are IDs and room for it. */
  fits(proposal: Proposal): boolean;
  /** Of the program with no changes, if that is known. */
  readonly unchangedCycles: number | undefined;
  /** How many timings may be made just in case. Any number is made to be sure of no loss. */
  readonly spare: number;
}

const UNCHANGED: Proposal = new Map();

function isSame(a: Proposal, b: Proposal): boolean {
  return a.size === b.size && [...a].every(([routine, rewrite]) => b.get(routine) === rewrite);
}

function cyclesIn({ address, end }: Routine, { byAddress }: Timed): number {
  return sumOf(byAddress, ([at, cycles]) => (at >= address && at < end ? cycles : 0));
}

/** The result is never slower than no change. `others` are made only if they are to be timed. */
export function confirmed(first: Proposal, others: readonly (() => Proposal)[], trials: Trials): Proposal {
  const timed = new Map<Proposal, Timed>();
  const time = (proposal: Proposal): void => {
    if (![...timed.keys()].some((other) => isSame(other, proposal))) timed.set(proposal, trials.time(proposal));
  };
  const best = (): [Proposal, number] =>
    [...timed].reduce<[Proposal, number]>(
      (least, [proposal, { cycles }]) => (cycles < least[1] ? [proposal, cycles] : least),
      [UNCHANGED, trials.unchangedCycles ?? Infinity],
    );
  if (first.size > 0) time(first);
  const needed = timed.size;
  const canSpare = (count: number): boolean => timed.size - needed + count <= trials.spare;
  for (const make of others) {
    const proposal = canSpare(1) ? make() : UNCHANGED;
    if (proposal.size > 0) time(proposal);
  }
  if (timed.size === 0) return UNCHANGED;

  const routines = new Set([...timed.keys()].flatMap((proposal) => [...proposal.keys()]));
  const mayMix = canSpare(2);
  if (trials.unchangedCycles === undefined) time(UNCHANGED);
  if (routines.size > 1 && (mayMix || best()[0].size === 0)) {
    time(UNCHANGED);
    const mixed = [...routines].flatMap((routine) => {
      const [[quickest]] = [...timed].sort(([, a], [, b]) => cyclesIn(routine, a) - cyclesIn(routine, b));
      return quickest.get(routine) ?? [];
    });
    const proposal = new Map(mixed.map((rewrite) => [rewrite.routine, rewrite]));
    if (trials.fits(proposal)) time(proposal);
  }
  return best()[0];
}
