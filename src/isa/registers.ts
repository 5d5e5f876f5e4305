export const enum Reg {
  Zero = 0,
  Ra = 1,
  Sp = 2,
  T0 = 5,
  A0 = 10,
  A1 = 11,
  A2 = 12,
  A7 = 17,
  /** Of the x registers. */
  Count = 32,
  F0 = Count,
}

export const REGISTER_NAMES: readonly string[] = [
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6',
  'ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7',
  'fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11',
].flatMap((names) => names.split(' '));

/** A bit for each x register. */
export type RegisterSet = number;

export function registerSet(registers: Iterable<number>): RegisterSet {
  let set = 0;
  for (const register of registers) if (register < Reg.F0) set |= 1 << register;
  return set & ~1;
}

export function registersIn(set: RegisterSet): number[] {
  const registers: number[] = [];
  for (let rest = set; rest !== 0; rest &= rest - 1) registers.push(31 - Math.clz32(rest & -rest));
  return registers;
}

/** The specification's hint for return stacks: a jump that links through ra or t0 is a call. */
export function isLink(register: number): boolean {
  return register === Reg.Ra || register === Reg.T0;
}
