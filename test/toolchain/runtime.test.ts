import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildProgram } from '#src/toolchain/cc.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder, spawn } from '../support/tools.js';

const folder = scratchFolder();
const elf = join(folder, 'program.elf');
const program = (name) => join(ROOT, 'test/toolchain/programs', name);

function run(source, options = {}) {
  const headers = ['assert.h', 'stdio.h', 'stdlib.h', 'sys/time.h', 'time.h'].map((name) => `#include <${name}>\n`);
  writeFileSync(join(folder, 'program.c'), headers.join('') + source);
  buildProgram([join(folder, 'program.c')], elf);
  return spawn(QEMU, [elf], options);
}

describe.skipIf(lacks(GCC, QEMU))('the runtime under QEMU', () => {
  it.each([
    '-march=rv32i -O0',
    '-march=rv32im -O3',
    '-march=rv32imac -Os -msave-restore',
    '-march=rv32imc -lm',
    '-march=rv32im_zicsr -flto',
  ])('starts, computes and ends with %s', (flags) => {
    buildProgram([program('tour.c'), ...flags.split(' ')], elf);
    const result = spawn(QEMU, ['-E', 'GREETING=hello', elf, 'one', 'two words']);
    expect(result.stdout.split('\n')).toEqual([
      'constructor 1',
      'constructor 2',
      '3 one two words hello',
      '1.4142 0.001 4285714285',
      '42 0 0 1',
      'heap 1',
      'atexit',
      'destructor',
    ]);
    expect(result).toMatchObject({ status: 7, stderr: 'no newline 3' });
  });

  it('reads, writes and seeks in files, and flushes those left open', () => {
    const cwd = join(folder, 'files');
    mkdirSync(cwd);
    buildProgram([program('files.c')], elf);
    expect(spawn(QEMU, [elf], { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(join(cwd, 'left-open'), 'utf8')).toBe('flushed at exit');
  });

  it('mixes scanf, getchar, fgets and fread on standard input', () => {
    const tail = Buffer.from(Array.from({ length: 30_000 }, (_, i) => (i * 31) % 256));
    const result = run(
      `int main(void) {
         static char block[5000];
         int count; double ratio; char line[20]; size_t got;
         scanf("%d %lf", &count, &ratio);
         int separator = getchar();
         printf("%d %.2f %c %s", count, ratio, separator, fgets(line, sizeof line, stdin));
         while ((got = fread(block, 1, sizeof block, stdin)) > 0) fwrite(block, 1, got, stdout);
         return !feof(stdin);
       }`,
      { input: Buffer.concat([Buffer.from('12 2.5;a line\n'), tail]) },
    );
    expect(result.status).toBe(0);
    expect(result.bytes.equals(Buffer.concat([Buffer.from('12 2.50 ; a line\n'), tail]))).toBe(true);
  });

  it('writes many lines of standard output in one system call', () => {
    run('int main(void) { for (int i = 0; i < 100; i++) printf("%d\\n", i); }');
    expect(spawn(QEMU, ['-strace', elf]).stderr.match(/\bwrite\(/g)).toHaveLength(1);
  });

  it('reports a failed assertion, keeps earlier output and exits with 134', () => {
    const result = run('int main(int argc, char **argv) { puts("before"); assert(argc == 9); }');
    expect(result).toMatchObject({ status: 134, stdout: 'before\n' });
    expect(result.stderr).toMatch(/argc == 9.*"program\.c"/);
  });

  it('tells the time', () => {
    const result = run(`int main(void) {
      struct timeval day; struct timespec before, after;
      clock_gettime(CLOCK_MONOTONIC, &before);
      for (clock_t start = clock(); clock() - start < CLOCKS_PER_SEC / 50;) {}
      clock_gettime(CLOCK_MONOTONIC, &after);
      gettimeofday(&day, NULL);
      long long waited = (after.tv_sec - before.tv_sec) * 1000 + (after.tv_nsec - before.tv_nsec) / 1000000;
      printf("%lld %lld %lld", (long long)time(NULL), (long long)day.tv_sec, waited);
    }`);
    const [time, day, waitedMs] = result.stdout.split(' ').map(Number);
    expect(Math.abs(time - Date.now() / 1000)).toBeLessThan(60);
    expect(Math.abs(day - time)).toBeLessThan(60);
    expect(waitedMs).toBeGreaterThanOrEqual(19);
  });

  it('lets a program use the names of POSIX functions for its own', () => {
    const result = run(
      'int write(int n) { return 2 * n; } int open = 4; int main(void) { printf("%d", write(open)); }',
    );
    expect(result).toMatchObject({ status: 0, stdout: '8' });
  });
});
