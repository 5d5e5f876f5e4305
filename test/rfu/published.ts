/** The mappings whose rows Hauck, Fry, Hosler and Kao give. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/tools.js';

const header = readFileSync(join(ROOT, 'bench/workloads/des.h'), 'utf8');
const tableOf = (name) => new RegExp(` ${name}\\[.*= \\{([^;]*)\\};`).exec(header)[1].match(/\d+/g).map(Number);
const anyOf = (terms) => terms.reduce((a, b) => ['or', a, b]);
const permutation = (from) =>
  anyOf(from.map((bit, i) => ['shl', ['and', ['shr', bit > 32 ? 'a1' : 'a0', 31 - ((bit - 1) % 32)], 1], 31 - i]));

/** As in their Figure 9, each box has four bits of one register and two of another in its four columns. */
const sboxBit = anyOf(
  [0, 1, 2, 3, 4, 5, 6, 7].map((box) => {
    const index = ['or', ['and', ['shr', 'a0', 4 * box], 15], ['shl', ['and', ['shr', 'a1', 4 * box], 3], 4]];
    return [
      'shl',
      [
        'table',
        index,
        tableOf('S')
          .slice(64 * box, 64 * box + 64)
          .map((entry) => entry & 1),
      ],
      4 * box,
    ];
  }),
);
const [add, sub, xor] = ['add', 'sub', 'xor'].map((op) => [op, 'a0', 'a1']);
const v = ['sub', ['shr', ['add', add, 1], 1], 'a2'];

/** Each is a name, its results, the published rows, and ours. */
export const PUBLISHED = [
  ['an add and a subtract', [add, sub], 2, 2],
  ['those with xor and xnor', [add, sub, xor, ['xor', xor, -1]], 4, 4],
  ['a conditional second add', [['select', ['eq', 'a2', 'a3'], ['add', add, 'a4'], add]], 3, 3],
  ['dist1', [['select', ['lt', v, 0], ['sub', 'a3', v], ['add', 'a3', v]]], 6, 4],
  ['a bit of all S-boxes', [sboxBit], 3, 4],
  ['the P-box', [permutation(tableOf('P'))], 5, 5],
  ['the initial permutation', [0, 32].map((first) => permutation(tableOf('INITIAL').slice(first, first + 32))), 8, 7],
];
