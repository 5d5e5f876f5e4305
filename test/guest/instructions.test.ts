import { describe, expect, test } from 'vitest';
import { assemble } from '../support/assemble.js';
import { execute, executeTranslated, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
// prettier-ignore
const EDGES = [
  0, 1, 2, 3, 31, 32, 33, 0x7f, 0x80, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0x80000001, 0xffff0000,
  0xffff8000, 0xfffffffd, 0xfffffffe, 0xffffffff, 0x55555555, 0xaaaaaaab, 0x12345678, 0xdeadbeef,
];
const IMMEDIATES = [0, 1, -1, 31, -32, 0x555, 2047, -2048];
const names = (text) => text.split(/\s+/);
const each = (list, write) => list.map(write).join('; keep a2\n');

/** Runs `body` on every pair of edge values in a0 and a1, and prints each a2. s4 points 4 bytes before a page's end. */
function overEdges(body) {
  return `
    .option arch, +zba, +zbb, +zbs
    .macro keep register; sw \\register, (s2); addi s2, s2, 4; .endm
    la s2, results; la s3, end; la s4, pages + 4092; la s0, edges
  outer: la s1, edges
  inner: lw a0, (s0); lw a1, (s1); li a2, 0
    ${body}
    keep a2
    addi s1, s1, 4; bne s1, s3, inner
    addi s0, s0, 4; bne s0, s3, outer
    li a0, 1; la a1, results; sub a2, s2, a1; li a7, 64; ecall
    li a0, 0; li a7, 93; ecall
    .data; edges: .word ${EDGES}; end:
    .bss; .balign 4096; pages: .space 8192; results: .space 1 << 18`;
}

const OFFSETS = [0, 1, 2, 3, 4];
const FILL = 'sw a0, (s4); sw a1, 4(s4)';
const BODIES = [
  ...names(`add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu
    sh1add sh2add sh3add andn orn xnor min minu max maxu rol ror bclr bext binv bset`).map((op) => [
    op,
    `${op} a2, a0, a1; keep a2; ${op} zero, a0, a1; keep zero; ${op} a1, a0, a1; keep a1; ${op} a2, a0, zero`,
  ]),
  ...names('addi slti sltiu xori ori andi').map((op) => [op, each(IMMEDIATES, (imm) => `${op} a2, a0, ${imm}`)]),
  ...names('slli srli srai rori bclri bexti binvi bseti').map((op) => [
    op,
    each([0, 1, 15, 16, 31], (count) => `${op} a2, a0, ${count}`),
  ]),
  ...names('clz ctz cpop sext.b sext.h zext.h orc.b rev8').map((op) => [
    op,
    `${op} a2, a0; keep a2; srl a2, a0, a1; ${op} a2, a2; keep a2; and a2, a0, a1; ${op} a2, a2`,
  ]),
  ...names('lui auipc').map((op) => [op, each([0, 1, 0x7ffff, 0x80000, 0xfffff], (imm) => `${op} a2, ${imm}`)]),
  ...names('beq bne blt bge bltu bgeu').map((op) => [op, `${op} a0, a1, 1f; li a2, 1; 1:`]),
  ...names('lb lh lw lbu lhu').map((op) => [op, each(OFFSETS, (at) => `${FILL}; ${op} a2, ${at}(s4)`)]),
  ...names('sb sh sw').map((op) => [
    op,
    each(OFFSETS, (at) => `${FILL}; not a2, a1; ${op} a2, ${at}(s4); lw a2, (s4); keep a2; lw a2, 4(s4)`),
  ]),
  ...names('swap add xor and or min max minu maxu').map((op) => [
    `amo${op}.w`,
    `${FILL}; amo${op}.w a2, a1, (s4); keep a2; amo${op}.w.aqrl a0, a0, (s4); keep a0; lw a2, (s4)`,
  ]),
  [
    'lr.w and sc.w',
    `${FILL}; addi a3, s4, 4
     lr.w a2, (s4); keep a2; sc.w a2, a1, (s4); keep a2
     sc.w a2, a0, (s4); keep a2
     lr.w a2, (s4); sc.w a2, a0, (a3); keep a2
     lw a2, (s4); keep a2; lw a2, (a3)`,
  ],
  ['jal', 'jal a2, 1f; li a2, 0; 1: keep a2; jal zero, 2f; li a2, 0; 2: keep zero'],
  ['jalr', 'la a2, 1f + 2048; jalr a2, -2047(a2); li a2, 0; 1:'],
  ['fence', 'mv a2, a0; fence; fence rw, w; fence.tso; fence.i'],
  [
    'compressed code',
    `.option rvc; c.mv a2, a0; c.sub a2, a1; c.srai a2, 3; c.jal 1f; c.li a2, 0; 1: keep ra
     la a3, 2f; c.jalr a3; c.nop; 2: keep ra; c.beqz a0, 3f; c.addi a2, -32; 3: c.bnez a1, 4f; c.lui a2, 0xfffe0; 4:`,
  ],
];

describe.skipIf(lacks(GCC, QEMU))('on edge values', () => {
  test.each(BODIES)('%s gives what QEMU gives', (_, body) => {
    const elf = assemble(scratch, 'edges', overEdges(body));
    const [ours, translated, reference] = [execute, executeTranslated, qemu].map((run) =>
      run(elf, [], { encoding: 'hex' }),
    );
    expect(reference.stdout.length).toBeGreaterThanOrEqual(8 * EDGES.length ** 2);
    expect(ours.stdout.match(/.{8}/g)).toEqual(reference.stdout.match(/.{8}/g));
    expect([ours.exitCode, reference.exitCode]).toEqual([0, 0]);
    expect(translated).toEqual(ours);
  });
});

// QEMU 7.2 has no Zicond.
test.skipIf(lacks(GCC)).each([
  ['czero.eqz', 5, (value, condition) => (condition === 0 ? 0 : value)],
  ['czero.nez', 7, (value, condition) => (condition !== 0 ? 0 : value)],
])('%s gives what its definition gives', (_, funct3, definition) => {
  const elf = assemble(scratch, 'edges', overEdges(`.insn r OP, ${funct3}, 7, a2, a0, a1`));
  const expected = Uint32Array.from(EDGES.flatMap((value) => EDGES.map((condition) => definition(value, condition))));
  for (const run of [execute, executeTranslated])
    expect(run(elf, [], { encoding: 'hex' }).stdout).toBe(Buffer.from(expected.buffer).toString('hex'));
});
