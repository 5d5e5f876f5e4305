import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { ESTIMATED, EVERYTHING } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { randomProgram } from '../support/random-c.js';
import { GCC, lacks, QEMU, scratchFolder } from '../support/tools.js';
import { BUILDS, check } from './against-qemu.js';
import { randomAssembly } from './random-assembly.js';
import { randomLoops } from './random-loops.js';

const CLANG = 'clang';
const folder = scratchFolder();
/** RFUSIM_SEEDS=first,count runs a longer search. */
const [FIRST, MORE] = (process.env.RFUSIM_SEEDS ?? '1,0').split(',').map(Number);
const seeds = (count) => Array.from({ length: MORE || count }, (_, i) => FIRST + i);

const SETTINGS = [
  EVERYTHING,
  { ...EVERYTHING, 'rfu.rows': 5, 'compiler.maxInputs': 3 },
  { 'compiler.hotShare': 0, 'rfu.mapping': 'estimate', 'rfu.latencyModel': '1', 'reconfig.memory': 'ideal' },
  { ...EVERYTHING, 'compiler.passes': ['localize'], 'compiler.sharing': 'always' },
  { ...ESTIMATED, 'compiler.passes': ['combine'] },
];
/** With long loads in a small array, a PREFETCH pays on nearly every edge. */
const CRAMPED = { ...ESTIMATED, 'rfu.rows': 8, 'reconfig.memory': 'fixed', 'compiler.tryPrefetches': false };
const PREFETCHING = [
  { ...CRAMPED, 'reconfig.prefetch': 'static', 'reconfig.placement': 'single-context' },
  { ...CRAMPED, 'reconfig.prefetch': 'pap', 'reconfig.placement': 'fixed' },
  { ...CRAMPED, 'reconfig.prefetch': 'static', 'compiler.hotShare': 0.02 },
];

describe.skipIf(lacks(GCC, QEMU, CLANG, 'ld.lld'))('as under QEMU, before and after rewriting', () => {
  test.each(seeds(4).map((seed) => [seed, BUILDS[(5 * seed) % BUILDS.length]]))(
    'C program %i %s',
    async (seed, flags) => {
      const [source, elf] = ['random.c', 'random.elf'].map((name) => join(folder, name));
      writeFileSync(source, randomProgram(seed));
      // Some have no symbols, and some have calls that the linker left as auipc and jalr.
      buildProgram(
        [source, ...flags.split(' '), ...([['-s'], ['-mno-relax', '-mcmodel=medany']][seed % 7] ?? [])],
        elf,
      );
      await check(
        elf,
        [seed % 2 ? EVERYTHING : PREFETCHING[seed % 3], SETTINGS[1 + ((seed % 5) % 4)]],
        [seed],
        [seed + 1000],
      );
    },
  );

  test.each(seeds(8))('byte loops %i', async (seed) => {
    const [source, elf] = ['loops.c', 'loops.elf'].map((name) => join(folder, name));
    writeFileSync(source, randomLoops(seed));
    const march = ['rv32im', 'rv32imac', 'rv32im_zba_zbb_zbs'][seed % 3];
    const flags = [`-march=${march}`, ['-O2', '-O3', '-Os', '-O1'][seed % 4], '-w', '-fno-strict-aliasing'];
    buildProgram([source, ...flags], elf, { compiler: seed % 5 < 2 ? CLANG : GCC });
    const hot = { 'compiler.hotShare': 0.005 };
    const settings = [{ ...ESTIMATED, ...hot, 'rfu.rows': 200 }, ...(seed % 7 < 2 ? [{ ...EVERYTHING, ...hot }] : [])];
    await check(elf, settings, [], [seed]);
  });

  test.each(seeds(10))('assembly program %i', async (seed) => {
    const hasExtensions = seed % 4 > 1;
    const march = `-march=rv32ima${hasExtensions ? 'fd' : ''}${seed % 2 ? 'c' : ''}${hasExtensions ? '_zba_zbb_zbs' : ''}`;
    const flags = [march, ...(seed % 5 === 0 ? ['-s'] : [])];
    await check(
      assemble(folder, 'random', randomAssembly(seed, hasExtensions), flags),
      [...SETTINGS, PREFETCHING[seed % 3]],
      ['a'],
      ['z'],
    );
  });
});
