/** `profit` selection: takes changes in order of the cycles that they save for each row, while they pay for their loads. */
import TinyQueue from 'tinyqueue';
import type { Elf } from '../../isa/elf.js';
import { Estimator, type Target } from '../estimate.js';
import type { Limits } from '../limits.js';
import { type Candidate, NO_CHOICE } from '../planning/planner.js';
import { type Profile, sampledAddress } from '../profile.js';
import { type Capacity, Residency } from './residency.js';
import { keyOfMove, type Move, moveFor, type Refuse, Selection } from './selection.js';

interface Trial {
  readonly move: Move;
  readonly from: Selection;
  readonly savedCycles: number;
  readonly savedPerRow: number;
}

const ROUNDS = 3;
const EXCERPTS = 8;
const EXCERPT_LENGTH = 1024;
/** Enough to fill the window before the anchor comes. */
const LEAD_IN = 128;
/** A smaller gain, as a share of the excerpts' cycles, is within what a shift in fetch alignment does. */
const NOISE = 0.002;
/** Besides the largest cones, those cut to these sizes are tried: they fit, or are quick enough, where the others are not. */
const CAPS = [Infinity, 8, 4];
/** A routed cone is also tried without the shifts that take it more than two rows. */
const SHORT_SHIFT = 6;

export function selectByProfit(
  elf: Elf,
  profile: Profile,
  candidates: readonly Candidate[],
  limits: Limits,
  target: Target,
  capacity: Capacity,
  refuse: Refuse,
): Selection {
  const moves = candidates.flatMap((candidate) => movesOf(candidate, limits));
  const excerpts = excerptsAround(new Set(moves.map(({ anchor }) => anchor)), profile);
  const estimator = new Estimator(elf, target);
  const residency = new Residency(candidates, profile, capacity, target);
  let selection = new Selection();
  let loadCycles = residency.cycles(selection);
  /** The cycles of excerpts under `selection`. */
  let known = new Map<Uint32Array, number>();

  const attempt = (move: Move): Trial => {
    const { planner, anchor } = move;
    const [from, to] = [selection, selection.with(move)];
    let [before, after, passes] = [0, 0, 0];
    for (const excerpt of excerpts.get(anchor) ?? []) {
      const cycles = known.get(excerpt) ?? estimator.cycles(excerpt, from.plans);
      known.set(excerpt, cycles);
      before += cycles;
      after += estimator.cycles(excerpt, to.plans);
      for (const entry of excerpt) passes += +(sampledAddress(entry) === anchor);
    }
    const executions = profile.counts.get(anchor) ?? 0;
    const gain = before - after > NOISE * before ? ((before - after) / passes) * executions : 0;
    // The first change to a routine pays for the jumps between its old code and its copy, at about a cycle each.
    const savedCycles = gain - (from.choicesIn(planner.whole).length > 0 ? 0 : planner.whole.detours(executions));
    return { move, from, savedCycles, savedPerRow: savedCycles / Math.max(1, to.rows() - from.rows()) };
  };

  // A move that saves nothing alone may save once another has lifted the bottleneck, so those get more rounds.
  for (let round = 0, waiting = moves, start: Selection | undefined; round < ROUNDS && start !== selection; round++) {
    start = selection;
    const queue = new TinyQueue(waiting.map(attempt), (a, b) => b.savedPerRow - a.savedPerRow);
    waiting = [];
    for (let trial = queue.pop(); trial !== undefined; trial = queue.pop()) {
      if (trial.savedCycles <= 0) {
        waiting.push(trial.move);
        refuse(
          trial.move,
          excerpts.get(trial.move.anchor)?.length ? 'would save no cycles' : 'ran in no sample of the profile',
        );
      } else if (trial.from !== selection) queue.push(attempt(trial.move));
      else {
        const to = selection.with(trial.move);
        const cycles = residency.cycles(to);
        if (trial.savedCycles > cycles - loadCycles)
          [selection, loadCycles, known] = [to, cycles, new Map<Uint32Array, number>()];
        else
          refuse(
            trial.move,
            `would save about ${Math.round(trial.savedCycles)} cycles, and add ${Math.round(cycles - loadCycles)} of loads`,
          );
      }
    }
  }
  return selection;
}

/** Each hammock alone, and each RFUOP that some plan makes. */
function movesOf({ planner, everything }: Candidate, limits: Limits): Move[] {
  const localizing = (anchor: number, branches: readonly number[]): Move => ({
    ...NO_CHOICE,
    planner,
    anchor,
    localized: new Set(branches),
  });
  const moves = [...everything.localized].map((branch) => localizing(branch, [branch]));
  const variants = CAPS.map((cap) => ({ ...limits, maxReplaced: Math.min(cap, limits.maxReplaced) }));
  if (limits.isRouted) variants.push({ ...limits, maxShift: SHORT_SHIFT });
  for (const choice of [everything, { ...everything, localized: NO_CHOICE.localized }]) {
    for (const capped of variants) {
      for (const { unit, calls } of planner.plan(choice, capped)) {
        const own = calls.map((call) => moveFor(planner, call));
        // Taken one at a time, selects may each save little while the unit's other branches are still mispredicted.
        const branches = own.flatMap(({ localized }) => [...localized]);
        moves.push(...own, ...(branches.length > 0 ? [localizing(unit.head.address, branches)] : []));
      }
    }
  }
  return [...new Map(moves.map((move) => [keyOfMove(move), move])).values()];
}

/** For each anchor, a few stretches of the samples in which it runs, spread over the run. */
function excerptsAround(anchors: ReadonlySet<number>, { samples }: Profile): Map<number, Uint32Array[]> {
  const found = new Map<number, Uint32Array[]>([...anchors].map((anchor) => [anchor, []]));
  for (const sample of samples) {
    const coveredUpTo = new Map<number, number>();
    sample.forEach((entry, index) => {
      const address = sampledAddress(entry);
      const excerpts = found.get(address);
      if (excerpts === undefined || index < (coveredUpTo.get(address) ?? 0)) return;
      const start = Math.max(0, index - LEAD_IN);
      excerpts.push(sample.subarray(start, start + EXCERPT_LENGTH));
      coveredUpTo.set(address, index + EXCERPT_LENGTH);
    });
  }
  const spread = (all: Uint32Array[]): Uint32Array[] => {
    const length = Math.min(EXCERPTS, all.length);
    return Array.from({ length }, (_, i) => all[Math.floor(((i + 0.5) * all.length) / length)]);
  };
  return new Map([...found].map(([anchor, all]) => [anchor, spread(all)]));
}
