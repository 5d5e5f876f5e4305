import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { EVERYTHING, rewrite } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { execute, qemu } from '../support/execute.js';
import { randomProgram } from '../support/random-c.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder } from '../support/tools.js';
import { randomAssembly } from './random-assembly.js';
import index from '../../bench/workloads/index.json';

const folder = scratchFolder();
/** RFUSIM_SEEDS=first,count runs a longer search. */
const [FIRST, MORE] = (process.env.RFUSIM_SEEDS ?? '1,0').split(',').map(Number);
const seeds = (count) => Array.from({ length: MORE || count }, (_, i) => FIRST + i);

const BUILDS = ['rv32i', 'rv32im', 'rv32imac'].flatMap((march) =>
  ['-O0', '-O2', '-O3', '-Os -msave-restore'].map((level) => `-march=${march} ${level}`),
);
const SETTINGS = [
  EVERYTHING,
  { ...EVERYTHING, 'rfu.rows': 5, 'compiler.maxInputs': 3 },
  { 'compiler.hotShare': 0, 'rfu.latencyModel': '1', 'reconfig.memory': 'ideal' },
  { ...EVERYTHING, 'compiler.passes': ['localize'] },
  { ...EVERYTHING, 'compiler.passes': ['combine'] },
];

/** The original and each rewritten version, on an input that was not profiled, against QEMU on the original. */
async function check(elf, settings, profiled, other) {
  const options = { encoding: 'latin1' };
  const expected = qemu(elf, other, options);
  expect(expected.stdout).not.toBe('');
  const original = execute(elf, other, options);
  expect(original).toMatchObject(expected);
  let rfuops = 0;
  for (const set of settings) {
    const rewritten = await rewrite(elf, { set, args: profiled });
    expect(execute(rewritten.path, other, options), JSON.stringify(set)).toMatchObject(expected);
    for (const { inputs, rows } of rewritten.rfuops) {
      expect(inputs).toBeLessThanOrEqual(set['compiler.maxInputs'] ?? 9);
      expect(rows).toBeLessThanOrEqual(set['rfu.rows'] ?? 32);
    }
    rfuops += rewritten.rfuops.length;
  }
  expect(rfuops).toBeGreaterThan(0);
}

describe.skipIf(lacks(GCC, QEMU))('as under QEMU, before and after rewriting', () => {
  const workloads = Object.keys(index.workloads).flatMap((name) => BUILDS.map((flags) => [name, flags]));
  test.each(workloads)('%s %s', async (name, flags) => {
    const elf = join(folder, 'workload.elf');
    buildProgram([join(ROOT, 'bench/workloads', `${name}.c`), ...flags.split(' ')], elf);
    await check(elf, [EVERYTHING], [1], [2]);
  });

  test.each(seeds(36).map((seed) => [seed, BUILDS[seed % BUILDS.length]]))('C program %i %s', async (seed, flags) => {
    const [source, elf] = ['random.c', 'random.elf'].map((name) => join(folder, name));
    writeFileSync(source, randomProgram(seed));
    // Some have no symbols, and some have calls that the linker left as auipc and jalr.
    buildProgram([source, ...flags.split(' '), ...([['-s'], ['-mno-relax', '-mcmodel=medany']][seed % 7] ?? [])], elf);
    await check(elf, [EVERYTHING, SETTINGS[1 + ((seed % 5) % 4)]], [seed], [seed + 1000]);
  });

  test.each(seeds(120))('assembly program %i', async (seed) => {
    const flags = [...(seed % 2 ? ['-march=rv32imac'] : []), ...(seed % 5 === 0 ? ['-s'] : [])];
    await check(assemble(folder, 'random', randomAssembly(seed), flags), SETTINGS, ['a'], ['z']);
  });
});
