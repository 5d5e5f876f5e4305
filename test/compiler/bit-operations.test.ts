import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitOperation } from '#src/compiler/bit-operations.js';
import { multiplyOrDivide } from '#src/compiler/hand-written/multiply.js';
import { binary, constant, input, select, shiftBy } from '#src/compiler/hand-written/values.js';
import { isMappable } from '#src/compiler/analysis/hammocks.js';
import { flatten, termOf } from '#src/compiler/terms.js';
import { DEFINITIONS, instruction, isBitManipulation } from '#src/isa/table.js';
import { evaluatorOf } from '#src/rfu/evaluate.js';
import { manipulateBits } from './bit-model.js';

const word = fc.oneof(
  fc.integer(),
  fc.constantFrom(0, 1, -1, -(2 ** 31), 0x00ff00ff),
  fc.nat(31).map((bit) => 1 << bit),
);

test.each(DEFINITIONS.filter(({ op }) => isBitManipulation(op)).map((own) => [own.name, own]))(
  "%s in the array's operators gives what its definition gives",
  (name, { op, format }) => {
    const check = (a, b) => {
      const isConstant = format === 'shift';
      const own = instruction(op, 3, 1, 2, isConstant ? b & 31 : 0);
      const terms = [
        bitOperation(op, input(1), isConstant ? constant(own.imm) : input(2), {
          constant,
          binary,
          shift: shiftBy,
          select,
        }),
        ...(isMappable({ instruction: own }) ? [termOf(own, input(1), input(2))] : []),
      ];
      for (const term of terms)
        expect(evaluatorOf(flatten(term))(Int32Array.of(0, a, b))).toBe(
          manipulateBits(name, a, isConstant ? own.imm : b),
        );
    };
    fc.assert(fc.property(word, word, check), { seed: 7, numRuns: 40 });
  },
);

test.each([
  ['mul', 0x10001, 0x10001, 0x20001],
  ['mulh', -1, -1, 0],
  ['mulhsu', -1, -1, -1],
  ['mulhu', -1, -1, -2],
  ['div', -7, 2, -3],
  ['div', -(2 ** 31), -1, -(2 ** 31)],
  ['divu', -1, 2, 2 ** 31 - 1],
  ['divu', 5, 0, -1],
  ['rem', -7, 2, -1],
  ['rem', -7, 0, -7],
  ['remu', -1, 10, 5],
])('%s of the constants %i and %i is %i', (name, a, b, expected) => {
  expect(multiplyOrDivide(DEFINITIONS.find((own) => own.name === name).op, a, b)).toBe(expected);
});
