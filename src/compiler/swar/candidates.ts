/** Which hot loops can be packed, and which of those are likely to pay. */
import { sumOf } from '../../kernel/sum.js';
import { findLoops, type Loop } from '../analysis/loops.js';
import { type Routine, weightOf } from '../analysis/routines.js';
import type { Target } from '../estimate.js';
import type { Limits } from '../limits.js';
import type { Analysis } from '../planning/units.js';
import { MISPREDICTED, type Profile, sampledAddress } from '../profile.js';
import { kernelOf } from './kernel.js';
import { pack, type Packed } from './packed.js';

export interface LoopCandidate {
  readonly routine: Routine;
  readonly loop: Loop;
  /** Or why it cannot be, following "it". */
  readonly packed: Packed | string;
  /** The same with two sets of configurations, if they fit. */
  readonly doubled?: Packed;
}

/** The estimate is rough, and the loop could have RFUOPs without being packed. */
const MARGIN = 0.8;

export function loopCandidates(
  routine: Routine,
  analysis: Analysis,
  limits: Limits,
  minWeight: number,
): LoopCandidate[] {
  const { profile } = analysis;
  const hot = findLoops(routine).filter(({ blocks }) => weightOf(blocks.values(), profile) >= minWeight);
  return hot.map((loop) => {
    const kernel = kernelOf(loop, analysis);
    if (typeof kernel === 'string') return { routine, loop, packed: kernel };
    if (turnsOf(loop, profile) < 2 * kernel.lanes * entriesOf(loop, profile))
      return { routine, loop, packed: 'has too few turns at a time' };
    const [packed, doubled] = ([1, 2] as const).map((copies) =>
      pack(kernel, analysis, limits, routine.bounded, copies),
    );
    return { routine, loop, packed, doubled: typeof doubled === 'string' ? undefined : doubled };
  });
}

function turnsOf({ head }: Loop, { counts }: Profile): number {
  return counts.get(head.address) ?? 0;
}

/** At most: the profile does not say which way a branch before the loop went. */
function entriesOf({ head, blocks }: Loop, { counts }: Profile): number {
  const before = head.predecessors.filter(({ address }) => !blocks.has(address));
  const entries = sumOf(before, ({ address }) => counts.get(address) ?? 0);
  return Math.max(1, entries);
}

/** The cycles of all a loop's turns, if its streams are aligned. */
function packedCycles(packed: Packed, copies: number, profile: Profile, target: Target): number {
  const { loop, lanes, chains, entryLength, turnLength } = packed;
  const rfuops = chains.flatMap((chain) => chain.rfuops);
  const latency = sumOf(rfuops, target.latencyOf);
  const waits = chains.map(({ isCarried, rfuops: own }) =>
    isCarried ? sumOf(own, target.latencyOf) : Math.max(...own.map(target.latencyOf)) / copies,
  );
  const turn = target.isInOrder ? turnLength + latency : Math.max(Math.ceil(turnLength / target.width), ...waits);
  const entry = entryLength / Math.min(2, target.width) + latency;
  const loads = copies * sumOf(rfuops, ({ rows }) => target.configurationCycles(rows, 'cold'));
  return (turnsOf(loop, profile) / lanes) * turn + entriesOf(loop, profile) * entry + loads;
}

function originalCycles(loop: Loop, profile: Profile, { width, redirectCycles }: Target): number {
  const branches = new Set([...loop.blocks.values()].map(({ last }) => last));
  let [turns, misses] = [0, 0];
  for (const sample of profile.samples) {
    for (const entry of sample) {
      turns += +(sampledAddress(entry) === loop.head.address);
      if (entry & MISPREDICTED) misses += +branches.has(sampledAddress(entry));
    }
  }
  const all = turnsOf(loop, profile);
  const inner = Math.max(0, (turns === 0 ? 0 : (misses * all) / turns) - entriesOf(loop, profile));
  return Math.ceil(weightOf(loop.blocks.values(), profile) / all / width) * all + inner * 2 * redirectCycles;
}

/** The quicker of its two forms, if that is likely to beat the original. */
export function likelyToPay(
  { loop, packed, doubled }: LoopCandidate,
  profile: Profile,
  target: Target,
): Packed | undefined {
  if (typeof packed === 'string') return undefined;
  const [once, twice] = [
    packedCycles(packed, 1, profile, target),
    doubled ? packedCycles(doubled, 2, profile, target) : Infinity,
  ];
  return Math.min(once, twice) > MARGIN * originalCycles(loop, profile, target)
    ? undefined
    : twice < MARGIN * once
      ? doubled
      : packed;
}
