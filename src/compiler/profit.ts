/** `profit` selection: takes changes in order of the cycles that they save for each row, while they pay for their loads. */
import TinyQueue from 'tinyqueue';
import type { Elf } from '../isa/elf.js';
import type { Limits } from './cones.js';
import { Estimator, type Target } from './estimate.js';
import type { Call, Plan } from './plan.js';
import { type Choice, NO_CHOICE, type Planner } from './planner.js';
import { MISPREDICTED, type Profile } from './profile.js';
import { Residency } from './residency.js';

/** A routine, and the most that may be done to it. */
export interface Candidate {
  readonly planner: Planner;
  readonly everything: Choice;
}

interface Move extends Choice {
  readonly planner: Planner;
  /** An instruction that runs once each time that the change pays. */
  readonly anchor: number;
}

interface Trial {
  readonly move: Move;
  readonly choice: Choice;
  readonly plans: ReadonlyMap<number, Plan>;
  readonly savedCycles: number;
  readonly savedPerRow: number;
  /** How many moves had been taken when it was tried. */
  readonly taken: number;
}

const EXCERPTS = 8;
const EXCERPT_LENGTH = 1024;
/** Enough to fill the window before the anchor comes. */
const LEAD_IN = 128;
/** A smaller gain, as a share of the excerpts' cycles, is within what a shift in fetch alignment does. */
const NOISE = 0.002;
/** Besides the largest cones, those cut to these sizes are tried: they fit, or are quick enough, where the others are not. */
const ROW_CAPS = [Infinity, 8, 4];

export function chooseByProfit(
  elf: Elf,
  profile: Profile,
  candidates: readonly Candidate[],
  limits: Limits,
  target: Target,
): Map<Planner, Choice> {
  const moves = candidates.flatMap((candidate) => movesOf(candidate, limits));
  const excerpts = excerptsAround(new Set(moves.map(({ anchor }) => anchor)), profile);
  const estimator = new Estimator(elf, target);
  const blocks = candidates.flatMap(({ planner }) => [...planner.routine.blocks.keys()]);
  const residency = new Residency(
    blocks.filter((address) => profile.counts.has(address)),
    profile,
    limits.maxRows,
    target,
  );
  const choices = new Map<Planner, Choice>();
  let plans: ReadonlyMap<number, Plan> = new Map();
  let loadCycles = 0;
  let taken = 0;

  const attempt = (move: Move): Trial => {
    const { planner, anchor } = move;
    const choice = union(choices.get(planner) ?? NO_CHOICE, move);
    const changed = new Map([...plans].filter(([address]) => !planner.routine.blocks.has(address)));
    for (const plan of planner.plan(choice)) if (plan.calls.length > 0) changed.set(plan.unit.head.address, plan);
    let [before, after, passes] = [0, 0, 0];
    for (const excerpt of excerpts.get(anchor) ?? []) {
      before += estimator.cycles(excerpt, plans);
      after += estimator.cycles(excerpt, changed);
      for (const entry of excerpt) passes += +(entry - (entry & MISPREDICTED) === anchor);
    }
    const executions = profile.counts.get(anchor) ?? 0;
    const gain = before - after > NOISE * before ? ((before - after) / passes) * executions : 0;
    const savedCycles = gain - (choices.has(planner) ? 0 : Math.min(executions, detours(planner, profile)));
    const savedPerRow = savedCycles / Math.max(1, rowsOf(changed) - rowsOf(plans));
    return { move, choice, plans: changed, savedCycles, savedPerRow, taken };
  };

  // A move that saves nothing alone may save once another has lifted the bottleneck, so all get another round.
  for (let waiting = moves, takenBefore = -1; taken > takenBefore;) {
    takenBefore = taken;
    const queue = new TinyQueue(waiting.map(attempt), (a, b) => b.savedPerRow - a.savedPerRow);
    waiting = [];
    for (let trial = queue.pop(); trial !== undefined; trial = queue.pop()) {
      if (trial.savedCycles <= 0) waiting.push(trial.move);
      else if (trial.taken < taken) queue.push(attempt(trial.move));
      else {
        const cycles = residency.cycles(trial.plans);
        if (trial.savedCycles <= cycles - loadCycles) continue;
        choices.set(trial.move.planner, trial.choice);
        [plans, loadCycles, taken] = [trial.plans, cycles, taken + 1];
      }
    }
  }
  return choices;
}

/** Each hammock alone, and each RFUOP that some plan makes, with the hammocks that it needs. */
function movesOf({ planner, everything }: Candidate, limits: Limits): Move[] {
  const moves = new Map<string, Move>();
  const add = (anchor: number, localized: readonly number[], absorbed: readonly number[]): void => {
    const move = { planner, anchor, localized: new Set(localized), absorbed: new Set(absorbed) };
    moves.set(`${[...move.localized].join()} ${[...move.absorbed].join()}`, move);
  };
  const addCall = ({ cone }: Call): void => {
    const { root, members } = cone;
    const absorbed = members.slice(1).filter(({ conditional }) => !conditional);
    add(
      (root.hammock?.branch ?? root.line)?.address ?? 0,
      members.flatMap(({ hammock }) => hammock?.branch.address ?? []),
      absorbed.flatMap(({ line }) => line?.address ?? []),
    );
  };
  for (const branch of everything.localized) add(branch, [branch], []);
  for (const choice of [everything, { ...everything, localized: NO_CHOICE.localized }]) {
    for (const cap of ROW_CAPS) {
      const plans = planner.plan(choice, { ...limits, maxRows: Math.min(cap, limits.maxRows) });
      for (const call of plans.flatMap(({ calls }) => calls)) addCall(call);
      // Taken one at a time, selects may each save little while the unit's other branches are still mispredicted.
      for (const { unit, calls } of plans) {
        const branches = calls.flatMap(({ cone }) => cone.members.flatMap((v) => v.hammock?.branch.address ?? []));
        if (branches.length > 0) add(unit.head.address, branches, []);
      }
    }
  }
  return [...moves.values()];
}

/** For each anchor, a few stretches of the samples in which it runs, spread over the run. */
function excerptsAround(anchors: ReadonlySet<number>, { samples }: Profile): Map<number, Uint32Array[]> {
  const found = new Map<number, Uint32Array[]>([...anchors].map((anchor) => [anchor, []]));
  for (const sample of samples) {
    const coveredUpTo = new Map<number, number>();
    sample.forEach((entry, index) => {
      const address = entry - (entry & MISPREDICTED);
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

/** Indirect jumps and calls land in the old code, and each then takes about a cycle to jump to the copy. */
function detours({ routine }: Planner, { arrivals }: Profile): number {
  return [...arrivals].reduce((sum, [address, count]) => sum + (routine.blocks.has(address) ? count : 0), 0);
}

function rowsOf(plans: ReadonlyMap<number, Plan>): number {
  const calls = [...plans.values()].flatMap((plan) => plan.calls);
  return [...new Map(calls.map(({ identity, rfuop }) => [identity, rfuop.rows])).values()].reduce((a, b) => a + b, 0);
}

function union(a: Choice, b: Choice): Choice {
  return { localized: new Set([...a.localized, ...b.localized]), absorbed: new Set([...a.absorbed, ...b.absorbed]) };
}
