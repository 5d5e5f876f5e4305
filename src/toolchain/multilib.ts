import { askGcc } from './gcc.js';

/** The one-letter extensions of an RV32 `-march` value, such as `imc` for `rv32imc_zicsr`; none for any other value. */
function lettersOf(march: string): string[] {
  const extensions = /^rv32([ig].*)/.exec(march)?.[1] ?? '';
  return [...extensions.replace(/[zsx].*|\d+(p\d+)?|_/g, '').replace('g', 'imafd')];
}

/**
 * The `-march` of the best installed libraries that use no instruction outside `march`. Left to itself, GCC 12 falls
 * back on its 64-bit libraries for any spelling that it does not list, such as `rv32im_zicsr`.
 */
export function libraryArchitecture(march: string, mabi: string): string | undefined {
  const allowed = lettersOf(march);
  // Hardware multiplication matters more to a library's speed than all the other extensions together.
  const merit = (candidate: string): number =>
    lettersOf(candidate).reduce((sum, letter) => sum + (letter === 'm' ? 10 : 1), 0);
  return [...askGcc('-print-multi-lib').matchAll(/@march=(rv32i\w*)@mabi=(\w+)/g)]
    .filter(([, candidate, abi]) => abi === mabi && lettersOf(candidate).every((letter) => allowed.includes(letter)))
    .map(([, candidate]) => candidate)
    .sort((a, b) => merit(b) - merit(a))[0];
}
