import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Program } from '#src/guest/program.js';
import { InputError } from '#src/input/errors.js';
import { hex } from '#src/isa/disassemble.js';
import { wordAt } from '#src/isa/elf.js';
import { extendElf, wordsOf } from '#src/isa/elf-write.js';
import { encode } from '#src/isa/encode.js';
import { Link, Retired, Slot } from '#src/isa/retired.js';
import { instruction, Kind, Op } from '#src/isa/table.js';
import { encodeImage } from '#src/rfu/image.js';
import { buildProgram } from '#src/toolchain/cc.js';
import { graphOf } from '../rfu/graphs.js';
import { assemble } from '../support/assemble.js';
import { addressOf, elfAt } from '../support/elf.js';
import { execute, qemu } from '../support/execute.js';
import { randomProgram } from '../support/random-c.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
const EXIT = 'li a7, 93; ecall';
const build = (source, flags) => assemble(scratch, 'guest', source, flags);

/** What timing is told of each instruction that retires. */
function traceOf(path) {
  const trace = [];
  const consume = ({ code, slots, data, count }) => {
    slots.subarray(0, count).forEach((slot, i) => {
      const [operands, shape] = [code[slot + Slot.Operands], code[slot + Slot.Shape]];
      const [kind, bytes, link] = [shape & 255, (shape >> 16) & 255, shape >> 24];
      const target = kind >= Kind.Branch && data[i] !== Retired.NotTaken ? code[data[i] + Slot.Address] : undefined;
      const [op, rd, rs1, rs2] = [0, 8, 16, 24].map((shift) => (operands >> shift) & 255);
      trace.push({ pc: code[slot + Slot.Address], op, rd, rs1, rs2, kind, bytes, link, data: data[i], target });
    });
  };
  execute(path, [], { consume });
  return trace;
}

describe.skipIf(lacks(GCC))('the count of instructions', () => {
  const loop = (turns) =>
    build(`lui a0, %hi(${turns}); addi a0, a0, %lo(${turns}); 1: addi a0, a0, -1; bnez a0, 1b; ${EXIT}`);

  test.each([1, 4093, 4094, 4095, 8190])('is exact for %d turns, wherever a batch ends', (turns) => {
    const [path, count] = [loop(turns), 2 * turns + 4];
    expect(traceOf(path)).toHaveLength(count);
    expect(execute(path, [], { maxInstructions: count })).toMatchObject({ instructions: count, exitCode: 0 });
    expect(() => execute(path, [], { maxInstructions: count - 1 })).toThrow('limit');
  });

  test('may be limited to more than 2^32', () => {
    expect(execute(loop(5), [], { maxInstructions: 2 ** 32 + 1 }).instructions).toBe(14);
  });

  const readings = (options) => {
    const reads = ['cycle', 'time', 'instret', 'cycleh', 'timeh', 'instreth'];
    const path = build(`li a0, 2000; 1: addi a0, a0, -1; bnez a0, 1b
      ${reads.map((name, i) => `rd${name} a0; sw a0, ${4 * i - 24}(sp)`).join('\n')}
      li a0, 1; addi a1, sp, -24; li a2, 24; li a7, 64; ecall; ${EXIT}`);
    const bytes = Buffer.from(execute(path, [], { ...options, encoding: 'hex' }).stdout, 'hex');
    return reads.map((_, i) => bytes.readUInt32LE(4 * i));
  };

  test('is what the counters read', () => expect(readings()).toEqual([4001, 4003, 4005, 0, 0, 0]));

  test('goes through the given clock, and carries into the high words', () => {
    const clock = (instructions) => instructions - 4003 + 2 ** 20 * 2 ** 32;
    expect(readings({ clock })).toEqual([2 ** 32 - 2, 0, 2, 2 ** 20, 2 ** 20, 2 ** 20]);
  });
});

