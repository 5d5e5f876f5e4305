import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { rewrite, timed } from '../support/api.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';

const folder = scratchFolder();
const ALONE = { 'compiler.passes': [] };
const PRELUDE = `#include <stdio.h>
  #include <stdlib.h>
  typedef unsigned u;
  #define F __attribute__((noinline)) u
  static u state;
  static u draw(void) { state = state * 1664525 + 1013904223; return (int)(state ^ state << 9) >> (state >> 20 & 24); }
`;

function built(source, flags = '-O2') {
  const [path, elf] = ['own.c', 'own.elf'].map((name) => join(folder, name));
  writeFileSync(path, PRELUDE + source);
  buildProgram([path, ...flags.split(' ')], elf);
  return elf;
}

const calling = (calls) => `int main(int argc, char **argv) {
    state = argc;
    for (int n = 0; n < 200; n++) { u a = draw(), b = draw(), c = draw(); ${calls.map((call) => `printf("%x ", (u)${call});`).join(' ')} }
  }`;

const FUNCTIONS = {
  'rfuop_clamp(a, b, c)':
    'F rfuop_clamp(int x, int low, int high) { if (x < low) return low; if (x > high) return high; return x; }',
  'rfuop_reverse(a)':
    'F rfuop_reverse(u x) { u r = 0; for (int i = 0; i < 32; i++) if (x >> i & 1) r |= 1u << (31 - i); return r; }',
  'rfuop_count(a)': 'F rfuop_count(u x) { u n = 0; for (int i = 0; i < 12; i++) n += x >> i & 1; return n; }',
  'rfuop_first(a)': 'F rfuop_first(u x) { for (int i = 0; i < 6; i++) if (x >> i & 1) return i; return -1; }',
  'rfuop_box(a)': `static const unsigned char BOX[16] = {12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2};
    F rfuop_box(u x) { u r = 0; for (int i = 0; i < 32; i += 4) r |= (u)BOX[x >> i & 15] << i; return r; }`,
  'rfuop_clamped((a & 15) - 4)': `const short STEPS[8] = {-1, 7, -300, 2, 4, 6, 8, 99};
    F rfuop_clamped(int i) { if (i < 0) i = 0; if (i > 6) i = 6; return STEPS[i]; }`,
  'rfuop_signed(a)': 'F rfuop_signed(int i) { return STEPS[(i >> 29) + 4]; }',
  'rfuop_letter(a % 16 + 92)': "F rfuop_letter(int c) { return c >= 'a' && c <= 'f' ? STEPS[c - 'a'] : 0; }",
  'rfuop_guarded(a & 15)':
    'F rfuop_guarded(u i) { static const u T[5] = {9, 1, 77, 3, 1 << 30}; return i - 3 < 5 ? T[i - 3] : i; }',
  'rfuop_local(a)':
    'F rfuop_local(u i) { const unsigned char t[4] = {7, 1, 9, 4}; return t[i & 3] + (0x6996 >> (i >> 4 & 15) & 1); }',
  'rfuop_eight(a, b, c, 1, a, 3, b + 1, c >> 3)':
    'F rfuop_eight(u a, u b, u c, u d, u e, u f, u g, u h) { return (a + b ^ c) - (d & e) + (f | g) ^ h; }',
  'rfuop_outer(a, b)': `static F twice(u x) { return 2 * x + 1; } static __attribute__((noipa)) u rfuop_inner(u x) { return ~x >> 1; }
    F rfuop_outer(u x, u y) { return twice(x) * 5 ^ rfuop_inner(y); }`,
  'rfuop_shift(a, b)': 'F rfuop_shift(u x, u n) { return (signed char)x >> (n & 3); }',
};

