// The time of `run --no-rfu` against QEMU's on programs of several kinds, and the time to start.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, execute, here, ratio, scratch, seconds } from './tools.js';

/** Follows a permutation of 4 MiB, so that every load misses L2, and then sums it. */
const CHASE = `
  enum { WORDS = 1 << 20 };
  static unsigned next[WORDS];
  int main(void) {
    unsigned at = 0, sum = 0;
    for (unsigned i = 0; i < WORDS; i++) next[i] = (i * 1664525 + 1013904223) % WORDS;
    for (int round = 0; round < 12; round++) {
      for (unsigned i = 0; i < WORDS; i++) sum += at = next[at];
      for (unsigned i = 0; i < WORDS; i++) sum = 3 * sum ^ next[i];
    }
    return sum == 1;
  }`;

/** Calls 2,048 different functions, of 300 KiB in all, in a pseudo-random order. */
function largeCode() {
  const names = Array.from({ length: 2048 }, (_, n) => `f${n}`);
  const step = (n, k) =>
    `x = x >> ${(n + k) % 29} & 1 ? x * 5 + t[${(n * k) % 256}] : (t[${(n + k) % 256}] ^= x) + ${n};`;
  return `
    static unsigned t[256];
    ${names.map((name, n) => `static unsigned ${name}(unsigned x) { ${[1, 2, 3].map((k) => step(n, k)).join(' ')} return x; }`).join('\n')}
    static unsigned (*const all[])(unsigned) = { ${names} };
    int main(void) {
      unsigned x = 1;
      for (unsigned i = 0, s = 1; i < 5000000; i++) x = all[(s = s * 1664525 + 1013904223) >> 21](x);
      return x == 1;
    }`;
}

function built(name, source) {
  const [c, elf] = ['c', 'elf'].map((extension) => join(scratch, `${name}.${extension}`));
  writeFileSync(c, source);
  cli(['cc', c, '-o', elf]);
  return { elf, args: [] };
}

function againstQemu(make) {
  let program;
  return () => {
    const { elf, args } = (program ??= make());
    return ratio(
      () => cli(['run', '--no-rfu', elf, '--', ...args]),
      () => execute('qemu-riscv32', [elf, ...args]),
    )();
  };
}

export const speedMeasures = (kernel) => ({
  qemu: ['run --no-rfu against QEMU', 'at most 35', againstQemu(() => kernel)],
  'qemu-branchy': [
    'The same on crc32, which mispredicts 29% of its branches',
    '',
    againstQemu(() => ({ elf: here('workloads/crc32.elf'), args: ['1', '80'] })),
  ],
  'qemu-memory': ['The same on a chase of pointers', '', againstQemu(() => built('chase', CHASE))],
  'qemu-code': ['The same on 300 KiB of hot code', '', againstQemu(() => built('large', largeCode()))],
  start: ['npm start, in seconds', 'under 3', () => seconds(() => execute('npm', ['start', '--prefix', here('..')]))],
  help: ['--help, in seconds', 'under 0.3', () => seconds(() => cli(['--help']))],
});