describe.skipIf(lacks(GCC))('a batch', () => {
  test('gives registers, addresses and targets', () => {
    const path = build(
      `lui a1, 0x20; lh a2, 6(a1); sb a2, 9(a1); amoadd.w zero, a2, (a1); bnez a2, 1f; beqz a2, 1f; nop
       1: mul a3, a1, a2; ${EXIT}; .data; .space 16`,
      ['-Wl,-Ttext=0x10000,-Tdata=0x20000'],
    );
    expect(traceOf(path)).toMatchObject([
      { pc: 0x10000, kind: Kind.Alu, rd: 11, rs1: 0, rs2: 0 },
      { kind: Kind.Load, rd: 12, rs1: 11, rs2: 0, data: 0x20006, bytes: 2 },
      { kind: Kind.Store, rd: Retired.NoRegister, rs1: 11, rs2: 12, data: 0x20009, bytes: 1 },
      { kind: Kind.Atomic, rd: Retired.NoRegister, data: 0x20000, bytes: 4 },
      { kind: Kind.Branch, data: Retired.NotTaken },
      { kind: Kind.Branch, target: 0x1001c },
      { pc: 0x1001c, kind: Kind.Multiply, rd: 13, rs1: 11, rs2: 12 },
      { op: Op.Addi },
      { op: Op.Ecall, kind: Kind.System, rd: 10 },
    ]);
  });

  test('marks calls and returns as the specification hints', () => {
    const jumps = [
      ['jal ra, 1f', Link.Push],
      ['jal t0, 1f', Link.Push],
      ['jal a0, 1f', 0],
      ['la a0, 1f; jr a0', 0],
      ['la a0, 1f; jalr a0', Link.Push],
      ['la ra, 1f; ret', Link.Pop],
      ['la t0, 1f; jr t0', Link.Pop],
      ['la ra, 1f; jalr ra, (ra)', Link.Push],
      ['la t0, 1f; jalr ra, (t0)', Link.Push | Link.Pop],
    ];
    const trace = traceOf(build(`${jumps.map(([text]) => `${text}; 1:`).join('\n')} ${EXIT}`));
    expect(trace.filter(({ kind }) => kind >= Kind.Jump).map(({ link }) => link)).toEqual(
      jumps.map(([, link]) => link),
    );
  });
});

describe.skipIf(lacks(GCC, QEMU))('as under QEMU', () => {
  const expectExit = (path, exitCode) => {
    expect([execute(path).exitCode, qemu(path).exitCode]).toEqual([exitCode, exitCode]);
  };

  test.each([
    ['fence.i', 'fence.i'],
    ['the flush call', 'li a0, 0; li a1, -1; li a2, 0; li a7, 259; ecall'],
  ])('rewritten code takes effect after %s', (_, flush) => {
    const path = build(
      `li s1, 5
       patched: addi s0, s0, 1
       la t0, patched; lw t1, (t0); li t2, 1 << 20; add t1, t1, t2; sw t1, (t0); ${flush}
       addi s1, s1, -1; bnez s1, patched; mv a0, s0; ${EXIT}`,
      ['-Wl,-N'],
    );
    expectExit(path, 1 + 2 + 3 + 4 + 5);
    expect(traceOf(path).filter(({ op }) => op === Op.Illegal)).toEqual([]);
  });

  test('so it does if it first ran from a read-only page', () => {
    const protect = (rights) => `la a0, patched; li a1, 4096; li a2, ${rights}; li a7, 226; ecall`;
    const path = build(
      `${protect(5)}; call patched; ${protect(7)}
       la t0, patched; lw t1, (t0); li t2, 1 << 20; add t1, t1, t2; sw t1, (t0); fence.i
       call patched; ${EXIT}
       .section .patched, "awx"; .balign 4096; patched: li a0, 1; ret`,
    );
    expectExit(path, 2);
  });

  test.each(['0x20000', '0x7ef00000', '0x7ffff000', '0x80000000', '0xc0000000'])(
    'a program linked at %s runs',
    (address) => {
      const source = `la a1, 2f; jal 1f; lw a2, (a1); add a0, a0, a2; ${EXIT}; .space 4096; 1: li a0, 40; ret; 2: .word 2`;
      expectExit(build(source, [`-Wl,-Ttext=${address}`]), 42);
    },
  );

  test('execution runs on from one segment into the next', () => {
    const script = join(scratch, 'two.ld');
    writeFileSync(
      script,
      `PHDRS { one PT_LOAD; two PT_LOAD; }
       SECTIONS { .text 0x10000 : { *(.text) } :one .more 0x11000 : { *(.more) } :two }`,
    );
    const source = `.rept 1024; addi a0, a0, 1; .endr; .section .more, "ax"; srli a0, a0, 4; ${EXIT}`;
    expectExit(build(source, ['-T', script]), 64);
  });

  test('the stack holds the arguments, aligned', () => {
    const path = build(`lw a1, 12(sp); li a0, 1; li a2, 4; li a7, 64; ecall
      lw a0, (sp); andi a1, sp, 15; lw a2, 16(sp); or a1, a1, a2; snez a1, a1; add a0, a0, a1; ${EXIT}`);
    for (const run of [execute, qemu]) expect(run(path, ['', 'é!'])).toMatchObject({ stdout: 'é!\0', exitCode: 3 });
    expect(() => execute(path, ['x'.repeat(1 << 20)])).toThrow(InputError);
  });

  test('memory keeps its contents as it grows', () => {
    expectExit(
      build(`li a0, 0; li a7, 214; ecall; mv s0, a0; li a1, 20 << 20; add a0, a0, a1; ecall; mv s1, a0
        mv t0, s0; 1: sw t0, (t0); addi t0, t0, 1024; bltu t0, s1, 1b
        li a0, 1; 2: lw t0, (s0); bne t0, s0, 3f; addi s0, s0, 1024; bltu s0, s1, 2b
        li a0, 42; 3: ${EXIT}`),
      42,
    );
  });

  test.each([0, 1.5, 2041])('a memory limit of %d MiB is refused', (memoryMiB) => {
    expect(() => execute(build(EXIT), [], { memoryMiB })).toThrow(/guest\.memoryMiB.*from 1 to 2040/);
  });

  test('a random program gives the same output, which depends on its input', () => {
    const [source, path] = [join(scratch, 'random.c'), join(scratch, 'random.elf')];
    writeFileSync(source, randomProgram(1));
    buildProgram([source, '-march=rv32imac'], path);
    for (const input of [1, 2]) expect(execute(path, [input])).toMatchObject(qemu(path, [input]));
    expect(execute(path, [1]).stdout).not.toBe(execute(path, [2]).stdout);
  });
});

