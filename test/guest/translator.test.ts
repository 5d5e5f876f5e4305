/** Translated code against the interpreter. instructions.test.ts and faults.test.ts run their cases through both. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { graphCode } from '#src/guest/operations.js';
import { Slot } from '#src/isa/retired.js';
import { Kind } from '#src/isa/table.js';
import { load, result } from '#src/kernel/wasm/code.js';
import { Procedure } from '#src/kernel/wasm/procedure.js';
import { newMemory } from '#src/kernel/wasm/runtime.js';
import { evaluatorOf } from '#src/rfu/evaluate.js';
import { anyGraph, anyWord } from '../rfu/graphs.js';
import { rewrite } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { execute, executeTranslated } from '../support/execute.js';
import { GCC, lacks, ROOT, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();
const workload = (name) => join(ROOT, `bench/workloads/${name}.elf`);

/** All that a consumer can see of a run's first million instructions. */
function traceWith(run, elf, options = {}) {
  const hash = createHash('md5');
  const consume = ({ code, slots, data, count }) => {
    const kept = data.slice(0, count);
    for (let n = 0; n < count; n++) {
      const kind = code[slots[n] + Slot.Shape] & 255;
      if (kind === Kind.Alu || (kind > Kind.Atomic && kind < Kind.Branch)) kept[n] = 0;
    }
    hash.update(slots.subarray(0, count)).update(kept).update(`${count}`);
  };
  expect(() => run(elf, [], { consume, maxInstructions: 999_983, ...options })).toThrow(/limit of 999983/);
  return hash.digest('hex');
}

test.each(['adpcm-encode', 'heat', 'sha256'])(
  '%s retires the same, whichever of its instructions are translated',
  async (name) => {
    const { path } = await rewrite(workload(name), { path: join(scratch, name), config: 'isca2000-4way', set: {} });
    for (const elf of [workload(name), path]) {
      const expected = traceWith(execute, elf);
      for (const keeps of [() => true, (slot) => slot % 52 !== 0, (slot) => slot % 400 < 200])
        expect(traceWith(executeTranslated, elf, { keeps }), `${keeps}`).toBe(expected);
    }
  },
);

test("an RFUOP's code gives what its evaluator gives", () => {
  const memory = newMemory(1024);
  const property = fc.property(anyGraph, fc.array(anyWord, { minLength: 10, maxLength: 10 }), (drawn, registers) => {
    const graph = drawn.map((node) => (node.op === 'table' ? { op: 'const', args: [], value: 2 ** 32 - 5 } : node));
    new Int32Array(memory.buffer).set(registers);
    const procedure = new Procedure(0);
    const variables = graph.map(() => procedure.local());
    const code = graphCode(
      graph,
      (register) => load(4 * register),
      (node) => variables[node],
      result,
    );
    expect(procedure.build(code, memory)()).toBe(evaluatorOf(graph)(Int32Array.from(registers)));
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test.skipIf(lacks(GCC))('a hot loop is translated, and runs as it is rewritten', () => {
  const turns = 1_500_000;
  const elf = assemble(
    scratch,
    'hot',
    `li s1, 3
     1: li t0, ${turns}
     2: addi s0, s0, 1; addi t0, t0, -1; bnez t0, 2b
     la t0, 2b; lw t1, (t0); li t2, 1 << 20; add t1, t1, t2; sw t1, (t0); fence.i
     addi s1, s1, -1; bnez s1, 1b
     li t0, ${turns}; divu a0, s0, t0; remu t0, s0, t0; add a0, a0, t0; li a7, 93; ecall`,
    ['-Wl,-N'],
  );
  const translations = new Set();
  let guest;
  const options = { prepare: (own) => (guest = own), consume: () => translations.add(guest.hart.translation) };
  expect(execute(elf, [], options).exitCode).toBe(1 + 2 + 3);
  expect([...translations].filter(Boolean).length).toBeGreaterThan(0);
});
