/** Small assembly loops for the compiler's tests. */
import { expect } from 'vitest';
import { EVERYTHING, rewrite } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { execute, qemu } from '../support/execute.js';
import { sharedFolder } from '../support/tools.js';

export const folder = sharedFolder();
let programs = 0;

/** Runs `body` on pseudo-random a0 to a3, and exits with a digest of the `results` registers. */
export function loop(body, { results = ['a0'], after = '', turns = 200, flags = [] } = {}) {
  const inputs = ['a0', 'a1', 'a2', 'a3'].map((name) => `mul s1, s1, s2; mulh ${name}, s1, s2`).join('\n');
  const digest = results.map((name) => `mul s3, s3, s2; sw ${name}, -4(sp); lw t6, -4(sp); add s3, s3, t6`).join('\n');
  const text = `li s0, ${turns}; li s1, 12345; li s2, 1664525; li s3, 0; j 9f
    9: ${inputs}\n${body}\n${digest}
    addi s0, s0, -1; bnez s0, 9b
    li t0, 251; remu a0, s3, t0; li a1, 0; li a2, 0; li a3, 0; li a4, 0; li a5, 0; li a6, 0; li a7, 93; ecall; unimp
    ${after}`;
  return assemble(folder, `loop${programs++}`, text, flags);
}

export const routine = (name, body) => `.type ${name}, @function; ${name}: ${body}; .size ${name}, . - ${name}`;

export async function rfuopsOf(elf, set = EVERYTHING) {
  const { path, rfuops } = await rewrite(elf, { set });
  expect(execute(path).exitCode).toBe(qemu(elf).exitCode);
  return rfuops;
}
export const expressionsOf = async (elf, set) => (await rfuopsOf(elf, set)).map(({ expression }) => expression);