describe.skipIf(lacks(GCC))('a rewritten program', () => {
  const ADDED = 0x40000;
  const costs = { replaced: 2, criticalPath: 2, levels: 20, rows: 2, origins: [0] };
  const rfuop = { ...costs, graph: graphOf(['add', 'a0', ['shl', 'a1', 2]]) };

  /** Sends `hole` to new code that runs RFUOP 0, then `last`, then returns. */
  function rewrite(last, changes = {}) {
    const elf = elfAt(build(`li a0, 2; li a1, 10; hole: nop; ${EXIT}`));
    const hole = addressOf(elf, 'hole');
    const jump = (from, to) => instruction(Op.Jal, 0, 0, 0, to - from);
    const code = [instruction(Op.Rfuop, 10, 0, 0, 0), last, jump(ADDED + 8, hole + 4)];
    const origins = code.map((_, i) => [ADDED + 4 * i, hole]);
    const image = { format: 1, rfuops: [rfuop], tableAddress: 0, patches: [[hole, 0x13]], origins, entries: [] };
    const path = join(scratch, 'rewritten.elf');
    const bytes = extendElf(elf, {
      patches: [{ address: hole, data: wordsOf([encode(jump(hole, ADDED))]) }],
      segments: [{ name: '.added', address: ADDED, data: wordsOf(code.map(encode)), executable: true }],
      rfuNote: encodeImage({ ...image, ...changes }),
    });
    writeFileSync(path, bytes);
    return { path, hole };
  }
  const NOP = instruction(Op.Addi, 0, 0, 0, 0);

  test('runs its RFUOPs, and can be turned back into the original', () => {
    const { path, hole } = rewrite(NOP);
    const original = new Program(elfAt(path)).original();
    expect(execute(path).exitCode).toBe(42);
    expect(execute(path, [], { program: original })).toMatchObject({ exitCode: 2, instructions: 5 });
    expect(wordAt(original.elf, hole)).toBe(0x13);
  });

  test('faults at the place in the original', () => {
    const { path, hole } = rewrite(instruction(Op.Lw, 10, 10, 0, 0));
    expect(() => execute(path)).toThrow(`at pc ${hex(hole)} in hole: load from unmapped address 0x2a`);
  });

  test.each([
    ['a later format', { format: 3 }, 'upgrade rfusim'],
    ['a graph with a cycle', { rfuops: [{ ...costs, graph: [{ op: 'shl', args: [0], value: 1 }] }] }, 'damaged'],
    ['an unknown operator', { rfuops: [{ ...costs, graph: [{ op: 'mul', args: [], value: 1 }] }] }, 'damaged'],
    ['text for a constant', { rfuops: [{ ...costs, graph: [{ op: 'const', args: [], value: 'x' }] }] }, 'damaged'],
  ])('is refused for %s', (_, changes, cause) => expect(() => execute(rewrite(NOP, changes).path)).toThrow(cause));
});
