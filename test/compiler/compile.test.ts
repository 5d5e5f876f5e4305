import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ESTIMATED, EVERYTHING, rewrite, timed } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU } from '../support/tools.js';
import { expressionsOf, folder, loop, rfuopsOf, routine } from './loop.js';

describe.skipIf(lacks(GCC, QEMU))('the compiler', () => {
  test.each([
    ['slli t0, a2, 2; add a0, a1, t0', { inputs: 2, replaced: 2, criticalPath: 2, levels: 20, rows: 2, latency: 3 }],
    ['andi t0, a2, 5; add a0, a1, t0', { inputs: 2, replaced: 2, criticalPath: 2, levels: 19 }],
    ['mul a4, a0, a0; bge a2, a1, 1f; add a0, a3, a4; 1:', { inputs: 5, replaced: 2, criticalPath: 2, levels: 23 }],
  ])("gives Table 1's costs for %s", async (body, costs) => {
    expect(await rfuopsOf(loop(body), ESTIMATED)).toMatchObject([costs]);
  });

  test.each([
    ['a triangle', 'bgez a0, 1f; neg a0, a0; 1:', '', '(a0 < 0) ? (0 - a0) : a0'],
    ['a diamond', 'blt a1, a2, 1f; mv a0, a2; j 2f; 1: mv a0, a1; 2:', '', '(a1 < a2) ? a1 : a2'],
    ['an out-of-line arm', 'bltu a1, a2, far; back:', 'far: xor a0, a0, a3; j back', '(a1 <u a2) ? (a0 ^ a3) : a0'],
    ['a chain', 'bgez a1, 1f; bgez a2, 1f; mv a0, a3; 1:', '', '(a1 < 0) ? ((a2 < 0) ? a3 : a0) : a0'],
    [
      'a nest',
      'bgez a1, 1f; li a0, 1; bgez a2, 2f; li a0, 2; j 2f; 1: li a0, 3; 2:',
      '',
      '(a1 < 0) ? ((a2 < 0) ? 2 : 1) : 3',
    ],
    [
      'an arm with a dead temporary',
      'bgez a1, 1f; srli t0, a2, 1; or a0, a0, t0; 1:',
      '',
      '(a1 < 0) ? (a0 | (a2 >>> 1)) : a0',
    ],
    [
      'a ladder whose rungs each have a copy of the code after the join',
      'bgez a1, 1f; li a0, 1; sw a0, -8(sp); j 3f; 1: bgez a2, 2f; li a0, 2; sw a0, -8(sp); j 3f; 2: sw a0, -8(sp); 3:',
      '',
      '(a1 < 0) ? 1 : ((a2 < 0) ? 2 : a0)',
    ],
    [
      'arms that each end in a copy of the join',
      'bgez a1, 1f; li a0, 1; sw a0, -8(sp); bltz a2, 2f; j 3f; 1: li a0, 2; sw a0, -8(sp); bgez a2, 3f; 2: sw a0, -12(sp); 3:',
      '',
      '(a1 < 0) ? 1 : 2',
    ],
    ['an arm that multiplies', 'bgez a1, 1f; mul t0, a2, a3; add a0, a0, t0; 1:', '', '(a1 < 0) ? (a0 + t0) : a0'],
  ])('localizes %s', async (_, body, after, expression) => {
    expect(await expressionsOf(loop(body, { after }))).toEqual([expression]);
  });

  test.each(['lw a0, 0(zero)', 'sw a0, 0(zero)', 'jalr zero'])('does not speculate %s', async (danger) => {
    const body = `bltz a1, 1f; addi a0, a0, 7; 1: bnez s0, 2f; ${danger}; 2: bltz a2, 3f; xori a0, a0, 9; 3:`;
    expect(await rfuopsOf(loop(body))).toHaveLength(2);
  });

  test('localizes the branches before and after a store in an arm', async () => {
    const arm = 'bgez a2, 1f; neg a2, a2; 1: sw a2, -8(sp); bgez a3, 2f; addi a0, a0, 1; 2:';
    expect(await expressionsOf(loop(`bgez a1, 3f; ${arm} 3:`))).toEqual([
      '(a2 < 0) ? (0 - a2) : a2',
      '(a3 < 0) ? (a0 + 1) : a0',
    ]);
  });

  test('maps the bit-manipulation instructions, but for those that take many rows', async () => {
    const body = 'sh2add t0, a1, a2; min a0, t0, a3; cpop a0, a0; bseti a0, a0, 7; andn a0, a0, a1';
    expect(await expressionsOf(loop(body, { flags: ['-march=rv32im_zba_zbb_zbs'] }))).toEqual([
      'v1 = (a1 << 2) + a2; (v1 < a3) ? v1 : a3',
      '(a0 | 128) & (a1 ^ -1)',
    ]);
  });

  test('orders two results that each overwrite an input of the other', async () => {
    const elf = loop('bge a0, a1, 1f; mv t0, a0; mv a0, a1; mv a1, t0; 1:', { results: ['a0', 'a1'] });
    expect(await rfuopsOf(elf)).toHaveLength(2);
  });

  test('keeps an input that is overwritten before the RFUOP', async () => {
    const elf = loop('xor t0, a1, a2; mul a1, a3, a3; add a0, t0, a1', { results: ['a0', 'a1'] });
    expect(await rfuopsOf(elf)).toMatchObject([{ inputs: 3, replaced: 2 }]);
  });

  test('takes nine inputs, and not ten', async () => {
    const names = 'a0 a1 a2 a3 a4 a5 a6 t1 t2 t3'.split(' ');
    const made = names.slice(4).map((name, i) => `mul ${name}, ${names[i]}, a3`);
    const sum = (n) => loop([...made, ...names.slice(1, n).map((name) => `add a0, a0, ${name}`)].join('\n'));
    expect(await rfuopsOf(sum(9))).toMatchObject([{ inputs: 9, replaced: 8 }]);
    expect(Math.max(...(await rfuopsOf(sum(10))).map(({ inputs }) => inputs))).toBe(9);
  });

  test('gives identical RFUOPs one configuration', async () => {
    const step = 'slli t0, a0, 3; xor a0, a0, t0; mul a0, a0, s2';
    const { accelerated } = await timed(loop(`${step}; ${step}`), EVERYTHING);
    expect(accelerated.rfuops).toMatchObject([{ executions: 400, loads: 1 }]);
  });

  test('keeps a temporary that a caller reads against the ABI', async () => {
    const after = 'helper: xor t1, a1, a2; add a0, t1, a3; ret';
    expect(await rfuopsOf(loop('jal helper', { after, results: ['a0', 't1'] }))).toEqual([]);
    expect(await rfuopsOf(loop('jal helper', { after }))).toHaveLength(1);
  });

  test.each([
    ['a case', '1: add a0, a0, t3; ret', 0],
    ['a case that another falls into', 'li t3, 5; 1: add a0, a0, t3; ret', 0],
    ['a function that a case calls', '1: j other', 0],
    ['no case', '1: mul a0, a0, a0; ret', 1],
  ])('keeps an argument in t3, as clang passes one, if behind a jump table %s reads it', async (_, cases, count) => {
    const pick = routine('pick', `lla t1, 1f; jr t1; ${cases}`);
    const after = `${pick}\n${routine('other', 'add a0, a0, t3; ret')}`;
    expect(await rfuopsOf(loop('xor t3, a1, a2; add a0, t3, a3; jal pick; li t3, 0', { after }))).toHaveLength(count);
  });

  test('leaves dead code and idle branches, whose removal would not be the work of the RFU', async () => {
    const elf = loop('li t0, 1; li t0, 2; bltz a1, 1f; addi a4, a1, 1; 1: slli a5, a2, 2; add a0, a1, a5');
    const { baseline, accelerated } = await timed(elf, EVERYTHING);
    expect(accelerated.predictors.branches.accesses).toBe(baseline.predictors.branches.accesses);
    // One instruction saved each turn, and one jump into the new code.
    expect(accelerated.instructions).toBe(baseline.instructions - 200 + 1);
  });

  test('runs each pass only if asked', async () => {
    const elf = loop('andi t0, a1, 4; beqz t0, 1f; addi a0, a0, 1; 1: mul a0, a0, a0; slli a0, a0, 1; xor a0, a0, a2');
    const under = (passes) => expressionsOf(elf, { ...EVERYTHING, 'compiler.passes': passes });
    expect(await under([])).toEqual([]);
    expect(await under(['localize'])).toEqual(['(t0 == 0) ? a0 : (a0 + 1)']);
    expect(await under(['combine'])).toEqual(['(a0 << 1) ^ a2']);
    expect(await under(['localize', 'combine'])).toEqual(['((a1 & 4) == 0) ? a0 : (a0 + 1)', '(a0 << 1) ^ a2']);
  });

  test('keeps a return address that the program reads', async () => {
    const body = 'jal t1, 1f; 1: jal ra, 2f; 2: add t1, t1, ra; slli t1, t1, 1; add a0, a0, t1';
    expect(await rfuopsOf(loop(body))).toHaveLength(1);
  });

  test('reaches old code with a branch that is too far for its encoding', async () => {
    const after = '.type other, @function; other: sw a0, -8(sp); j back; .size other, . - other';
    const elf = loop('slli t0, a2, 2; add a0, a1, t0; bltz a0, other; back:', { after });
    expect(await rfuopsOf(elf)).toHaveLength(1);
  });

  test.each(['0x1000', '0x80000000'])('finds room beside code at %s', async (address) => {
    const { path, rfuops } = await rewrite(
      loop('slli t0, a2, 2; add a0, a1, t0', { flags: [`-Wl,-Ttext=${address}`] }),
    );
    expect(rfuops).toHaveLength(1);
    expect(execute(path).exitCode).toBe(qemu(loop('slli t0, a2, 2; add a0, a1, t0')).exitCode);
  });

  test('says so when hot code is out of reach, or may be overwritten', async () => {
    const after = '.skip 1100000; .type far, @function; far: slli t0, a2, 2; add a0, a1, t0; ret';
    expect((await rewrite(loop('call far', { after }))).notices).toContainEqual(
      expect.stringMatching(/far gets no RFUOPs.*reach/),
    );
    const writable = await rewrite(loop('fence.i; slli t0, a2, 2; add a0, a1, t0', { flags: ['-Wl,-N'] }));
    expect(writable).toMatchObject({
      rfuops: [],
      notices: expect.arrayContaining([expect.stringMatching(/writes code/)]),
    });
  });

  test('does not share a configuration between RFUOPs of different cost', async () => {
    const elf = loop(
      'slli t0, a0, 3; xor a0, a0, t0; mul a0, a0, s2; mv t1, a0; slli t0, t1, 3; xor a0, t1, t0; li t1, 0',
    );
    expect(await rfuopsOf(elf)).toMatchObject([{ replaced: 2 }, { replaced: 3 }]);
  });

  test('takes no spare register from the function that follows an unreachable end', async () => {
    const after = `${routine('g', 'bge a0, a1, 1f; addi a5, a0, 1; xori a0, a1, 3; mv a1, a5; 1: beqz a1, 2f; mul a0, a0, a1; ret; 2: sw a1, -4(sp)')}
      ${routine('other', 'li a2, 7; mul a0, a0, a2; ret')}
      ${routine('h', 'mul a0, a0, a2; ret')}`;
    expect(await rfuopsOf(loop('mv a2, s0; jal g; jal h', { after }))).toHaveLength(2);
  });

  test.each([
    ['relaxed', 'jal work', ''],
    ['not relaxed', 'call work', ''],
    ['that cannot throw, in a program that can', 'jal work', routine('_Unwind_Resume', 'ret')],
  ])('adds no jump to a call %s', async (_, call, more) => {
    const after = `${routine('work', 'slli t0, a2, 2; add a0, a1, t0; mv s4, ra; jal leaf; mv ra, s4; ret')}\n${routine('leaf', 'ret')}\n${more}`;
    const { baseline, accelerated } = await timed(loop(call, { after }), EVERYTHING);
    expect(accelerated.instructions).toBe(baseline.instructions - 200);
  });

  test('makes a call that can throw from its old address', async () => {
    const thrower = routine('thrower', 'mv a0, ra; lla t1, 1f; jr t1; 1: ret');
    const elf = loop('jal thrower; slli t0, a2, 2; add a0, a0, t0', {
      after: `${thrower}\n${routine('_Unwind_Resume', 'ret')}`,
    });
    expect(await rfuopsOf(elf)).toHaveLength(1);
  });

  test.each(['jal work', 'lla t1, work; jalr t1'])(
    'adds and removes no conflict in the instruction cache after %s',
    async (call) => {
      for (let padding = 0; padding <= 32 << 10; padding += 4 << 10) {
        const after = `.balign 4096; .skip ${padding}\n${routine('other', 'ret')}; .skip 512\n${routine('work', 'slli t0, a2, 2; add a0, a1, t0; ret')}`;
        const { baseline, accelerated } = await timed(loop(`jal other; ${call}`, { after }), EVERYTHING);
        expect(accelerated.rfuops).toHaveLength(1);
        expect(accelerated.caches.l1i.misses).toBe(baseline.caches.l1i.misses);
      }
    },
  );

  test('says so when jumps to the new code cost much', async () => {
    const notices = [];
    const after = routine('work', 'slli t0, a2, 2; add a0, a1, t0; ret');
    await timed(loop('lla t1, work; jalr t1', { after, turns: 5000 }), EVERYTHING, {
      onNotice: (notice) => notices.push(notice),
    });
    expect(notices).toContainEqual(expect.stringMatching(/jumps from the old code to the new/));
  });

  test('may make a loop many times as long', async () => {
    const arm = 'a1 a2 a3 a4 a5 a6 t1 t2 t3 t4 t5 s4 s5 s6 s7'.split(' ').map((name) => `addi ${name}, ${name}, 1`);
    const text = `li s0, 999; j 1f; 1: bnez s0, 2f; ${arm.join(';')}; 2: addi s0, s0, -1; bgtz s0, 1b; li a7, 93; ecall`;
    const { baseline, accelerated } = await timed(assemble(folder, 'grows', text), EVERYTHING);
    expect(accelerated.instructions).toBeGreaterThan(5 * baseline.instructions);
  });

  test('writes the same bytes every time', async () => {
    const elf = loop('bgez a0, 1f; neg a0, a0; 1:', { turns: 200_000 });
    const bytes = async () => readFileSync((await rewrite(elf, { set: {} })).path);
    expect((await bytes()).equals(await bytes())).toBe(true);
  });
});
