import { expect } from 'vitest';
import { rewrite } from '../support/api.js';
import { execute, qemu } from '../support/execute.js';

export const BUILDS = ['rv32i', 'rv32im', 'rv32imac'].flatMap((march) =>
  ['-O0', '-O2', '-O3', '-Os -msave-restore'].map((level) => `-march=${march} ${level}`),
);

/** The original and each rewritten version, on an input that was not profiled, against QEMU on the original. */
export async function check(elf, settings, profiled, other) {
  const options = { encoding: 'latin1' };
  const expected = qemu(elf, other, options);
  expect(expected.stdout).not.toBe('');
  const original = execute(elf, other, options);
  expect(original).toMatchObject(expected);
  let rfuops = 0;
  for (const set of settings) {
    const rewritten = await rewrite(elf, { set, args: profiled });
    expect(execute(rewritten.path, other, options), JSON.stringify(set)).toMatchObject(expected);
    for (const { inputs, rows } of rewritten.rfuops) {
      expect(inputs).toBeLessThanOrEqual(set['compiler.maxInputs'] ?? 9);
      expect(rows).toBeLessThanOrEqual(set['rfu.rows'] ?? 32);
    }
    rfuops += rewritten.rfuops.length;
  }
  expect(rfuops).toBeGreaterThan(0);
}
