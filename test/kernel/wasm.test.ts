import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as wasm from '#src/kernel/wasm/code.js';
import { Procedure } from '#src/kernel/wasm/procedure.js';
import { newMemory } from '#src/kernel/wasm/runtime.js';
import { rfusim } from '../support/tools.js';

const RUNS = { seed: 1, numRuns: 100 };
const word = fc.oneof(fc.integer(), fc.constantFrom(0, 63, 64, -64, -65, 8191, 8192, 2 ** 31 - 1, -(2 ** 31)));
const memory = newMemory(1 << 20);

function routineOf(parameters, write) {
  const procedure = new Procedure(parameters);
  return procedure.build(write(procedure, ...procedure.parameters), memory);
}

test('any constant comes back', () => {
  fc.assert(
    fc.property(word, (value) => routineOf(0, () => wasm.result(value))() === value),
    RUNS,
  );
});

test('the greatest of several, nested too, is the signed maximum', () => {
  const greatest = routineOf(4, ({ max }, a, b, c, d) => wasm.result(max(a, max(b, c), d)));
  fc.assert(
    fc.property(word, word, word, word, (...values) => greatest(...values) === Math.max(...values)),
    RUNS,
  );
});

test('a jump finds its label through hundreds of blocks, and an index past the table takes the last', () => {
  const labels = Array.from({ length: 300 }, () => Symbol());
  const parts = labels.map((label, index) => [label, wasm.result(7 * index)]);
  const choose = routineOf(1, (_, index) => wasm.labelled(wasm.when(1, wasm.jumpBy(index, labels)), parts));
  expect([0, 127, 128, 299, 300, -1].map((index) => choose(index))).toEqual([0, 889, 896, 2093, 2093, 2093]);
});

test('routines with the same code call their own hosts', () => {
  const [plus, times] = [(a) => a + 3, (a) => a * 3].map((host) =>
    routineOf(1, (procedure, a) => wasm.result(procedure.ask(host, a))),
  );
  expect([plus(5), times(5)]).toEqual([8, 15]);
});

test('with no WebAssembly, a run says so', () => {
  const { status, stderr } = rfusim(['exec', 'crc32'], { env: { ...process.env, NODE_OPTIONS: '--jitless' } });
  expect(stderr).toMatch(/rfusim: Node has WebAssembly turned off/);
  expect(status).toBe(2);
});
