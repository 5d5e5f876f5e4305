import type { Target } from './toolchain.js';

/** Every assembler that knows these takes them for granted, or they come with the letters that need them. */
const IMPLIED = /^(zicsr|zifencei|zmmul|zaamo|zalrsc|zc[afd])$/;

/** The extensions of an RV32 `-march` value, such as i, m, c and zba for `rv32imc_zicsr_zba`; none for any other value. */
function extensionsOf(march: string): string[] {
  const [, letters = '', names = ''] = /^rv32([ig][^zsx]*)(.*)/.exec(march) ?? [];
  return [
    ...letters
      .replace(/\d+(p\d+)?|_/g, '')
      .replace('g', 'imafd')
      .replace('d', 'fd'),
    ...names.split('_').map((name) => name.replace(/\d+(p\d+)?$/, '')),
  ]
    .flatMap((name) => (name === 'b' ? ['zba', 'zbb', 'zbs'] : name))
    .filter((name) => name !== '' && !IMPLIED.test(name));
}

/** The ABI that passes floating-point values in the registers that `march` has. */
export function naturalAbi(march: string): string {
  const extensions = extensionsOf(march);
  return extensions.includes('d') ? 'ilp32d' : extensions.includes('f') ? 'ilp32f' : 'ilp32';
}

/**
 * The best of the installed libraries that use no instruction outside `march`. Left to itself, GCC 12 falls back on its
 * 64-bit libraries for any spelling that it does not list, such as `rv32im_zicsr`.
 */
export function fittingLibraries(installed: readonly Target[], { march, mabi }: Target): Target | undefined {
  const allowed = extensionsOf(march);
  // Hardware arithmetic matters more to a library's speed than all the other extensions together.
  const merit = (candidate: Target): number =>
    [...new Set(extensionsOf(candidate.march))].reduce((sum, name) => sum + (/^[mfd]$/.test(name) ? 10 : 1), 0);
  return installed
    .filter((candidate) => candidate.mabi === mabi && /^rv32[ig]/.test(candidate.march))
    .filter((candidate) => extensionsOf(candidate.march).every((name) => allowed.includes(name)))
    .sort((a, b) => merit(b) - merit(a))
    .at(0);
}
