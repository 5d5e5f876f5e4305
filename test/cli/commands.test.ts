import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { assemble } from '../support/assemble.js';
import { GCC, lacks, rfusim, ROOT, scratchFolder } from '../support/tools.js';
import index from '../../bench/workloads/index.json';

const cwd = scratchFolder();
const cli = (line, options) => rfusim(line.split(' '), { cwd, ...options });
const write = (name, data) => writeFileSync(join(cwd, name), data);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const CRC = join(ROOT, 'bench/workloads/crc32.elf');

function json(line, options) {
  const { status, stdout, stderr } = cli(line.replace(/( -- |$)/, ' --json$1'), options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function expectError(line, status, message, options) {
  const result = cli(line, options);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(2);
}

describe('run', () => {
  test('reports both machines, and its parts add up', () => {
    const { format, config, baseline, accelerated, speedup } = json('run phases --set compiler.selection=all');
    expect([format, config.rfu.rows, speedup]).toEqual([1, 32, baseline.cycles / accelerated.cycles]);
    const stdoutSha256 = createHash('sha256').update(index.workloads.phases.stdout).digest('hex');
    for (const timing of [baseline, accelerated]) {
      expect(timing).toMatchObject({ exitCode: 0, stdoutSha256, cycles: sum(Object.values(timing.cycleStack)) });
    }
    const { rfuops, configStallCycles, cycleStack, loads } = accelerated;
    expect(sum(rfuops.map(({ rows }) => rows))).toBeGreaterThan(32);
    expect(loads).toBeGreaterThan(rfuops.length);
    expect(configStallCycles).toBeGreaterThan(0);
    expect([cycleStack.configuration, sum(rfuops.map(({ stallCycles }) => stallCycles))]).toEqual([
      configStallCycles,
      configStallCycles,
    ]);
  });

  test('prints the comparison and what the program printed', () => {
    const { stdout, stderr } = cli('run crc32');
    expect(stdout).toMatch(/^crc32: speed-up \d\.\d\d×\n[^]*Cycle stack[^]*Expression/);
    expect([stdout.endsWith(index.workloads.crc32.stdout), stderr]).toEqual([true, '']);
  });

  test('gives the same result from a rewritten file, and the same baseline alone or with no passes', () => {
    copyFileSync(CRC, join(cwd, 'crc.elf'));
    const { baseline, accelerated } = json('run crc.elf');
    expect(accelerated.rfuops).toMatchObject(json('compile crc.elf -o crc.rfu').rfuops);
    expect(json('run crc.rfu')).toMatchObject({ baseline, accelerated });
    expect(cli('exec crc.rfu').stdout).toBe(index.workloads.crc32.stdout);
    const alone = json('run crc.rfu --no-rfu');
    expect([alone.baseline, alone.accelerated]).toEqual([baseline, undefined]);
    expect(json('run crc.elf --set compiler.passes=[]')).toMatchObject({
      speedup: 1,
      accelerated: { ...baseline, rfuops: [] },
    });
    json('compile sha256 -o sha.rfu --set compiler.selection=all --set rfu.mapping=estimate');
    expectError('run sha.rfu --set rfu.rows=1', 2, /takes \d+ rows, but rfu.rows is 1/);
    expectError('compile crc.rfu -o again', 2, /has RFUOPs already/);
    expectError('compile crc.elf -o ./crc.elf', 2, /would replace the input/);
  });

  test('names the keys that have no effect', () => {
    expect(cli('run crc32 --no-rfu --set rfu.rows=8').stderr).toBe('rfusim: rfu.rows has no effect with --no-rfu\n');
    expect(cli('run crc32 --set reconfig.fixedCycles=5').stderr).toMatch(
      /fixedCycles has no effect with reconfig.memory=chimaera/,
    );
  });
});

describe.skipIf(lacks(GCC))('a guest', () => {
  test('reads its input once, sees one clock, and writes its files once', () => {
    write(
      'copy.c',
      `#include <stdio.h>
       #include <time.h>
       int main(int argc, char **argv) {
         FILE *log = fopen(argv[1], "a");
         unsigned h = 0;
         for (int c; (c = getchar()) != EOF;) for (int i = 0; i < 999; i++) h = (h << 5 ^ h >> 3) + c;
         fprintf(log, "%u\\n", h);
         printf("%ld\\n", (long)clock());
         fputs("note\\n", stderr);
         return 7;
       }`,
    );
    const flags = '--set compiler.selection=all --stdout out.txt --out-dir saved';
    const { status, stdout, stderr } = cli(`run copy.c --json ${flags} -- log.txt`, { input: 'some text' });
    expect([status, stderr]).toEqual([0, 'note\nrfusim: the program exited with status 7\n']);
    const { baseline, accelerated } = JSON.parse(stdout);
    expect(accelerated.instructions).toBeLessThan(baseline.instructions);
    expect(readFileSync(join(cwd, 'saved/log.txt'), 'utf8')).toMatch(/^\d+\n$/);

    expect(cli('cc copy.c -o copy.elf').status).toBe(0);
    const plain = cli('exec copy.elf -- log.txt', { input: 'some text' });
    expect(plain).toMatchObject({ status: 7, stdout: readFileSync(join(cwd, 'out.txt'), 'utf8') });
    expect([plain.stderr, existsSync(join(cwd, 'log.txt'))]).toEqual([
      expect.stringMatching(/wrote log.txt; give --out-dir/),
      false,
    ]);
  });

  test('whose output differs with RFUOPs gets no speed-up', () => {
    const sumsItsCode = `li s0, 99; j 1f; 1: slli t0, s0, 2; add a1, a1, t0; addi s0, s0, -1; bnez s0, 1b
      lla t0, 1b; lbu a0, 0(t0); li a7, 93; ecall`;
    assemble(cwd, 'mirror', sumsItsCode);
    write('kept.txt', 'old');
    const { status, stdout, stderr } = cli('run mirror.elf --set compiler.selection=all --stdout kept.txt');
    expect([status, stdout, readFileSync(join(cwd, 'kept.txt'), 'utf8')]).toEqual([1, '', 'old']);
    expect(stderr).toMatch(/the exit code differs, so there is no speed-up/);
  });

  test.each([
    ['lw a0, 16(zero)', /at pc 0x\w+ in _start: load from unmapped address 0x10/],
    ['.word 0x04007053', /floating-point.*-march=rv32imac/],
    ['li a7, 220; ecall', /system call.*220/],
  ])('that faults on %s gives status 3', (text, message) => {
    assemble(cwd, 'fault', text);
    for (const command of ['run', 'exec']) expectError(`${command} fault.elf`, 3, message);
  });
});

describe('bad input', () => {
  test.each([
    ['run crc23', /did you mean crc32/],
    ['complie crc32', /did you mean compile/],
    ['run', /not enough/],
    ['run missing.elf', /missing.elf: cannot read/],
    ['run crc32 --sett a=1', /unknown argument: sett/],
    ['run crc32 extra', /unknown argument: extra/],
    ['run crc32 --set rfu.row=8', /did you mean rfu.rows/],
    ['run crc32 --set core.width=0', /core.width is 0, but must be/],
    ['run crc32 --config isca2000', /no preset isca2000/],
    ['run crc32 --config chimaera --config chimaera', /given twice/],
    ['run crc32 --max-instructions lots', /must be a count/],
    ['run crc32 --max-instructions 0', /from 1/],
    ['run crc32 --stdin missing', /missing: cannot read/],
    ['run crc32 --stdout no/such/file', /cannot write/],
    ['run crc32 --dir missing', /missing/],
    ['compile crc32', /give -o OUT/],
    ['cc a.c', /give -o OUT/],
    ['list -- a', /runs no program/],
  ])('%s', (line, message) => expectError(line, 2, message));

  test('a truncated or foreign ELF', () => {
    write('cut.elf', readFileSync(CRC).subarray(0, 300));
    expectError('run cut.elf', 2, /cut.elf: .*(truncated|cut short)/);
    expectError(`run ${process.execPath}`, 2, /x86|64-bit|AArch64/);
  });

  test('no toolchain', () => {
    write('empty.c', 'int main(void) { return 0; }');
    expectError('run empty.c', 2, /gcc-riscv64-unknown-elf/, { env: { PATH: cwd } });
  });

  test('a run too long to count exactly gives status 3', () => {
    const flags = ['compiler.selection=all', 'rfu.rows=8', 'reconfig.memory=fixed', 'reconfig.fixedCycles=1e12'];
    expectError(`run phases --config isca2000-4way --set ${flags.join(' --set ')}`, 3, /near 2\^53 cycles/);
  });

  test('a limit gives status 3', () => expectError('run crc32 --max-instructions 5k', 3, /limit of 5000/));
});

test('config prints what can be read back, and a schema', () => {
  write('mine.yaml', cli('config --config isca2000-8way --set rfu.latencyModel=2').stdout);
  const { config } = json('config --config mine.yaml');
  expect(config).toMatchObject({ core: { width: 8, window: 256 }, rfu: { latencyModel: '2' } });
  expect(parse(readFileSync(join(cwd, 'mine.yaml'), 'utf8'))).toEqual(config);
  expect(json('config --schema').properties.rfu.properties.rows).toMatchObject({ default: 32, minimum: 1 });
});

test('list names presets, workloads and plug-ins', () => {
  const { presets, workloads, plugins } = json('list');
  expect(presets.map(({ name }) => name)).toEqual(['chimaera', 'isca2000-4way', 'isca2000-8way', 'in-order']);
  expect(workloads.map(({ name }) => name)).toEqual(Object.keys(index.workloads));
  expect(plugins['rfu.latencyModel']).toHaveLength(11);
});

test('help and the version', () => {
  expect(cli('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('rfusim run <program>') });
  expect(cli('run --help').stdout).toContain('--no-rfu');
  expect(cli('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});
