/** F and D against QEMU, bit for bit. FLOAT_SEEDS is the number of rounds of random operands. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encode } from '#src/isa/encode.js';
import { Reg } from '#src/isa/registers.js';
import { DEFINITIONS, Floats, Op, Rounding } from '#src/isa/table.js';
import { assemble } from '../support/assemble.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';
import { cornerOperands, randomOperands } from './float-operands.js';

const SEEDS = Number(process.env.FLOAT_SEEDS ?? 1);
const CASES = 4000;
const [CASE_BYTES, RESULT_BYTES] = [24, 12];
const MODES = [0, 1, 2, 3, 4];
const scratch = scratchFolder();
const COMPUTING = DEFINITIONS.filter(({ op }) => op >= Op.FmaddS && op <= Op.FcvtDS);

/** Each variant is an instruction's rm field and `frm`. A static mode runs under another `frm`, or a reserved one. */
const variantsOf = ({ rounds }) =>
  rounds ? [...MODES.map((mode) => [mode, mode + 1]), ...MODES.map((mode) => [Rounding.Dynamic, mode])] : [[0, 7]];

/** For each triple of operands in the file, prints each variant's whole result register and `fcsr`. */
function programOf(definition) {
  const { op, format, floats } = definition;
  const rd = floats & Floats.Rd ? Reg.F0 + 31 : Reg.A0;
  const rs1 = floats & Floats.Rs1 ? Reg.F0 : Reg.A0 + 1;
  const [rs2, rs3] = [format === 'unary' ? 0 : Reg.F0 + 17, format === 'R4' ? Reg.F0 + 30 : 0];
  // Encoded here, since the assembler takes no mode for a conversion that is always exact.
  const variants = variantsOf(definition).map(
    ([imm, frm]) => `li t0, ${frm << 5}; fscsr t0; .word ${encode({ op, rd, rs1, rs2, rs3, imm })}
      ${floats & Floats.Rd ? 'fsd f31, (s2)' : 'sw a0, (s2)'}; frcsr t0; sw t0, 8(s2); addi s2, s2, ${RESULT_BYTES}`,
  );
  return `.option arch, +d
    li a0, -100; la a1, name; li a2, 0; li a7, 56; ecall
    la a1, operands; li a2, 1 << 20; li a7, 63; ecall
    mv s0, a1; add s1, a1, a0; la s2, results
  next: fld f0, (s0); lw a1, (s0); fld f17, 8(s0); fld f30, 16(s0)
    ${variants.join('\n')}
    addi s0, s0, ${CASE_BYTES}; bne s0, s1, next
    li a0, 1; la a1, results; sub a2, s2, a1; li a7, 64; ecall
    li a0, 0; li a7, 93; ecall
    .data; name: .asciz "operands.bin"
    .bss; .balign 8; operands: .space 1 << 20; results: .space 1 << 22`;
}

const operandSets = new Map();

function operandsOf(letter, seed) {
  const key = `${letter} ${seed}`;
  if (!operandSets.has(key)) {
    const triples = [...(seed === 0 ? cornerOperands(letter) : []), ...randomOperands(letter, seed, CASES)];
    operandSets.set(key, BigUint64Array.from(triples.flat()));
  }
  return operandSets.get(key);
}

/** The first case on which the outputs differ, in words. */
function differenceOf(definition, operands, ours, reference) {
  if (ours === reference) return undefined;
  const variants = variantsOf(definition);
  const at = Math.floor([...reference].findIndex((byte, i) => byte !== ours[i]) / RESULT_BYTES);
  const first = 3 * Math.floor(at / variants.length);
  const shown = (output) => {
    const bytes = Buffer.from(output, 'latin1').subarray(at * RESULT_BYTES);
    return `${bytes.readBigUInt64LE().toString(16)} with fcsr ${bytes[8].toString(16)}`;
  };
  const given = [...operands.subarray(first, first + 3)].map((bits) => bits.toString(16));
  return `on ${given}, rm and frm ${variants[at % variants.length]}: ${shown(ours)}, and not ${shown(reference)}`;
}

function outputsOf(source) {
  const elf = assemble(scratch, 'float', `.option arch, +d\n${source}`);
  return [execute, qemu].map((run) => run(elf, [], { encoding: 'hex' }).stdout.match(/.{8}/g));
}

const printing = (body) => `
  .macro keep register; sw \\register, (s2); addi s2, s2, 4; .endm
  la s2, results; la s0, pages + 4088
  ${body}
  li a0, 1; la a1, results; sub a2, s2, a1; li a7, 64; ecall
  li a0, 0; li a7, 93; ecall
  .bss; .balign 4096; pages: .space 8192; results: .space 1 << 14`;

