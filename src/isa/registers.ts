export const enum Reg {
  Zero = 0,
  Ra = 1,
  Sp = 2,
  T0 = 5,
  A0 = 10,
  A7 = 17,
  Count = 32,
}

export const REGISTER_NAMES: readonly string[] =
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(' ');

/** A bit for each register. */
export type RegisterSet = number;

export function registerSet(registers: Iterable<number>): RegisterSet {
  let set = 0;
  for (const register of registers) set |= 1 << register;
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
