/** Instruction combination: cuts a unit's dataflow into subgraphs that have one output. */
import { Reg } from '../../isa/registers.js';
import { Op } from '../../isa/table.js';
import type { Limits } from '../limits.js';
import type { Dataflow, Value } from './dataflow.js';

/** What one instruction of the new code computes. */
export interface Cone {
  readonly root: Value;
  /** The root, and the values that no longer reach a register; the latest first. */
  readonly members: readonly Value[];
  /** What it reads from registers. */
  readonly leaves: readonly Value[];
}

/** So few bits can go by the longlines. */
const FEW_BITS = 4;

/** How far an instruction moves many bits. In the array that takes a row for every three columns. */
export function shiftOf({ line }: Value): number {
  const { op = Op.Illegal, imm = 0 } = line?.instruction ?? {};
  if (op === Op.Rori) return Math.max(...[imm, 32 - imm].filter((way) => way < 32 - FEW_BITS));
  if (op === Op.Rev8) return 24;
  return op >= Op.Slli && op <= Op.Srai && imm < 32 - FEW_BITS ? imm : 0;
}

export function isRfuop({ root, members }: Cone): boolean {
  return root.kind === 'select' || members.length > 1;
}

/** The addresses of the instructions that a cone stands for, in ascending order. */
export function originsOf({ members }: Cone): number[] {
  return [...new Set(members.flatMap(({ line }) => line?.address ?? []))].sort((a, b) => a - b);
}

/** Grows each cone as far as the limits and `mayAbsorb` let it. The result is in program order. */
export function findCones(dataflow: Dataflow, limits: Limits, mayAbsorb: (value: Value) => boolean): Cone[] {
  const absorbed = new Set<Value>();
  const cones: Cone[] = [];
  for (const root of [...dataflow.values].reverse()) {
    if (absorbed.has(root)) continue;
    const grown = root.kind === 'opaque' ? coneOf([root]) : grow(root, dataflow, limits, mayAbsorb);
    const cone = computesNothing(grown) ? coneOf([root]) : grown;
    for (const member of cone.members) absorbed.add(member);
    cones.push(cone);
  }
  return cones.reverse();
}

function grow(root: Value, { users, outputs }: Dataflow, limits: Limits, mayAbsorb: (value: Value) => boolean): Cone {
  let cone = coneOf([root]);
  // Latest first, so that all of a value's users have been decided before it is.
  for (let before = root.position; ;) {
    const next = cone.leaves.find(({ position }) => position < before);
    if (next === undefined) return cone;
    before = next.position;
    const { members } = cone;
    if (next.kind === 'input' || next.kind === 'opaque' || outputs.has(next) || !mayAbsorb(next)) continue;
    if (Math.max(shiftOf(root), shiftOf(next)) > limits.maxShift) continue;
    if (!users.get(next)?.every((user) => members.includes(user))) continue;
    const larger = coneOf([...members, next]);
    const inputsFit = larger.leaves.length <= Math.max(limits.maxInputs, cone.leaves.length);
    if (inputsFit && originsOf(larger).length <= limits.maxReplaced) cone = larger;
  }
}

function coneOf(members: readonly Value[]): Cone {
  const leaves = [...new Set(members.flatMap(({ args }) => args))]
    .filter((arg) => arg.position !== Reg.Zero && !members.includes(arg))
    .sort((a, b) => b.position - a.position);
  return { root: members[0], members, leaves };
}

/** A constant or a chain of moves. To shorten those is an ordinary compiler's job. */
function computesNothing({ root, members, leaves }: Cone): boolean {
  const isMove = ({ line, args }: Value): boolean =>
    (line?.instruction.op === Op.Addi && line.instruction.imm === 0) ||
    (line?.instruction.op === Op.Add && args.some(({ position }) => position === Reg.Zero));
  return root.kind !== 'select' && (leaves.length === 0 || members.every(isMove));
}
