import { spawnSync, type SpawnSyncReturns, type StdioOptions } from 'node:child_process';
import { isAbsolute } from 'node:path';
import { causeOf, errorCode, InputError } from '../input/errors.js';

export const GCC = 'riscv64-unknown-elf-gcc';
export const PICOLIBC_SPECS = 'picolibc.specs';
export const INSTALL_ADVICE =
  'on Debian or Ubuntu, run: apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf';

/** Whether the compiler's messages go to our standard error, or are kept and its first error reported. */
export type Diagnostics = 'inherit' | 'capture';

function spawnGcc(args: readonly string[], stdio: StdioOptions): SpawnSyncReturns<string> {
  // Captured messages are matched against English words.
  const env = stdio === 'inherit' ? process.env : { ...process.env, LC_ALL: 'C' };
  const result = spawnSync(GCC, args, { stdio, env, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (errorCode(result.error) === 'ENOENT') throw new InputError(`${GCC} is not installed; ${INSTALL_ADVICE}`);
  if (result.error) throw new InputError(`cannot run ${GCC}: ${causeOf(result.error)}`);
  return result;
}

/** The compiler's answer to one of its `-print-…` flags. */
export function askGcc(flag: string): string {
  return spawnGcc([flag], 'pipe').stdout.trim();
}

export function hasPicolibc(): boolean {
  return isAbsolute(askGcc(`-print-file-name=${PICOLIBC_SPECS}`));
}

/** The linker, unlike the compiler, seldom marks its errors as such. */
function firstError(messages: string): string | undefined {
  const lines = messages.split('\n').filter((line) => /^\S/.test(line) && !line.startsWith('collect2:'));
  const line =
    lines.find((text) => /\berror: /i.test(text)) ?? lines.find((text) => !/(warning|note): |[:,]$/i.test(text));
  return line?.replace(/^\S*\bld: /, '').replace(/\S*\/rfusim-cc-\w+\/(\d+\/)?/g, '');
}

/** Runs one step of a build. `failure` names it, as in "main.c: cannot compile". */
export function runGcc(args: readonly string[], failure: string, diagnostics: Diagnostics): void {
  const result =
    diagnostics === 'inherit'
      ? spawnGcc(args, 'inherit')
      : spawnGcc([...args, '-fdiagnostics-color=never'], ['inherit', 'ignore', 'pipe']);
  if (result.status === 0) return;
  const cause = diagnostics === 'capture' ? firstError(result.stderr) : "see the compiler's messages above";
  throw new InputError(`${failure}: ${cause ?? `${GCC} ended with ${result.signal ?? `status ${result.status}`}`}`);
}
