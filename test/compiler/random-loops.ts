/**
 * Seeded C programs of loops over bytes and half-words, with nested branches inside. With no argument the buffers are
 * long, aligned and apart. An argument seeds calls on buffers that are short or empty, misaligned, and overlapping.
 */
import seedrandom from 'seedrandom';

const TYPES = ['uint8_t', 'uint8_t', 'uint8_t', 'int8_t', 'uint16_t', 'int16_t'];
const KERNELS = 3;

export function randomLoops(seed) {
  const random = seedrandom(`loops ${seed}`);
  const below = (n) => Math.floor(random() * n);
  const pick = (list) => list[below(list.length)];

  const kernel = (index) => {
    const common = pick(TYPES);
    const [out, other, a, b] = Array.from({ length: 4 }, () => (below(4) === 0 ? pick(TYPES) : common));
    const leaf = () => pick(['x', 'x', 'y', 'y', 'v', 'k', String(pick([1, 7, 64, 128, 255, below(300)]))]);
    const value = () =>
      pick([
        leaf,
        () => `${pick(['x', 'y', 'v'])} ${pick(['+', '-', '^', '&', '|'])} ${leaf()}`,
        () => `${pick(['x', 'y', 'v'])} >> ${1 + below(3)}`,
        () => `(x + y + 1) >> 1`,
        () => (below(4) === 0 ? pick(['v + i', 'v * y', 'v * 11', 'v + s']) : '-v'),
      ])();
    const test = () =>
      pick([
        () => `${pick(['x', 'v'])} ${pick(['<', '>', '<=', '>=', '==', '!='])} ${pick(['y', 'k', '0', '100', '255'])}`,
        () => `${pick(['x', 'y'])} & ${1 << below(8)}`,
      ])();
    const statement = (depth) =>
      depth === 2 || (depth > 0 && below(2) === 0)
        ? `v = ${value()};`
        : pick([
            () => `if (${test()}) { ${statement(depth + 1)} }`,
            () => `if (${test()}) { ${statement(depth + 1)} } else { ${statement(depth + 1)} }`,
            () => `if (${test()} ${pick(['&&', '||'])} ${test()}) { ${statement(2)} }`,
          ])();
    const result = pick([
      () => 'OUT = v;',
      () => 'OUT = v;',
      () => 'OUT = v;',
      () => 'OUT += v;',
      () => 's += v;',
      () => `OUT = v; s ${pick(['+', '^', '|'])}= x;`,
      () => 'OUT = v; OTHER = x ^ y;',
      () => `if (${test()}) OUT = v; else OUT = y;`,
      () => `if (${test()}) OUT = v;`,
      () => 'if (OUT > v) OUT = v;',
      () => 'OUT = v; s = v;',
    ])();
    const near = () => pick([0, 0, 0, 0, 1, -1, 2, 4, -3]);
    const body = `int x = A(${near()}), y = ${pick(['B', 'B', 'B', 'A'])}(${near()}), v = ${pick(['x', 'x + y', 'x - y'])};
      ${statement(0)} ${result}`;
    const spelled = (at) =>
      body
        .replace(/\b([AB])\((-?\d)\)/g, (_, name, by) => `${name.toLowerCase()}[${at} + ${by}]`)
        .replace(/OUT|OTHER/g, (name) => `${name.toLowerCase()}[${at}]`);
    const stepped = `{ ${spelled(0)} } out++, other++, a++, b++;`;
    const loop = pick([
      `for (i = 0; i < n; i++) { ${spelled('i')} }`,
      `for (i = 0; i < n; i++) { ${spelled('i')} }`,
      `for (i = 1; i <= n; i++) { ${spelled('i')} }`,
      `for (i = 0; (unsigned)i != (unsigned)n; i++) { ${spelled('i')} }`,
      `for (i = n; i > 0; i--) { ${stepped} }`,
      `for (i = n; --i >= 0;) { ${stepped} }`,
      `for (${out} *end = out + n; out < end;) { ${stepped} }`,
      `i = n; do { ${stepped} } while (i-- > 0);`,
      `for (i = n - 1; i >= 0; i--) { ${spelled('i')} }`,
    ]);
    return `__attribute__((noinline)) int kernel${index}(void *p, void *q, void *r, void *t, int n, int k) {
      ${out} *out = p; ${other} *other = q; const ${a} *a = r; const ${b} *b = t;
      int i = 0, s = 0;
      ${loop}
      return s + ${pick(['0', '0', 'i', '((char *)out - (char *)p)'])};
    }`;
  };

  return `#include <stdint.h>
    #include <stdio.h>
    #include <stdlib.h>
    enum { BYTES = 1024, MARGIN = 16 };
    static union { uint32_t words[BYTES / 4]; uint8_t bytes[BYTES]; } arena;
    static uint32_t state = 1;
    static uint32_t draw(void) { return (state = state * 1664525 + 1013904223) >> 8; }
    ${Array.from({ length: KERNELS }, (_, index) => kernel(index)).join('\n')}
    int (*volatile kernels[])(void *, void *, void *, void *, int, int) =
      { ${Array.from({ length: KERNELS }, (_, index) => `kernel${index}`).join()} };
    int main(int argc, char **argv) {
      if (argc > 1) state = atoi(argv[1]);
      for (int call = 0; call < ${KERNELS} * (argc > 1 ? 120 : 2); call++) {
        for (int i = call < ${KERNELS} ? 0 : BYTES / 8; i < BYTES / 4; i += call < ${KERNELS} ? 1 : 3) arena.words[i] = draw() * 2654435761u;
        int n = 96, isNear = draw() & 1, isInStep = draw() & 1, skew = draw() & 3;
        uint8_t *at[4];
        for (int i = 0; i < 4; i++) at[i] = arena.bytes + MARGIN + 240 * i;
        if (argc > 1) {
          n = draw() % 38;
          for (int i = 0; i < 4; i++) {
            if (isNear && draw() % 3) at[i] = arena.bytes + BYTES / 2 + 4 * (draw() % (draw() & 1 ? 4 : 24));
            at[i] += isInStep ? skew : draw() & 3;
          }
        }
        uint32_t hash = kernels[call % ${KERNELS}](at[0], at[1], at[2], at[3], n, draw() % 300 - 20);
        for (int i = 0; i < BYTES / 4; i++) hash = hash * 1000003 + (hash >> 15) + arena.words[i];
        printf("%lx ", (unsigned long)hash);
      }
    }`;
}
