/** Chooses among the installed compilers. */
import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { basename, delimiter, join, sep } from 'node:path';
import { InputError } from '../input/errors.js';
import { clangToolchain } from './clang.js';
import { ask } from './driver.js';
import { gccToolchain } from './gcc.js';
import { INSTALL_ADVICE, type Toolchain } from './toolchain.js';

/** Debian's, riscv-gnu-toolchain's, xPack's, Arch's and Homebrew's, and older or rarer spellings. */
const GCC_NAMES = [
  'riscv64-unknown-elf',
  'riscv32-unknown-elf',
  'riscv-none-elf',
  'riscv64-elf',
  'riscv32-elf',
  'riscv64-none-elf',
  'riscv32-none-elf',
  'riscv-none-embed',
].map((prefix) => `${prefix}-gcc`);

function searchPath(): string[] {
  return (process.env.PATH ?? '').split(delimiter);
}

function isInstalled(command: string): boolean {
  return (command.includes(sep) ? [command] : searchPath().map((folder) => join(folder, command))).some((path) => {
    try {
      accessSync(path, constants.X_OK);
      return statSync(path).isFile();
    } catch {
      return false;
    }
  });
}

/** Plain `clang`, or else the newest of those that are named by their versions. */
function findClang(): string | undefined {
  if (isInstalled('clang')) return 'clang';
  const names = searchPath().flatMap((folder) => {
    try {
      return readdirSync(folder).filter((name) => /^clang-\d+$/.test(name));
    } catch {
      return [];
    }
  });
  return names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true })).find(isInstalled);
}

function* candidates(wanted: string | undefined): Generator<Toolchain> {
  const gccs = GCC_NAMES.filter(isInstalled);
  if (wanted === undefined || wanted === 'gcc') for (const gcc of gccs) yield gccToolchain(gcc);
  if (wanted === undefined || wanted === 'clang') {
    const clang = findClang();
    if (clang !== undefined) yield clangToolchain(clang, gccs.at(0));
  } else if (wanted !== 'gcc' && isInstalled(wanted)) {
    if (basename(wanted).includes('clang') || /\bclang\b/.test(ask(wanted, '--version')))
      yield clangToolchain(wanted, gccs.at(0));
    else if (ask(wanted, '-dumpmachine').startsWith('riscv')) yield gccToolchain(wanted);
    else throw new InputError(`${wanted} is neither clang nor a GCC for RISC-V`);
  }
}

/** `wanted` is `gcc`, `clang` or a command. The first compiler that has a C library is taken, or else the first. */
export function findToolchain(wanted: string | undefined): Toolchain {
  let first: Toolchain | undefined;
  for (const toolchain of candidates(wanted)) {
    if (toolchain.library !== undefined) return toolchain;
    first ??= toolchain;
  }
  if (first !== undefined) return first;
  if (wanted === undefined || wanted === 'gcc')
    throw new InputError(`a RISC-V cross compiler is not installed; ${INSTALL_ADVICE}`);
  const advice =
    wanted === 'clang' ? 'on Debian or Ubuntu, run: apt install clang lld' : "give gcc, clang or a compiler's path";
  throw new InputError(`the compiler ${wanted} is not installed; ${advice}`);
}
