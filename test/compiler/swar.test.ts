import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { rewrite, timed } from '../support/api.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';
import { loop as assemblyLoop } from './loop.js';

const folder = scratchFolder();
const ALL = { 'compiler.selection': 'all', 'compiler.hotShare': 0.01 };

/**
 * With no argument it calls the loop on long, aligned buffers. With one, on every alignment of each buffer, every count up
 * to 13, and every distance up to 9 bytes either way.
 */
function program(types, loop) {
  const [source, elf] = ['loop.c', 'loop.elf'].map((name) => join(folder, name));
  writeFileSync(
    source,
    `#include <stdint.h>
    #include <stdio.h>
    static _Alignas(4) uint8_t arena[512];
    static uint32_t state = 1, hash;
    __attribute__((noipa)) int kernel(${types[0]} *out, const ${types[1]} *a, const ${types[1]} *b, int n, int k) {
      int s = 0; ${loop} return s;
    }
    static void call(int out, int a, int b, int n) {
      for (int i = 0; i < 128; i++) ((uint32_t *)arena)[i] = state = state * 1664525 + (state >> 9) + 1;
      hash += kernel((void *)(arena + out), (void *)(arena + a), (void *)(arena + b), n, state >> 24);
      for (int i = 0; i < 128; i++) hash = hash * 1000003 + (hash >> 15) + ((uint32_t *)arena)[i];
    }
    int main(int argc, char **argv) {
      call(16, 176, 336, 72);
      for (int n = 0; argc > 1 && n <= 13; n++) {
        for (int skews = 0; skews < 64; skews++) call(16 + skews % 4, 176 + skews / 4 % 4, 336 + skews / 16, n);
        for (int gap = -9; gap <= 9; gap++)
          for (int skew = 0; skew < 4; skew++) call(176 + skew + gap, 176 + skew, 336 + skew, n), call(336 + gap, 176, 336, n);
        printf("%lx ", (unsigned long)hash);
      }
    }`,
  );
  buildProgram([source, '-fno-strict-aliasing'], elf);
  return elf;
}

async function kernelOf(elf) {
  const { path, regions } = await rewrite(elf, { set: ALL, explain: true });
  return { path, ...regions.find((region) => region.function === 'kernel') };
}

const BYTES = ['uint8_t', 'uint8_t'];
const each = (body) => `for (int i = 0; i < n; i++) { ${body} }`;

