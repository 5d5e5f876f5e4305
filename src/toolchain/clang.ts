/** clang comes with no libraries for RISC-V, so it borrows the picolibc and the libgcc that were installed for GCC. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../input/errors.js';
import { ask } from './driver.js';
import { picolibcSpecsOf } from './gcc.js';
import { type Target, targetFlags, type Toolchain } from './toolchain.js';

const TRIPLE = '--target=riscv32-unknown-elf';
/** Where Debian's package and picolibc's own build put it. */
const PICOLIBC_FOLDERS = ['/usr/lib', '/usr/local/lib', '/usr/local'].map(
  (prefix) => `${prefix}/picolibc/riscv64-unknown-elf`,
);
/** The first lld that relaxes RISC-V code. */
const RELAXING_LLD = 15;
/**
 * These make lld read our script as GNU ld does. It would refuse the order of the data, start a segment for constants in
 * the last page of the code, and keep the assembler's labels.
 */
const LLD_FLAGS = ['-Wl,-z,norelro', '-Wl,--no-rosegment', '-Wl,--discard-locals'];

/** The folder that holds picolibc's `include` and `lib`. GCC's specs name it, among other paths. */
function findPicolibc(gcc: string | undefined): string | undefined {
  const specs = gcc && picolibcSpecsOf(gcc);
  const named = specs ? [...readFileSync(specs, 'utf8').matchAll(/[:\s](\/[^\s:;%}]+)\/include\b/g)] : [];
  const folders = [...named.map(([, folder]) => folder), ...PICOLIBC_FOLDERS];
  return folders.find((folder) => existsSync(join(folder, 'include/picolibc.h')));
}

function multilibsIn(folder: string): Target[] {
  return readdirSync(folder)
    .filter((name) => name.startsWith('rv32'))
    .sort()
    .flatMap((march) => readdirSync(join(folder, march)).map((mabi) => ({ march, mabi })));
}

/** The routines for what the hardware lacks, such as division of 64 bits. */
function builtinsOf(clang: string, gcc: string | undefined, target: Target): string[] {
  const path = gcc
    ? ask(gcc, ...targetFlags(target), '-print-libgcc-file-name')
    : ask(clang, TRIPLE, ...targetFlags(target), '--rtlib=compiler-rt', '-print-libgcc-file-name');
  return existsSync(path) ? [path] : [];
}

function lldVersionOf(clang: string): number | undefined {
  const lld = ask(clang, '-print-prog-name=ld.lld');
  return existsSync(lld) ? Number(/LLD (\d+)/.exec(ask(lld, '--version'))?.[1] ?? RELAXING_LLD) : undefined;
}

export function clangToolchain(command: string, gcc: string | undefined): Toolchain {
  const picolibc = findPicolibc(gcc);
  const lldVersion = lldVersionOf(command);
  return {
    command,
    library: picolibc === undefined ? undefined : 'picolibc',
    flags: [
      TRIPLE,
      // A step gets the flags of all steps, and GCC says nothing of those that it has no use for.
      '-Qunused-arguments',
      '-ftls-model=local-exec',
      ...(picolibc === undefined ? [] : ['-nostdlibinc', '-isystem', join(picolibc, 'include')]),
      ...(lldVersion !== undefined && lldVersion < RELAXING_LLD ? ['-mno-relax'] : []),
    ],
    multilibs: () => (picolibc === undefined ? [] : multilibsIn(join(picolibc, 'lib'))),
    linkFlags(libraries, userFlags, scratch) {
      const namesLinker = userFlags.some((flag) => /^(-fuse-ld|--ld-path)=/.test(flag));
      if (lldVersion === undefined && !namesLinker)
        throw new InputError(`${command} has no ld.lld to link with; on Debian or Ubuntu, run: apt install lld`);
      const flags = [...targetFlags(libraries), '-nostdlib', ...(namesLinker ? [] : ['-fuse-ld=lld', ...LLD_FLAGS])];
      if (picolibc === undefined) return flags;
      const builtins = builtinsOf(command, gcc, libraries);
      // picolibc's mathematics is in libc.a. Debian's libm.a holds one empty 64-bit object, which a newer lld refuses.
      writeFileSync(join(scratch, 'libm.a'), '!<arch>\n');
      const folders = [scratch, join(picolibc, 'lib', libraries.march, libraries.mabi), ...builtins.map(dirname)];
      const wantsLibraries = !userFlags.some((flag) => /^-no(stdlib|defaultlibs)$/.test(flag));
      return [
        ...flags,
        ...folders.map((folder) => `-L${folder}`),
        ...(wantsLibraries ? ['-Wl,--start-group', '-lc', ...builtins, '-Wl,--end-group'] : []),
      ];
    },
  };
}
