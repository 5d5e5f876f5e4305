/** Sums of multiples of registers, which is what addresses and loop counters must be. */
import { Reg } from '../../isa/registers.js';
import type { Term } from '../terms.js';

export interface Affine {
  /** By register. */
  readonly factors: readonly number[];
  readonly constant: number;
}

export function affineRegister(register: number): Affine {
  return { factors: Array.from({ length: Reg.Count }, (_, own) => +(own === register && own !== 0)), constant: 0 };
}

const ZERO = affineRegister(Reg.Zero);

/** a + factor × b. */
export function plus(a: Affine, b: Affine, factor = 1): Affine {
  const add = (x: number, y: number): number => (x + Math.imul(factor, y)) | 0;
  return {
    factors: a.factors.map((own, register) => add(own, b.factors[register])),
    constant: add(a.constant, b.constant),
  };
}

export function offset(a: Affine, by: number): Affine {
  return { ...a, constant: (a.constant + by) | 0 };
}

/** Sums share their operands, so there can be exponentially many ways down to one. */
const known = new WeakMap<Term, Affine | undefined>();

export function affineOf(term: Term): Affine | undefined {
  if (!known.has(term)) known.set(term, expanded(term));
  return known.get(term);
}

function expanded({ op, args, value }: Term): Affine | undefined {
  if (op === 'const') return offset(ZERO, value);
  if (op === 'input') return value < Reg.Count ? affineRegister(value) : undefined;
  if (op !== 'add' && op !== 'sub' && op !== 'shl') return undefined;
  const a = affineOf(args[0]);
  if (op === 'shl') return a && plus(ZERO, a, 1 << value);
  const b = a && affineOf(args[1]);
  return a && b && plus(a, b, op === 'add' ? 1 : -1);
}

export function registersOf({ factors }: Affine): number[] {
  return [...factors.keys()].filter((register) => factors[register] !== 0);
}

/** Equal for those that differ by a constant. */
export function baseOf({ factors }: Affine): string {
  return factors.join();
}