describe.skipIf(lacks(GCC, QEMU))('swar', () => {
  test.each([
    ['a clamped sum', BYTES, each('int v = a[i] + b[i]; if (v > 255) v = 255; out[i] = v;'), 4],
    ['a threshold', BYTES, each('int x = a[i], y = b[i]; out[i] = x < k ? y + x : (x ^ y) >> 1;'), 4],
    ['a store on some paths', BYTES, each('int x = out[i], y = a[i]; if (x > y) out[i] = y;'), 4],
    ['neighbours', BYTES, each('out[i] = (a[i - 1] + a[i + 1] + b[i]) >> 2;'), 4],
    ['an update in place', BYTES, each('out[i] ^= a[i] - 3;'), 4],
    ['a sum of differences', BYTES, each('int v = a[i] - b[i]; s += v < 0 ? -v : v;'), 4],
    ['signed half-words', ['int16_t', 'int16_t'], each('out[i] = a[i] > b[i] ? a[i] : b[i];'), 2],
    ['half-words into bytes', ['uint8_t', 'int16_t'], each('out[i] = a[i] < 0 ? 0 : a[i] >> 7;'), 4],
    ['bytes into half-words', ['uint16_t', 'uint8_t'], each('out[i] = a[i] + b[i];'), 4],
    ['a loop with no register to spare', BYTES, each('if (a[i] == k) s++;'), 4],
    ['a count that falls', BYTES, 'while (n-- > 0) *out++ = *a++ + *b++;', 4],
  ])('packs %s, and stays right on buffers that the profile never saw', async (_, types, loop, lanes) => {
    const elf = program(types, loop);
    const region = await kernelOf(elf);
    expect(region.lanes).toBe(lanes);
    expect(execute(region.path, ['all'])).toMatchObject(qemu(elf, ['all']));
  });

  test('stores nothing to a read-only buffer that the original only reads', async () => {
    const loop = `static const _Alignas(4) uint8_t zeros[80]; if (n < 14) out = (uint8_t *)zeros;
      asm("" : "+r"(out)); ${each('if (out[i] > 99) out[i] = 99;')}`;
    const elf = program(BYTES, loop);
    const region = await kernelOf(elf);
    expect(region.lanes).toBe(4);
    expect(execute(region.path, ['all'])).toMatchObject(qemu(elf, ['all']));
  });

  test.each([
    [each('if (a[i] > k) out[i] = b[i] + 1;'), /on only some of its paths/],
    [each('out[i] = a[2 * i] + 1;'), /does not step through/],
    [each('out[i] = a[i & 31] + 1;'), /does not step through/],
    ['while (n-- > 0) out[n] = a[n] + 1;', /steps backward/],
    [each('int x = a[i]; volatile short *p = (short *)out + i; p[0] = x + 1; p[2] = x ^ k;'), /stores twice/],
    [each('out[i] = a[i] * b[i];'), /runs mul/],
    [each('out[i] = s = (s + a[i]) >> 1;'), /a result of the one before/],
    [each('out[i] = b[a[i] & 63];'), /depends on its data/],
    [each('out[i] = a[i];'), /computes nothing/],
    ['for (int i = 0; a[i] != 7; i++) s += a[i] ^ k;', /turn/],
  ])('says why it leaves %s', async (loop, reason) => {
    const { lanes, refusals } = await kernelOf(program(BYTES, loop));
    expect(lanes).toBeUndefined();
    expect(refusals.find(({ candidate }) => candidate === 'loop').reason).toMatch(reason);
  });

  test.each([
    ['a sum', 'xori t0, t0, 9; add a0, a0, t0', { replaced: 8, criticalPath: 2 + 3 }],
    ['a hash', 'xor a0, a0, t0; slli t0, a0, 1; add a0, a0, t0', { replaced: 12, criticalPath: 4 * 3 }],
    ['a count', 'bne t0, a1, 2f; addi a0, a0, 1; 2:', { replaced: 8, criticalPath: 4 * 2 }],
  ])('gives %s the longest chain through all its lanes', async (_, turn, costs) => {
    const body = `addi a4, sp, -256; addi a5, a4, 128; 1: lbu t0, 0(a4); ${turn}; addi a4, a4, 1; bne a4, a5, 1b`;
    const set = { ...ALL, 'compiler.passes': ['swar'], 'rfu.mapping': 'estimate' };
    expect((await rewrite(assemblyLoop(body, { turns: 5 }), { set })).rfuops).toMatchObject([costs]);
  });

  test.each([
    ['sums that feed each other', 'add a0, a0, a1; add a1, a1, a0;'.repeat(40), /a result of the one before/],
    ['tests that share their arms', `${'bltz a0, 2f; bltz a1, 3f; 2:'.repeat(23)} 3:`, /too long/],
  ])('does not follow every path through %s', async (_, turn, reason) => {
    const elf = assemblyLoop(`li a4, 50; 1: ${turn}; addi a4, a4, -1; bnez a4, 1b`, { turns: 2 });
    const { regions } = await rewrite(elf, { set: { ...ALL, 'compiler.passes': ['swar'] }, explain: true });
    expect(regions[0].refusals.find(({ candidate }) => candidate === 'loop').reason).toMatch(reason);
  });
});

test.each(['reconstruct', 'restore'])('swar at least halves the instructions of %s', async (name) => {
  const { accelerated, baseline } = await timed(name, { 'compiler.selection': 'all', 'compiler.passes': ['swar'] });
  expect(accelerated.instructions / baseline.instructions).toBeLessThan(0.5);
});
