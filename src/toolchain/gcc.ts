import { isAbsolute } from 'node:path';
import { ask } from './driver.js';
import { type Target, targetFlags, type Toolchain } from './toolchain.js';

const PICOLIBC_SPECS = 'picolibc.specs';

/** GCC answers with the bare name when it cannot find the file. */
function fileOf(command: string, name: string): string | undefined {
  const path = ask(command, `-print-file-name=${name}`);
  return isAbsolute(path) ? path : undefined;
}

export function picolibcSpecsOf(command: string): string | undefined {
  return fileOf(command, PICOLIBC_SPECS);
}

/** The list leaves the default target unnamed, and that is the only one of a GCC built without multilibs. */
function multilibsOf(command: string): Target[] {
  const listed = [...ask(command, '-print-multi-lib').matchAll(/@march=(\w+)@mabi=(\w+)/g)];
  const configured = ask(command, '-Q', '--help=target');
  const [march, mabi] = ['march', 'mabi'].map((key) => new RegExp(`-${key}=\\S*[ \\t]+(\\w+)`).exec(configured)?.[1]);
  return [...listed.map(([, march, mabi]) => ({ march, mabi })), ...(march && mabi ? [{ march, mabi }] : [])];
}

export function gccToolchain(command: string): Toolchain {
  const hasPicolibc = picolibcSpecsOf(command) !== undefined;
  return {
    command,
    library: hasPicolibc ? 'picolibc' : fileOf(command, 'libgloss.a') ? 'newlib' : undefined,
    flags: hasPicolibc ? [`--specs=${PICOLIBC_SPECS}`] : [],
    multilibs: () => multilibsOf(command),
    linkFlags: targetFlags,
  };
}
