/** Programs that make the calls of other C libraries. */
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { ESTIMATED, rewrite } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder, spawn } from '../support/tools.js';

const scratch = scratchFolder();
const source = (name) => join(ROOT, 'test/guest/programs', name);
const EXIT = 'li a7, 93; ecall';
const SEMIHOST = 'slli zero, zero, 31; ebreak; srai zero, zero, 7';
const semihost = (operation, block = 'block') => `li a0, ${operation}; la a1, ${block}; ${SEMIHOST}`;

async function expectSameWhenRewritten(elf, args, expected) {
  const { path, rfuops } = await rewrite(elf, { set: ESTIMATED, args, dir: scratch });
  expect(rfuops.length).toBeGreaterThan(0);
  for (const program of [elf, path]) expect(execute(program, args)).toMatchObject(expected);
}

describe.skipIf(lacks(GCC, QEMU))('for Linux', () => {
  test("a stripped program gets QEMU's answers, before and after it is rewritten", async () => {
    const elf = join(scratch, 'linux.elf');
    symlinkSync('target', join(scratch, 'link'));
    buildProgram([source('linux-calls.c'), '-s', '-Wl,-z,noexecstack'], elf);
    const reference = qemu(elf);
    expect(reference.stdout).toContain('thread-local 1234567 1234567');
    expect(reference.exitCode).toBe(5);
    await expectSameWhenRewritten(elf, [], reference);
  });

  const map = (protection, flags = 0x22) =>
    `li a0, 0; li a1, 4096; li a2, ${protection}; li a3, ${flags}; li a4, -1; li a5, 0; li a7, 222; ecall; mv s0, a0`;
  test.each([
    [`${map(0)}; lw a0, (s0)`, 'load from protected address'],
    [`${map(3)}; sw a0, (s0); li a2, 0; li a7, 226; ecall; lw a0, (s0)`, 'load from protected address'],
    [`${map(3)}; sw a0, (s0); li a2, 1; li a7, 226; ecall; sw a0, (s0)`, 'store to read-only address'],
    [`${map(3)}; sw a0, (s0); li a7, 215; ecall; lw a0, (s0)`, 'load from unmapped address'],
  ])('%s faults', (body, cause) => {
    const elf = assemble(scratch, 'fault', `${body}; ${EXIT}`);
    expect(() => execute(elf)).toThrow(cause);
    expect(qemu(elf).exitCode).toBe(128 + 11);
  });

  test.each([
    ['li a0, 0x10000; li a1, 4096; li a2, 7; li a7, 226; ecall', 'remaps its own code'],
    ['mv a0, sp; li a1, 0; lw a2, (sp); li a3, 0; li a7, 422; ecall', 'waits for another thread'],
    [
      'sw sp, (sp); li a0, 2; mv a1, sp; li a3, 8; li a7, 134; ecall; li a1, 2; li a7, 129; ecall',
      'signal handlers are unsupported',
    ],
  ])('%s stops the run', (body, cause) => {
    expect(() => execute(assemble(scratch, 'stop', `${body}; ${EXIT}`))).toThrow(cause);
  });

  test("RV32E's system calls are refused by name", () => {
    const elf = assemble(scratch, 'embedded', 'li t0, 93; ecall', ['-march=rv32e', '-mabi=ilp32e']);
    expect(() => execute(elf)).toThrow('RV32E');
  });
});

describe.skipIf(lacks(GCC))('for newlib', () => {
  const START = 'sub a2, a2, a0; li a1, 0';
  const SEEK = `li a0, 0; li a1, 3; li a2, 0; li a3, 0; li a7, 62; ecall; ${EXIT}`;

  test('its start-up code turns call 62 from llseek into lseek', () => {
    const statusOf = (body) => execute(assemble(scratch, 'seek', body), [], { stdin: 'abcdef' }).exitCode;
    expect([statusOf(`${START}; ${SEEK}`), statusOf(SEEK)]).toEqual([3, 256 - 14]);
  });
});

