/** A loop whose turns can be packed side by side: its counters, its streams, and how many turns are left. */
import { Reg, type RegisterSet, registerSet, registersIn } from '../../isa/registers.js';
import { Op } from '../../isa/table.js';
import type { Listings } from '../analysis/listing.js';
import type { Liveness } from '../analysis/liveness.js';
import type { Loop } from '../analysis/loops.js';
import { accessesOf, type Block } from '../flow.js';
import { inputsIn, type Term } from '../terms.js';
import { type Affine, affineOf, affineRegister, baseOf, plus, registersOf } from './affine.js';
import { type Access, type Iteration, iterationOf, NOT_ONE_BY_ONE, orReason, Unpackable } from './iteration.js';

export const WORD_BYTES = 4;

/** The loop's test, on values that it has in its first turn. */
interface Count {
  /** Is taken if the loop goes on. */
  readonly branch: Op;
  readonly operands: readonly [Affine, Affine];
  /** The test passes at least `distance` ÷ 2^`shift` + `more` times, if it passes once. */
  readonly distance: Affine;
  readonly shift: number;
  readonly more: number;
}

export interface Kernel extends Omit<Iteration, 'test'> {
  readonly loop: Loop;
  /** The turns that go into one. */
  readonly lanes: number;
  /** By register, what each turn adds to a counter. */
  readonly steps: ReadonlyMap<number, number>;
  /** The other registers that pass from turn to turn, such as a sum. */
  readonly carried: readonly number[];
  /** What some registers are expected to hold. The packed loop checks it. */
  readonly constants: ReadonlyMap<number, number>;
  readonly count: Count;
  /** Where the packed loop may leave to. Without it, the original loop must have the last turn. */
  readonly exit: number | undefined;
}

export interface Surroundings {
  readonly listings: Listings;
  readonly liveness: Liveness;
}

const BRANCHES: Readonly<Record<string, readonly [whileFalse: Op, whileTrue: Op]>> = {
  eq: [Op.Bne, Op.Beq],
  lt: [Op.Bge, Op.Blt],
  ltu: [Op.Bgeu, Op.Bltu],
};
const BLOCKS_BACK = 64;

export const isPowerOfTwo = (value: number): boolean => value > 0 && (value & (value - 1)) === 0;

/** Or why the loop is not one. It depends on no profile and no machine. */
export function kernelOf(loop: Loop, surroundings: Surroundings): Kernel | string {
  return orReason(() => analyse(loop, surroundings));
}

export function strideOf(value: Affine, steps: ReadonlyMap<number, number>): number {
  return registersOf(value).reduce(
    (sum, register) => (sum + Math.imul(value.factors[register], steps.get(register) ?? 0)) | 0,
    0,
  );
}

function analyse(loop: Loop, { listings, liveness }: Surroundings): Kernel {
  const { reads, writes } = accessesOf(loop.blocks.values());
  const constants = likelyConstants(loop, reads & ~writes, listings);
  const { registers, loads, stores, test } = iterationOf(loop, listings, constants);

  const steps = new Map<number, number>();
  const carried: number[] = [];
  for (const register of registersIn(liveness.before(loop.head.address) & writes)) {
    const next = affineOf(registers[register]);
    if (next === undefined || baseOf(next) !== baseOf(affineRegister(register))) carried.push(register);
    else if (next.constant !== 0) steps.set(register, next.constant);
  }
  const carries = (term: Term, own?: number): boolean =>
    inputsIn(term).some((input) => input !== own && carried.includes(input));
  if (stores.some(({ value }) => carries(value)) || carried.some((register) => carries(registers[register], register)))
    throw new Unpackable('needs in each turn a result of the one before');
  const isRegular = (value: Affine | undefined): value is Affine =>
    value !== undefined &&
    registersOf(value).every(
      (register) => !carried.includes(register) && isPowerOfTwo(Math.abs(value.factors[register])),
    );
  const isStream = ({ address, bytes }: Access): boolean => isRegular(address) && strideOf(address, steps) === bytes;
  if (loads.length === 0) throw new Unpackable('loads nothing');
  const stray = [...loads, ...stores].find((access) => !isStream(access));
  if (stray !== undefined)
    throw new Unpackable(strideOf(stray.address, steps) < 0 ? 'steps backward through memory' : NOT_ONE_BY_ONE);
  // To widen a copy would be a speed-up without the RFU.
  if (carried.length === 0 && stores.every(({ value }) => value.args.length === 0))
    throw new Unpackable('computes nothing');

  const [a, b] = test.condition.args.map(affineOf);
  const count =
    isRegular(a) && isRegular(b) ? countOf(BRANCHES[test.condition.op][+test.staysIf], a, b, steps) : undefined;
  if (
    count === undefined ||
    !isRegular(count.distance) ||
    ![...steps.values()].some((step) => isPowerOfTwo(Math.abs(step)))
  )
    throw new Unpackable('does not know its number of turns beforehand');
  const [exit] = test.exits;
  const isKept = (liveness.before(exit) & writes & ~registerSet([...steps.keys(), ...carried])) === 0;
  return {
    ...{ loop, registers, loads, stores, steps, carried, constants, count },
    lanes: WORD_BYTES / Math.min(...[...loads, ...stores].map(({ bytes }) => bytes)),
    exit: test.isLast && test.exits.size === 1 && isKept ? exit : undefined,
  };
}

function countOf(branch: Op, a: Affine, b: Affine, steps: ReadonlyMap<number, number>): Count | undefined {
  const [strideA, strideB] = [a, b].map((value) => strideOf(value, steps));
  const isAtLeast = branch === Op.Bge || branch === Op.Bgeu;
  const isFalling = isAtLeast || (branch === Op.Bne && strideA < strideB);
  const distance = isFalling ? plus(a, b, -1) : plus(b, a, -1);
  const closing = -strideOf(distance, steps);
  // If both moved, one could wrap around before they met.
  if (branch === Op.Beq || !isPowerOfTwo(closing) || (strideA !== 0 && strideB !== 0)) return undefined;
  return { branch, operands: [a, b], distance, shift: Math.log2(closing), more: +isAtLeast };
}

/** A bound of a clamp is put into a register before the loop. As a constant it needs far less logic. */
function likelyConstants({ head, blocks }: Loop, invariant: RegisterSet, listings: Listings): Map<number, number> {
  const constants = new Map<number, number>();
  const before = new Set<Block>(head.predecessors.filter(({ address }) => !blocks.has(address)));
  let open = invariant;
  for (const block of before) {
    if (open === 0 || before.size > BLOCKS_BACK) break;
    const known = new Map<number, number>([[Reg.Zero, 0]]);
    for (const {
      instruction: { op, rd, rs1, imm },
    } of listings.of(block).body) {
      const base = op === Op.Lui ? 0 : op === Op.Addi ? known.get(rs1) : undefined;
      if (base !== undefined && rd !== Reg.Zero) known.set(rd, (base + imm) | 0);
      else if (rd !== Reg.Zero) known.delete(rd);
    }
    for (const [register, value] of known) if (open & (1 << register)) constants.set(register, value);
    open &= ~block.writes;
    for (const earlier of block.predecessors) if (!blocks.has(earlier.address)) before.add(earlier);
  }
  return constants;
}