describe.skipIf(lacks(GCC, QEMU))('a function named rfuop_', () => {
  const source = Object.values(FUNCTIONS).join('\n') + calling(Object.keys(FUNCTIONS));

  test.each(['-O0', '-O2', '-O3 -march=rv32i', '-Os -msave-restore -march=rv32imac', '-O1 -mno-relax -mcmodel=medany'])(
    'is one RFUOP at every call, with what QEMU gives on other input, under %s',
    async (flags) => {
      const elf = built(source, flags);
      const { path } = await rewrite(elf, { set: ALONE });
      expect(execute(path, ['other', 'input'])).toMatchObject(qemu(elf, ['other', 'input']));
      const { baseline, accelerated } = await timed(path, {}, { checkArray: true });
      const calls = accelerated.rfuops.map((rfuop) => [
        rfuop.function.replace(/\..*/, ''),
        rfuop.executions,
        rfuop.handWritten,
      ]);
      expect(calls.sort()).toEqual(
        Object.keys(FUNCTIONS)
          .map((call) => [call.replace(/\(.*/, ''), 200, true])
          .sort(),
      );
      expect(baseline.predictors.returns.accesses - accelerated.predictors.returns.accesses).toBeGreaterThanOrEqual(
        200 * calls.length,
      );
    },
  );

  test('is one too through a pointer and by a tail call, and in a window', async () => {
    const elf = built(`F rfuop_mix(u a, u b) { return (a ^ b) + 7; } u (*volatile pointer)(u, u) = rfuop_mix;
      F tail(u a) { return rfuop_mix(a, 5); } ${calling(['pointer(a, b)', 'tail(c)', 'rfuop_mix(b, c)'])}`);
    expect((await timed(elf, ALONE)).accelerated.rfuops.map(({ executions }) => executions)).toEqual([600]);
    for (let skip = 1000; skip < 1400; skip += 37) {
      const { accelerated } = await timed(elf, ALONE, { skip, measure: 30_000 });
      expect(accelerated.rfuops[0].executions).toBeGreaterThan(0);
    }
    await expect(timed(elf, ALONE, { region: 'rfuop_mix' })).rejects.toThrow('name a function that calls it');
  });

  test('leaves the next function whole if it is one compressed jump', async () => {
    const elf = built(
      `#define G __attribute__((noipa)) u
      G inner(u a) { return a ^ a >> 2; } G rfuop_jump(u a) { return inner(a); } G next(u a) { return 3 * a + 1; }
      ${calling(['rfuop_jump(a)', 'next(b)'])}`,
      '-O2 -march=rv32imac',
    );
    expect(execute((await rewrite(elf, { set: ALONE })).path, [])).toMatchObject(qemu(elf, []));
  });

  test('is refused if its index has no bound, since the table could be its neighbour', async () => {
    const elf = built(`const char A[16] = {1}, B[16] = {2}, C[16] = {3}; F rfuop_f(int i) { return B[i + 16]; }
      ${calling(['(rfuop_f((a & 15) - 16) + A[b & 15] + C[c & 15])'])}`);
    await expect(rewrite(elf, { set: ALONE })).rejects.toThrow('has an index that may pass');
  });

  test.each([
    ['G long long outer(u a, u b) { return rfuop_f(b, a); }', '(outer(a, b) >> 32)'],
    ['G long long outer(u a, u b) { long long r = rfuop_f(a, b); state++; return r; }', '(outer(a, b) >> 33)'],
    ['G u high(long long x) { return x >> 32; }', 'high(rfuop_f(a, b))'],
    ['long long (*volatile pointer)(u, u) = rfuop_f;', '(pointer(a, b) >> 32)'],
    ['G u high(long long x) { return x >> 32; } u (*volatile pointer)(long long) = high;', 'pointer(rfuop_f(a, b))'],
    [
      'G u high(u a, u b) { static void *to[] = {&&x, &&y}; long long r = rfuop_f(a, b); goto *to[state & 1]; x: return r >> 33; y: return r; }',
      'high(a, b)',
    ],
    [
      'G long long outer(u a, u b) { static void *to[] = {&&x, &&y}; goto *to[state & 1]; x: return rfuop_f(a, b); y: return 5; }',
      '(outer(a, b) >> 32)',
    ],
  ])('is refused if a second word of its result is taken by way of %s', async (definition, call) => {
    const elf = built(`#define G __attribute__((noipa))
      G long long rfuop_f(u a, u b) { return (long long)a + b; } ${definition} ${calling([call])}`);
    await expect(rewrite(elf, { set: ALONE })).rejects.toThrow('more than one word');
  });

  test('may index far outside a table on a path that no input takes', async () => {
    const elf = built(`const u BIG[2] = {1 << 28, 3 << 28}, T[8] = {1, 2, 3};
      F rfuop_f(u a) { u i = BIG[a & 1]; return i < 8 ? T[i] : a; } ${calling(['rfuop_f(a)'])}`);
    expect(execute((await rewrite(elf, { set: ALONE })).path)).toMatchObject(qemu(elf));
  });

  test('may leave scratch in a1 for a variadic function to save', async () => {
    const elf = built(`F rfuop_f(u a, u b) { return a ^ (b + 3); }
      int main(int argc, char **argv) { state = rfuop_f(argc, argc); printf("%%"); return state != 5; }`);
    expect((await rewrite(elf, { set: ALONE })).rfuops).toHaveLength(1);
  });

  test('gets a notice if it was inlined', async () => {
    const { notices } = await rewrite(
      built(
        `u rfuop_small(u a) { return a + 1; } void *volatile kept = rfuop_small; ${calling(['(rfuop_small(a) + !kept)'])}`,
      ),
      { set: ALONE },
    );
    expect(notices.join()).toContain('rfuop_small was never called; if it was inlined');
  });

  test.each([
    ['u n = 0; while (a) a &= a - 1, n += b; return n;', 'has a loop whose count depends on its arguments'],
    ['return a / (b | 1);', 'divides a variable'],
    ['return a * b;', 'multiplies two variables'],
    ['static volatile u big[9]; return big[2] + a;', 'reads a variable'],
    ['state = a; return b;', 'writes to memory'],
    ['return a ? 0 : *(u *)(b | 1 << 16);', 'reads memory through a pointer'],
    ['return a + *(u *)0x400000;', 'reads memory through a pointer'],
    ['return ((u *)0x400000)[a & 7];', 'reads memory through a pointer'],
    [
      'static const char T[2] = {1, 2}; for (int i = 0; i < 40; i++) a += b, b += a; return T[a];',
      'has an index that may pass',
    ],
    ['static const char T[5000] = {1, 2}; return T[a & 4095];', 'has an index that may pass 1024 entries'],
    ['static const char T[2][16] = {{1, 2}, {3, 4}}; return b == 7 ? T[1][a] : 0;', 'has an index that may pass'],
    [
      'volatile u t[2] = {a, b}; __asm__("lw %0, 1(%1)" : "=r"(a) : "r"(t) : "memory"); return a;',
      'makes a misaligned load',
    ],
    ['for (int i = 0; i < 40; i++) a = (a + b) ^ a >> 1; return a;', 'does not route within 32 rows'],
    ['__asm__ volatile("fence"); return a;', 'has a fence instruction'],
  ])('is an error that says why, for { %s }', async (body, cause) => {
    const elf = built(
      `__attribute__((noipa)) u rfuop_f(u a, u b) { ${body} } ${calling(['(argc > 1 ? rfuop_f(a | 1, b) : 0)'])}`,
    );
    await expect(rewrite(elf, { set: ALONE })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(`rfuop_f cannot be an RFUOP: it ${cause}`),
    });
  });

  test.each([
    [
      '__attribute__((noipa)) u rfuop_f(u a, u b, u c, u d, u e, u f, u g, u h, u i) { return a + i; }',
      'rfuop_f(a, 0, 0, 0, 0, 0, 0, 0, b)',
      'more than eight',
    ],
    [
      '__attribute__((noipa)) long long rfuop_f(u a) { return (long long)a << 9; }',
      '(rfuop_f(a) >> 20)',
      'more than one word',
    ],
  ])('%s is refused', async (definition, call, cause) => {
    await expect(rewrite(built(definition + calling([call])), { set: ALONE })).rejects.toThrow(cause);
  });
});
