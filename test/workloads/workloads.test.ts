import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder } from '../support/tools.js';
import { checksumOf, generator, MODELS, picture } from './models.js';

const FOLDER = join(ROOT, 'bench/workloads');
const { workloads } = JSON.parse(readFileSync(join(FOLDER, 'index.json'), 'utf8'));
const names = Object.keys(workloads);
const elfOf = (name) => join(FOLDER, `${name}.elf`);
const scratch = scratchFolder();

test.each(['.c', '.elf'])('the index lists exactly the %s files', (extension) => {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith(extension));
  expect(files.sort()).toEqual(names.map((name) => name + extension).sort());
});

test.each(names)('the committed %s prints what the index says', (name) => {
  expect(execute(elfOf(name))).toMatchObject({ stdout: workloads[name].stdout, stderr: '', exitCode: 0 });
});

test.each(Object.keys(MODELS))('%s gives the answer of an independent model, on two seeds', (name) => {
  expect(workloads[name].stdout).toBe(MODELS[name](generator(1)));
  expect(execute(elfOf(name), [2024]).stdout).toBe(MODELS[name](generator(2024)));
});

test.skipIf(lacks(GCC))('dct gives the levels of a floating-point transform, but for near ties', () => {
  const [source, elf] = [join(scratch, 'levels.c'), join(scratch, 'levels.elf')];
  writeFileSync(
    source,
    `#define main workload
     #include "dct.c"
     #undef main
     int main(void) { workload(0, 0); fwrite(levels, 1, sizeof levels, stderr); return 0; }`,
  );
  buildProgram([source, `-I${FOLDER}`], elf);
  const bytes = Buffer.from(execute(elf, [], { encoding: 'latin1' }).stderr, 'latin1');
  const levels = Array.from({ length: bytes.length / 2 }, (_, i) => bytes.readInt16LE(2 * i));
  expect(levels).toHaveLength(2048 * 64);
  expect(workloads.dct.stdout).toContain(checksumOf(levels).toString(16));

  const image = picture(generator(1), 136, 136);
  const eight = [0, 1, 2, 3, 4, 5, 6, 7];
  const basis = eight.map((k) => eight.map((x) => Math.cos(((2 * x + 1) * k * Math.PI) / 16) / Math.sqrt(k ? 4 : 8)));
  const errors = levels.map((level, i) => {
    const [u, v, column, row, pass] = [i & 7, (i >> 3) & 7, (i >> 6) & 15, (i >> 10) & 15, i >> 14];
    let coefficient = 0;
    for (const y of eight)
      for (const x of eight)
        coefficient += (image[8 * row + pass + y][8 * column + pass + x] - 128) * basis[u][x] * basis[v][y];
    return Math.abs(level - coefficient / (6 + 2 * (u + v)));
  });
  expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.7);
  expect(errors.filter((error) => error > 0.501).length / errors.length).toBeLessThan(0.01);
});

describe.skipIf(lacks(QEMU))('under QEMU', () => {
  test.each(names)('%s gives the same on another seed and scale', (name) => {
    const reference = qemu(elfOf(name), [7, 2]);
    expect(reference.stdout).not.toBe(workloads[name].stdout);
    expect(execute(elfOf(name), [7, 2])).toMatchObject(reference);
  });

  test.skipIf(lacks(GCC)).each(names)('the source of %s builds cleanly and agrees with its committed ELF', (name) => {
    const fresh = join(scratch, `${name}.elf`);
    buildProgram([join(FOLDER, `${name}.c`), ...(workloads[name].flags ?? []), '-Wall', '-Wextra', '-Werror'], fresh);
    for (const elf of [fresh, elfOf(name)]) expect(qemu(elf).stdout).toBe(workloads[name].stdout);
  });
});