describe.skipIf(lacks(GCC, QEMU))('for semihosting', () => {
  const BOARD = { __flash: 0x80000000, __flash_size: 1 << 21, __ram: 0x80200000, __ram_size: 1 << 21 };
  const ARGS = ['one', 'two'];
  let reference;
  beforeAll(() => {
    buildProgram([source('portable.c')], join(scratch, 'portable.elf'));
    reference = qemu(join(scratch, 'portable.elf'), ARGS);
  });

  function buildForBoard(symbols, flags) {
    const elf = join(scratch, 'board.elf');
    const library = ['--specs=picolibc.specs', '--oslib=semihost', '--crt0=semihost', '-O2'];
    const layout = Object.entries(symbols).map(([name, value]) => `-Wl,--defsym=${name}=${value}`);
    expect(spawn(GCC, [...library, ...layout, ...flags, source('portable.c'), '-o', elf]).stderr).toBe('');
    return elf;
  }

  test('picolibc at 0x80000000 prints what it does on Linux, stripped and rewritten too', async () => {
    expect(reference).toMatchObject({ exitCode: 7, stdout: expect.stringContaining('removed 0\n1 1\none\ntwo\n') });
    const elf = buildForBoard(BOARD, ['-march=rv32imac', '-mabi=ilp32', '-s']);
    await expectSameWhenRewritten(elf, ARGS, reference);
    expect(() => execute(elf, ['two words'])).toThrow('cannot pass the argument "two words"');
    expect(() => execute(elf, ['x'.repeat(5000)])).toThrow('the arguments do not fit');
  });

  test('so does one whose stack ends where its code starts', async () => {
    const layout = { __ram: 0x80000000, __ram_size: 0x80000, __flash: 0x80080000, __flash_size: 0x80000 };
    await expectSameWhenRewritten(buildForBoard(layout, ['-march=rv32imac', '-mabi=ilp32']), ARGS, reference);
  });

  test("so does a hard-float build with picolibc's own memory map", () => {
    const elf = buildForBoard({ __ram_size: 1 << 20 }, ['-march=rv32imafdc', '-mabi=ilp32d']);
    expect(execute(elf, ARGS)).toMatchObject(reference);
  });

  test("its operations give QEMU's results", () => {
    // `r` stands for the latest handle, which differs from one host to another.
    const OPERATIONS = [
      [0x01, 'name, 6, 1'],
      [0x05, 'r, text, 6'],
      [0x0c, 'r'],
      [0x0a, 'r, 2'],
      [0x06, 'r, buffer, 9'],
      [0x09, 'r'],
      [0x02, 'r'],
      [0x0f, 'name, 1, other, 1'],
      [0x0e, 'other, 1'],
      [0x0e, 'other, 1'],
      [0x13, '0'],
      [0x01, 'features, 0, 21'],
      [0x06, 'r, buffer + 4, 4'],
    ];
    const steps = OPERATIONS.map(([operation, block], i) => {
      const store = block.startsWith('r') ? `la a1, block${i}; sw s0, (a1)` : '';
      const keep = operation === 0x01 ? 'mv s0, a0' : `la a1, results; sw a0, ${4 * i}(a1)`;
      const words = block.replace(/^r/, '0');
      const parameter = operation === 0x13 ? `li a0, 0x13; li a1, 0; ${SEMIHOST}` : semihost(operation, `block${i}`);
      return `.data; block${i}: .word ${words}; .text; ${store}; ${parameter}; ${keep}`;
    });
    const elf = assemble(
      scratch,
      'operations',
      `${steps.join('\n')}
       li a0, 1; la a1, results; li a2, 80; li a7, 64; ecall; ${semihost(0x20)}
       .data; block: .word 0x20026, 9; results: .space 64; buffer: .space 16
       name: .asciz "a"; other: .asciz "b"; text: .ascii "uvwxyz"; features: .asciz ":semihosting-features"`,
    );
    const expected = qemu(elf, [], { encoding: 'latin1' });
    expect(expected).toMatchObject({ exitCode: 9, stdout: expect.stringContaining('wxyzSHFB') });
    expect(execute(elf, [], { encoding: 'latin1' })).toMatchObject(expected);
  });

  test('no handle is 0, even when standard input is closed', () => {
    const body = `${semihost(0x02, 'input')}; ${semihost(0x01)}; ${EXIT}
      .data; input: .word 0; block: .word name, 4, 1; name: .asciz "a"`;
    expect(execute(assemble(scratch, 'handle', body)).exitCode).toBe(3);
  });

  test('a call inside a loop that is rewritten still works', async () => {
    const elf = assemble(
      scratch,
      'inline',
      `.type _start, @function; li s0, 40; li s1, 1
       1: slli t1, s1, 3; xor t1, t1, s0; add s1, s1, t1; andi t1, s1, 15; addi t1, t1, 65; la a1, letter; sb t1, (a1)
       ${semihost(0x03, 'letter')}; addi s0, s0, -1; bnez s0, 1b
       li a0, 0x18; li a1, 0x20026; ${SEMIHOST}; .size _start, . - _start
       .data; letter: .byte 0`,
    );
    // QEMU's console is its standard error.
    const { stderr } = qemu(elf);
    expect(stderr).toHaveLength(40);
    await expectSameWhenRewritten(elf, [], { stdout: stderr, exitCode: 0 });
  });

  test.each([
    ['csrr a0, mhartid; addi a0, a0, 4', 4],
    ['li a0, 6; csrw mscratch, a0; csrsi mscratch, 9; csrci mscratch, 2; csrr a0, mscratch', 13],
    ['csrwi minstret, 20; nop; csrr a0, instret', 21],
    ['li t0, -1; csrw minstret, t0; csrwi minstreth, 6; csrr a0, minstreth; csrr a1, minstreth; add a0, a0, a1', 13],
    ['csrwi mcountinhibit, 5; csrr a0, mcountinhibit', 0],
    ['csrwi mepc, 7; csrr a0, mepc', 6],
    ['csrr a0, 0x31a', 0],
  ])('machine mode: %s', (body, status) => {
    expect(execute(assemble(scratch, 'csr', `${body}; ${EXIT}; ${SEMIHOST}`)).exitCode).toBe(status);
  });

  test.each([
    [semihost(0x12, '_start'), "cannot run the host's commands"],
    [semihost(0x07, '_start'), 'reads past the end of its input'],
    [semihost(0x99, '_start'), 'unsupported semihosting call 0x99'],
    [`ebreak; ${SEMIHOST}`, 'breakpoint'],
    [`csrr a0, 0x7c0; ${SEMIHOST}`, 'no such register'],
    [`li a0, 0x40000000; sb a0, (a0); ${SEMIHOST}`, 'store to unmapped address 0x40000000'],
  ])('%s stops the run', (body, cause) => {
    expect(() => execute(assemble(scratch, 'stop', body))).toThrow(cause);
  });
});
