import { describe, expect, test } from 'vitest';
import { GuestError } from '#src/input/errors.js';
import { hex } from '#src/isa/disassemble.js';
import { Retired } from '#src/isa/retired.js';
import { assemble } from '../support/assemble.js';
import { addressOf, elfAt } from '../support/elf.js';
import { execute, executeTranslated } from '../support/execute.js';
import { GCC, lacks, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
const FLAGS = '.*-march=rv32imac -mabi=ilp32';

/** Runs `body` as the function `victim`, checks that it faults at the label `here`, and returns the cause. */
function causeOf(body, options = {}) {
  const source = `j victim; .type victim, @function; victim: ${body}; .size victim, . - victim
    .data; .balign 4096; datum: .space 4096`;
  const path = assemble(scratch, 'fault', source, ['-Wl,-Ttext=0x10000,-Tdata=0x20000']);
  const place = `${path}: at pc ${hex(addressOf(elfAt(path), 'here'))} in victim: `;
  try {
    execute(path, [], options);
  } catch (error) {
    expect(error).toBeInstanceOf(GuestError);
    expect(error.message.slice(0, place.length)).toBe(place);
    expect(() => executeTranslated(path, [], options)).toThrow(error);
    return error.message.slice(place.length);
  }
  return expect.unreachable('the program did not fault');
}

describe.skipIf(lacks(GCC))('a fault names the file, the PC and the function', () => {
  test.each([
    ['here: lw a0, 8(zero)', 'load from unmapped address 0x8$'],
    ['here: lbu zero, -1(zero)', 'load from unmapped address 0xffffffff$'],
    ['li a0, 0x80000000; here: sh a0, 2(a0)', 'store to unmapped address 0x80000002$'],
    ['la a0, _start; lw a1, (a0); here: sw a1, (a0)', 'store to read-only address 0x10000$'],
    ['la a0, datum + 4094; here: lw a0, (a0)', 'load from unmapped address 0x21000$'],
    ['la a0, datum + 4095; here: sh a0, (a0)', 'store to unmapped address 0x21000$'],
    ['1: addi sp, sp, -2048; here: sw ra, (sp); j 1b', 'store to unmapped address 0x7e7ff'],
    ['la a0, datum + 2; here: amoadd.w a0, a0, (a0)', 'misaligned address 0x20002$'],
    ['la a0, _start; here: amoor.w a0, zero, (a0)', 'store to read-only address 0x10000$'],
    ['here: amoadd.w a0, a0, (zero)', 'store to unmapped address 0x0$'],
    ['here: sc.w a0, zero, (zero)', 'store to unmapped address 0x0$'],
    ['here: ret', 'jump to 0x0, which holds no code'],
    ['la a0, datum; here: jalr a0, 4(a0)', 'jump to 0x20004, which holds no code'],
    ['here: j datum', 'jump to 0x20000, which holds no code'],
    ['here: .word 0x7e000063 # beqz zero, . + 2016\n', 'jump to 0x107e4, which holds no code'],
    [`.rept ${Retired.BatchSize - 2}; nop; .endr; here: ret`, 'jump to 0x0, which holds no code'],
    ['here: .word 0', 'illegal instruction 0x0'],
    ['here: .word -1', 'illegal instruction 0xffffffff'],
    ['here: ebreak', 'breakpoint'],
    ['.option arch, +d; la a0, datum + 4092; here: fld f0, (a0)', 'load from unmapped address 0x21000$'],
    ['.option arch, +f; la a0, _start; here: fsw f0, (a0)', 'store to read-only address 0x10000$'],
    ['.option arch, +f; fsrmi 6; here: fadd.s f0, f1, f2', 'illegal instruction.*frm holds the reserved mode 6$'],
    ['here: .word 0x5053', 'illegal instruction 0x5053$'],
    ['.option arch, +zfh; here: fadd.h f0, f1, f2', `unsupported half-precision .* instruction 0x420f053${FLAGS}`],
    ['.option arch, +zfh; here: flh f0, (sp)', `unsupported half-precision${FLAGS}`],
    ['.option arch, +zbc; here: clmul a0, a0, a0', `unsupported carry-less${FLAGS}`],
    ['.option arch, +v; here: vle32.v v0, (sp)', `unsupported vector${FLAGS}`],
    ['.option arch, +v; here: vadd.vv v0, v1, v2', `unsupported vector${FLAGS}`],
    ['here: .half 0x9d4d, 0 # c.mul a0, a1\n', `unsupported Zcb instruction 0x9d4d${FLAGS}`],
    ['here: .half 0x8188, 0 # c.lbu a0, (a1)\n', `unsupported Zcb${FLAGS}`],
    ['here: .word 0x28c5a52f # amocas.w a0, a2, (a1)\n', `unsupported atomic${FLAGS}`],
    ['.option arch, +zicboz; here: cbo.zero (sp)', `unsupported cache-block${FLAGS}`],
    ['here: .insn i LOAD, 3, a0, 0(sp)', `unsupported 64-bit${FLAGS}`],
    ['here: csrr a0, hpmcounter3', 'unsupported CSR 0xc03: the machine has no such register'],
    ['here: mret', `unsupported privileged${FLAGS}`],
    ['here: .insn r OP_32, 0, 0, a0, a0, a0', `unsupported 64-bit${FLAGS}`],
    ['here: csrr a0, mhartid', 'unsupported CSR 0xf14: only a semihosting program runs in machine mode'],
    ['here: csrw cycle, zero', 'read-only CSR 0xc00'],
    ['here: csrsi instret, 1', 'read-only CSR 0xc02'],
    ['here: unimp', 'illegal instruction'],
    ['here: .insn i CUSTOM_0, 0, a0, zero, 7', 'RFUOP 7 has no configuration.*rfusim compile'],
    ['li a7, 220; here: ecall', String.raw`unsupported system call 220 \(clone\).*rfusim cc`],
  ])('%s', (body, cause) => expect(causeOf(body)).toMatch(new RegExp(cause)));

  test('at the instruction limit', () => {
    expect(causeOf('nop; nop; here: nop', { maxInstructions: 3 })).toMatch(/limit of 3 .*--max-instructions/);
    expect(causeOf('here: j here', { maxInstructions: 5000 })).toMatch(/limit of 5000 /);
  });

  test.each(['sw zero, (sp)', 'lw a0, (sp)'])('at the memory limit, reached by %s', (access) => {
    const body = `1: addi sp, sp, -2048; here: ${access}; j 1b`;
    expect(causeOf(body, { memoryMiB: 2 })).toMatch(/more than 2 MiB.*guest\.memoryMiB/);
  });

  test.each(['nop', 'nop; .option rvc; c.nop'])('after the last instruction of "%s"', (source) => {
    expect(() => execute(assemble(scratch, 'end', source))).toThrow(/at pc 0x\w+: execution ran off the end/);
  });
});
