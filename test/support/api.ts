import { compile, run } from '#src/index.js';

/** Options under which the guest reads no standard input from the test runner. */
export const QUIET = { stdin: new Uint8Array() };

/** Every RFUOP that the passes can make, in all code that ran. */
export const EVERYTHING = { 'compiler.selection': 'all', 'compiler.hotShare': 0 };

/** The same with a row for each instruction, which a test can count on and which takes no time to work out. */
export const ESTIMATED = { ...EVERYTHING, 'rfu.mapping': 'estimate' };

/** Rewrites an ELF beside itself, or to `path`; gives the new path and the RFUOPs. */
export async function rewrite(elf, { set = EVERYTHING, args = [], path = `${elf}.rfu`, ...options } = {}) {
  const notices = [];
  const onNotice = (notice) => notices.push(notice);
  const { rfuops, regions } = await compile(elf, path, { ...QUIET, set, args: args.map(String), onNotice, ...options });
  return { path, rfuops, regions, notices };
}

export function timed(program, set = {}, options = {}) {
  return run(program, { ...QUIET, set, ...options });
}
