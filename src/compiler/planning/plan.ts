/** From a unit and a choice of what to absorb, to the instructions that replace it. */
import { Reg } from '../../isa/registers.js';
import { instruction, Op } from '../../isa/table.js';
import { O3_REACH } from '../../rfu/array/row.js';
import type { Rfuop } from '../../rfu/image.js';
import { type Refusal, routedCostsOf } from '../../rfu/mapping.js';
import { type Hammock, isHammock } from '../analysis/hammocks.js';
import type { Line } from '../analysis/listing.js';
import type { Limits } from '../limits.js';
import { type Cone, findCones, isRfuop, originsOf, shiftOf } from './cones.js';
import { dataflowOf, type Value } from './dataflow.js';
import { identityOf, rfuopOf } from './rfuop.js';
import { type Placed, schedule } from './schedule.js';
import type { Unit } from './units.js';

export interface Call {
  readonly rfuop: Rfuop;
  readonly identity: string;
  readonly cone: Cone;
}

/** A line of the new code. An RFUOP gets its ID when the code is laid out. */
export interface PlannedLine extends Line {
  readonly call?: Call;
}

export interface Plan {
  readonly unit: Unit;
  readonly lines: readonly PlannedLine[];
  readonly calls: readonly Call[];
}

/** An RFUOP that the array cannot hold. */
export interface Refused {
  /** Of the instruction that gives its result. */
  readonly address: number;
  readonly replaced: number;
  readonly reason: Refusal;
  readonly outcome: 'split' | 'software';
}

/** Gives a plan, or else a hammock that has to stay a branch. */
export function planUnit(
  unit: Unit,
  limits: Limits,
  absorbed: ReadonlySet<number>,
  refuse: (refused: Refused) => void,
): Plan | Hammock {
  const hammocks = unit.steps.filter(isHammock);
  const unchanged = { unit, lines: unit.steps.filter((step): step is Line => !isHammock(step)), calls: [] };
  if (hammocks.length === 0 && !unchanged.lines.some(({ address }) => absorbed.has(address))) return unchanged;

  const dataflow = dataflowOf(unit);
  // To drop a branch that decides nothing would be a speed-up without the RFU.
  const idle = hammocks.find((hammock) => !dataflow.values.some((v) => v.hammock === hammock && v.kind === 'select'));
  if (idle !== undefined) return idle;

  const kept = new Set<Value>();
  const mayAbsorb = (value: Value): boolean =>
    !kept.has(value) && (value.conditional || absorbed.has(value.line?.address ?? -1));
  for (;;) {
    const cones = findCones(dataflow, limits, mayAbsorb);
    if (!cones.some(isRfuop)) return unchanged;
    const tooWide = cones.find((cone) => isRfuop(cone) && cone.leaves.length > limits.maxInputs);
    const result = tooWide === undefined ? schedule(dataflow, cones, unit.scratch) : { waiting: [tooWide] };
    if (Array.isArray(result)) {
      const drafts = result.map((placed) => lineOf(placed, limits));
      const lines = drafts.filter((line) => 'instruction' in line);
      if (lines.length === drafts.length) return { unit, lines, calls: lines.flatMap(({ call }) => call ?? []) };
      for (const { cone, reason } of drafts.filter((line) => 'reason' in line)) {
        const { root, members } = cone;
        const outcome = members.length > 2 || (members.length > 1 && root.kind === 'select') ? 'split' : 'software';
        refuse({ address: root.line?.address ?? 0, replaced: originsOf(cone).length, reason, outcome });
        if (members.length === 1) return root.hammock ?? unchanged;
        kept.add(cutOf(cone));
      }
      continue;
    }
    // Step back toward the original code, which needs no more registers than it has.
    const victim = earliestAbsorbed(result.waiting);
    const hammock = result.waiting.find(({ root }) => root.hammock !== undefined)?.root.hammock;
    if (victim === undefined && hammock !== undefined) return hammock;
    const fallback = victim ?? earliestAbsorbed(cones);
    if (fallback === undefined) return hammocks.at(-1) ?? unchanged;
    kept.add(fallback);
  }
}

function earliestAbsorbed(cones: readonly Cone[]): Value | undefined {
  const absorbed = cones.flatMap(({ members }) => members.slice(1)).filter(({ conditional }) => !conditional);
  return absorbed.sort((a, b) => a.position - b.position).at(0);
}

/** Where to split a cone: at a long shift, which is dear in the array and cheap outside, or else in the middle. */
function cutOf({ members }: Cone): Value {
  const longest = members.slice(1).reduce((a, b) => (shiftOf(b) > shiftOf(a) ? b : a));
  return shiftOf(longest) > 2 * O3_REACH ? longest : members[members.length >> 1];
}

function lineOf(
  { cone, value, destination, sources }: Placed,
  limits: Limits,
): PlannedLine | { cone: Cone; reason: Refusal } {
  const { line } = value;
  if (line === undefined) throw new Error('an input was scheduled');
  const { address } = line;
  if (cone === undefined) return { address, instruction: instruction(Op.Addi, destination, sources[0], 0, 0) };
  if (isRfuop(cone)) {
    const estimated = rfuopOf(cone, sources);
    const routed = limits.isRouted ? routedCostsOf(estimated.graph, limits.maxRows, 'quick') : undefined;
    if (typeof routed === 'string') return { cone, reason: routed };
    const rfuop = { ...estimated, ...routed };
    const call = { rfuop, identity: identityOf(rfuop), cone };
    return { address, instruction: instruction(Op.Rfuop, destination, 0, 0, 0), call };
  }
  const old = line.instruction;
  const placed = [destination, ...value.args.map((arg) => sources[cone.leaves.indexOf(arg)] ?? 0)];
  const [rd, rs1, rs2] = [old.rd, old.rs1, old.rs2].map((own, index) => (own < Reg.F0 ? placed[index] : own));
  const same = old.rd === rd && old.rs1 === rs1 && old.rs2 === rs2;
  return same ? line : { address, instruction: { ...old, rd, rs1, rs2, bytes: 4 } };
}
