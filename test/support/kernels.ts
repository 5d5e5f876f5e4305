import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildProgram } from '#src/toolchain/cc.js';

/** A short program of three kernels in rotation. It starts from the first byte of `seed.txt`, or else of standard input. */
export function buildKernels(folder, name = 'kernels', flags = []) {
  const [source, elf] = ['.c', '.elf'].map((extension) => join(folder, name + extension));
  writeFileSync(
    source,
    `#include <stdio.h>
     #define KERNEL __attribute__((noipa)) unsigned
     KERNEL mix(unsigned x) { for (int i = 0; i < 20; i++) x = ((x << 5) ^ (x >> 3)) + (x & 0x55) + i; return x * 69069; }
     KERNEL fold(unsigned x) { for (int i = 0; i < 20; i++) x = ((x & 64 ? x + i : x ^ 0x1234) >> 1) * 40503; return x; }
     KERNEL outer(unsigned x) { return fold((x | 9) - (x >> 7)) + 1; }
     KERNEL unused(unsigned x) { return x; }
     int main(int argc, char **argv) {
       FILE *file = fopen("seed.txt", "r");
       unsigned x = fgetc(file ? file : stdin);
       for (int round = 0; round < 150; round++) x = outer(mix(x + round));
       printf("%u\\n", argc > 5 ? unused(x) : x);
       return 0;
     }`,
  );
  buildProgram([source, ...flags], elf);
  return elf;
}