describe.skipIf(lacks(GCC, QEMU))('as under QEMU', () => {
  test.each(COMPUTING)('$name gives its result and flags in every rounding mode', (definition) => {
    const elf = assemble(scratch, 'float', programOf(definition));
    // The operand's precision is the last that the name has. Doubles have integers of every shape in their low words.
    const letter = definition.floats & Floats.Rs1 ? (definition.name.match(/\.([sd])$/)?.[1] ?? 's') : 'd';
    for (let seed = 0; seed < SEEDS; seed++) {
      const operands = operandsOf(letter, seed);
      writeFileSync(join(scratch, 'operands.bin'), operands);
      const [ours, reference] = [execute, qemu].map((run) => run(elf, [], { encoding: 'latin1' }).stdout);
      const bytes = (operands.length / 3) * variantsOf(definition).length * RESULT_BYTES;
      expect([ours.length, reference.length]).toEqual([bytes, bytes]);
      expect(differenceOf(definition, operands, ours, reference)).toBeUndefined();
    }
  });

  test('fflags, frm and fcsr are views of one register, in which flags accrue', () => {
    const accesses = ['fflags', 'frm', 'fcsr'].flatMap((csr) =>
      ['csrrw', 'csrrs', 'csrrc'].flatMap((op) => [
        ...[0, -1, 0x1a5, 0x4a].map((value) => `li a0, ${value}; ${op} a0, ${csr}, a0`),
        ...[0, 5, 26].map((value) => `${op}i a0, ${csr}, ${value}`),
        `${op} a0, ${csr}, zero`,
      ]),
    );
    const [ours, reference] = outputsOf(
      printing(`frcsr a0; keep a0
        ${accesses.map((access) => `li a1, 0x6c; fscsr a1; ${access}; keep a0; frcsr a0; keep a0`).join('\n')}
        fscsr zero; li a0, 3; fcvt.s.w f1, a0; fcvt.s.w f0, zero
        fdiv.s f2, f1, f0; fsqrt.s f2, f1; fadd.s f2, f1, f1; frflags a0; keep a0
        fcvt.w.s zero, f5; keep zero; frflags a0; keep a0`),
    );
    expect(reference).toHaveLength(2 * accesses.length + 4);
    expect(ours).toEqual(reference);
  });

  test('loads and stores move bits at any alignment and across pages, and a single is boxed', () => {
    const fill = [0x7f800001, 0x7ff00000, 0x89abcdef, 0xffa55aa5].map(
      (word, i) => `li a0, ${word}; sw a0, ${4 * i}(s0)`,
    );
    const dump = [0, 4, 8, 12].map((at) => `lw a0, ${at}(s0); keep a0`);
    const moves = ['flw fsw', 'flw fsd', 'fld fsw', 'fld fsd'].flatMap((pair) => {
      const [load, store] = pair.split(' ');
      return [0, 1, 2, 3, 4, 5, 6, 7, 8].map((at) => `${load} f0, ${at}(s0); ${store} f0, ${8 - at}(s0)`);
    });
    const compressed = ['w', 'd'].flatMap((size) => [
      `.option rvc; c.fl${size} f8, (s0); c.fs${size} f8, 8(s0); .option norvc`,
      `.option rvc; mv sp, s0; c.fl${size}sp f0, 8(sp); c.fs${size}sp f0, (sp); .option norvc`,
    ]);
    const all = [...moves, ...compressed];
    const [ours, reference] = outputsOf(printing(all.flatMap((move) => [...fill, move, ...dump]).join('\n')));
    expect(reference).toHaveLength(4 * all.length);
    expect(ours).toEqual(reference);
  });

  test.each([
    ...[5, 6].map((mode) => `.insn r OP_FP, ${mode}, 0, f0, f0, f0`),
    ...[5, 6, 7].map((mode) => `fsrmi ${mode}; fmadd.d f0, f0, f0, f0`),
    'fsrmi 5; .insn r OP_FP, 7, 0x69, f0, a0, x0',
  ])('a reserved rounding mode is illegal: %s', (source) => {
    const elf = assemble(scratch, 'reserved', `.option arch, +d\n${source}; li a0, 0; li a7, 93; ecall`);
    expect(() => execute(elf)).toThrow('illegal instruction');
    expect(qemu(elf).exitCode).toBe(128 + 4);
  });
});
