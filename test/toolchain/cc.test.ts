import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '#src/input/errors.js';
import { buildProgram } from '#src/toolchain/cc.js';
import { findToolchain } from '#src/toolchain/find.js';
import { fittingLibraries } from '#src/toolchain/multilib.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder, spawn } from '../support/tools.js';

const folder = scratchFolder();
const out = join(folder, 'out');

function file(name, text, mode?) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
  return path;
}

function failureOf(args, output = out) {
  try {
    buildProgram(args, output);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  throw new Error('the build succeeded');
}

const readelf = (flag) => spawn('riscv64-unknown-elf-readelf', ['-W', flag, out]).stdout;
const MAIN = '#include <assert.h>\nint twice(int);\nint main(void) { assert(twice(1) == 2); return twice(21); }\n';
const TWICE = '.globl twice\ntwice: slli a0, a0, 1\nlocal: ret\n';
/** The tour is linked with it, so that what a build uses can be seen in one function. */
const USES = `volatile double real; volatile int whole; int table[4];
  __attribute__((constructor, noinline)) void uses(void) { real *= real; whole = table[whole * whole]; }`;
const trivial = file('trivial.c', 'int main(void) { return 3; }\n');

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(lacks(GCC, QEMU))('buildProgram', () => {
  it('defaults to optimised rv32im, and obeys the flags that say otherwise', () => {
    const macros = (...flags) => {
      buildProgram(['-E', '-dM', trivial, ...flags], out);
      return readFileSync(out, 'utf8').match(/(__riscv_xlen \d+|__riscv_mul|__riscv_compressed|__OPTIMIZE__)\b/g);
    };
    expect(macros().sort()).toEqual(['__OPTIMIZE__', '__riscv_mul', '__riscv_xlen 32']);
    expect(macros('-O0', '-march=rv32ic').sort()).toEqual(['__riscv_compressed', '__riscv_xlen 32']);
  });

  it('links code at 0x10000, apart from constants and from writable data', () => {
    buildProgram([join(ROOT, 'test/toolchain/programs/tour.c')], out);
    const headers = readelf('-l');
    const loads = [...headers.matchAll(/LOAD +\S+ (\S+) \S+ \S+ \S+ (...)/g)];
    expect(loads.map((load) => load[2])).toEqual(['R E', 'RW ']);
    expect(Number(loads[0][1])).toBe(0x10000);
    expect(headers).toMatch(/\.text \.rodata/);
    expect(readelf('-S')).not.toContain('.debug');
  });

  it('links objects, assembly and sources named by -x', () => {
    const object = join(folder, 'main.o');
    const assembly = join(folder, 'twice.s');
    buildProgram(['-c', '-MMD', file('main.c', MAIN)], object);
    expect(readFileSync(join(folder, 'main.d'), 'utf8').startsWith(`${object}:`)).toBe(true);
    buildProgram(['-S', '-x', 'c', '-D', 'TWO=2', file('twice.txt', 'int twice(int n) { return TWO * n; }')], assembly);
    buildProgram([object, assembly], out);
    expect(spawn(QEMU, [out]).status).toBe(42);
  });

  it.each(['-O2', '-g'])('gives the same bytes from any folder, with none of its paths, under %s', (flag) => {
    const [first, second] = ['here', 'some/where else'].map((place) => {
      buildProgram([flag, file(`${place}/main.c`, MAIN), file(`${place}/twice.S`, TWICE)], out);
      return readFileSync(out);
    });
    expect(first.equals(second)).toBe(true);
    for (const path of [folder, ROOT.slice(0, -1), 'rfusim-cc-']) expect(first.includes(path)).toBe(false);
  });

  it("keeps the user's flags away from the runtime", () => {
    const flags = ['-std=c89', '-pedantic-errors', '-Werror', '-Wmissing-prototypes', '-Dstream=1', '-march=rv32ia'];
    buildProgram([trivial, ...flags], out);
    expect(spawn(QEMU, [out]).status).toBe(3);
  });

  it.each(['-nostdlib', '-nostartfiles'])('leaves the runtime out under %s, and needs no gp', (flag) => {
    const start =
      '.globl _start\n_start: lw a0, status\nli a7, 93\necall\n.section .sdata, "aw"\n.zero 64\nstatus: .word 9\n';
    buildProgram([flag, file('start.S', start)], out);
    expect(spawn(QEMU, [out]).status).toBe(9);
    expect(readelf('-s')).not.toContain('__run_main');
  });

  it.each([
    ['rv32i', 'ilp32', 'rv32i'],
    ['rv32ic', 'ilp32', 'rv32i'],
    ['rv32ima', 'ilp32', 'rv32im'],
    ['rv32i2p1_m2p0_zicsr_zba', 'ilp32', 'rv32im'],
    ['rv32gc', 'ilp32', 'rv32imac'],
    ['rv32gc', 'ilp32d', 'rv32imafdc'],
    ['rv32imaf', 'ilp32f', 'rv32imf'],
    ['rv32im', 'ilp32d', undefined],
  ])('serves %s and %s with the libraries for %s', (march, mabi, libraries) => {
    expect(fittingLibraries(findToolchain(GCC).multilibs(), { march, mabi })?.march).toBe(libraries);
  });

  it("reports the compiler's first error and leaves the old output alone", () => {
    writeFileSync(out, 'old');
    const source = file('broken.c', '#warning only a warning\nint main(void) {\n  return first + second;\n}\n');
    expect(failureOf([source])).toMatch(/^cannot compile .*broken\.c:3:\d+: error: 'first' undeclared[^\n]*$/);
    expect(readFileSync(out, 'utf8')).toBe('old');
  });

  it("reports the linker's first error", () => {
    expect(failureOf([file('main.c', MAIN)])).toMatch(/^cannot link .*undefined reference to `twice'$/);
    expect(failureOf([trivial, '-lmissing'])).toMatch(/trivial\.c: cannot find -lmissing/);
  });

  it('refuses to overwrite an input, under any name', () => {
    const alias = join(folder, 'alias');
    symlinkSync(trivial, alias);
    expect(failureOf([trivial], alias)).toMatch(/would overwrite the input/);
    expect(readFileSync(trivial, 'utf8')).toContain('main');
  });

  it('names what is wrong with a command line', () => {
    const fresh = join(folder, 'fresh');
    expect(failureOf(['-O2'], fresh)).toMatch(/nothing to build/);
    expect(failureOf([join(folder, 'absent.c')], fresh)).toMatch(/absent\.c: cannot read: no such file/);
    expect(failureOf([trivial, '-I'], fresh)).toMatch(/-I: .* needs a value/);
    expect(failureOf([trivial, '-fno-such-flag'], fresh)).toMatch(/unrecognized .*-fno-such-flag/);
    expect(failureOf([trivial, '-march=rv64gc', '-mabi=lp64d'], fresh)).toMatch(/try -march=rv32im/);
    expect(failureOf([trivial], join(fresh, 'out'))).toMatch(/cannot write/);
    expect(existsSync(fresh)).toBe(false);
  });
});

describe.skipIf(lacks(GCC, QEMU, 'clang', 'ld.lld'))('other compilers and extensions', () => {
  it.each([
    ['gcc', '-march=rv32imafdc', /fmul\.d/],
    ['gcc', '-march=rv32im_zba_zbb_zbs', /sh2add/],
    ['clang', '-march=rv32im', /\bmul\b/],
    ['clang', '-march=rv32imafdc_zba_zbb_zbs', /fmul\.d/],
  ])('%s %s builds a program that runs as under QEMU', (compiler, march, instruction) => {
    buildProgram([join(ROOT, 'test/toolchain/programs/tour.c'), file('uses.c', USES), march, '-lm'], out, { compiler });
    expect(spawn('riscv64-unknown-elf-objdump', ['--disassemble=uses', out]).stdout).toMatch(instruction);
    expect(readelf('-p.comment').includes('clang')).toBe(compiler === 'clang');
    const ours = execute(out, ['one', 'two']);
    expect(ours.stdout).toContain('1.4142 0.001 4285714285\n42 0 0 1\n');
    expect(ours).toMatchObject({ ...qemu(out, ['one', 'two']), exitCode: 7 });
  });
});

describe('the choice of a compiler', () => {
  /** Puts on the PATH compilers that claim to have the files named for each. */
  function install(compilers) {
    const bin = Object.keys(compilers).join('+') + Object.values(compilers).join('+');
    for (const [name, has] of Object.entries(compilers))
      file(`${bin}/${name}`, `#!/bin/sh\n[ "$1" = -print-file-name=${has} ] && echo /lib/${has}\nexit 0\n`, 0o755);
    vi.stubEnv('PATH', join(folder, bin));
  }

  it.each([
    [{ 'riscv32-unknown-elf-gcc': 'picolibc.specs' }, 'riscv32-unknown-elf-gcc', 'picolibc'],
    [{ [GCC]: 'nothing', 'riscv-none-elf-gcc': 'libgloss.a' }, 'riscv-none-elf-gcc', 'newlib'],
    [{ 'riscv64-elf-gcc': 'libgloss.a', clang: 'nothing' }, 'riscv64-elf-gcc', 'newlib'],
  ])('among %o', (compilers, command, library) => {
    install(compilers);
    expect(findToolchain(undefined)).toMatchObject({ command, library });
  });

  it('falls back on the newest clang', () => {
    install({ 'clang-9': 'nothing', 'clang-18': 'nothing' });
    expect(findToolchain(undefined).command).toBe('clang-18');
    expect(() => findToolchain('gcc')).toThrow('cross compiler is not installed');
  });

  it('obeys RFUSIM_CC, and refuses what is no compiler for RISC-V', () => {
    vi.stubEnv('RFUSIM_CC', 'absent-cc');
    expect(failureOf([trivial])).toMatch(/the compiler absent-cc is not installed/);
    vi.stubEnv('RFUSIM_CC', file('native', '#!/bin/sh\necho x86_64-linux-gnu\n', 0o755));
    expect(failureOf([trivial])).toMatch(/neither clang nor a GCC for RISC-V/);
  });
});

describe('buildProgram without a toolchain', () => {
  it('says what to install when there is no compiler', () => {
    vi.stubEnv('PATH', join(folder, 'empty'));
    expect(failureOf([trivial])).toMatch(/not installed.*apt install gcc-riscv64-unknown-elf picolibc-riscv64/);
  });

  it('says what to install when there is no picolibc', () => {
    // GCC answers -print-file-name with the bare name when it cannot find the file.
    vi.stubEnv('PATH', dirname(file(`bare/${GCC}`, '#!/bin/sh\necho picolibc.specs\n', 0o755)));
    expect(failureOf([trivial])).toMatch(/no picolibc.*apt install .*picolibc-riscv64-unknown-elf/);
  });
});
