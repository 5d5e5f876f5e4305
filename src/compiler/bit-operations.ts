/** Zba, Zbb, Zbs and Zicond, spelled in the array's operators. */
import { Op } from '../isa/table.js';
import type { Operator } from '../rfu/graph.js';

/** What the spelling is made of. A shift takes the low five bits of its count. */
export interface Words<T> {
  readonly constant: (value: number) => T;
  readonly binary: (op: Operator, a: T, b: T) => T;
  readonly shift: (op: 'shl' | 'shr' | 'sra', a: T, count: T) => T;
  readonly select: (when: T, a: T, b: T) => T;
}

const FIELD_WIDTHS = [1, 2, 4, 8, 16];
/** For each width, the lower field of each pair. */
const LOWER_FIELDS = [0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff];

/** `b` is rs2 or the immediate, if it has either. */
export function bitOperation<T>(op: Op, a: T, b: T, { constant, binary, shift, select }: Words<T>): T {
  const [zero, one] = [constant(0), constant(1)];
  const not = (word: T): T => binary('xor', word, constant(-1));
  const masked = (word: T, mask: number): T => binary('and', word, constant(mask));
  const by = (way: 'shl' | 'shr' | 'sra', word: T, count: number): T => shift(way, word, constant(count));
  const any = (words: readonly T[]): T => words.reduce((all, word) => binary('or', all, word));
  /** The zeros before the first one among `bits`, which has one unless it runs to the end of the word. */
  const zerosBefore = (bits: readonly number[], passed: number): T => {
    if (bits.length === 1)
      return passed < 31 ? constant(passed) : select(masked(a, 1 << bits[0]), constant(31), constant(32));
    const [near, far] = [bits.slice(0, bits.length / 2), bits.slice(bits.length / 2)];
    const mask = near.reduce((all, bit) => all | (1 << bit), 0);
    return select(masked(a, mask), zerosBefore(near, passed), zerosBefore(far, passed + near.length));
  };
  const pairSums = (word: T, width: number, index: number): T =>
    binary('add', masked(word, LOWER_FIELDS[index]), masked(by('shr', word, width), LOWER_FIELDS[index]));
  // prettier-ignore
  switch (op) {
    case Op.Sh1add: case Op.Sh2add: case Op.Sh3add: return binary('add', by('shl', a, 1 + op - Op.Sh1add), b);
    case Op.Andn: return binary('and', a, not(b));
    case Op.Orn: return binary('or', a, not(b));
    case Op.Xnor: return not(binary('xor', a, b));
    case Op.Min: case Op.Minu: return select(binary(op === Op.Min ? 'lt' : 'ltu', a, b), a, b);
    case Op.Max: case Op.Maxu: return select(binary(op === Op.Max ? 'lt' : 'ltu', a, b), b, a);
    case Op.Rol: return any([shift('shl', a, b), shift('shr', a, binary('sub', zero, b))]);
    case Op.Ror: case Op.Rori: return any([shift('shr', a, b), shift('shl', a, binary('sub', zero, b))]);
    case Op.Bclr: case Op.Bclri: return binary('and', a, not(shift('shl', one, b)));
    case Op.Bext: case Op.Bexti: return binary('and', shift('shr', a, b), one);
    case Op.Binv: case Op.Binvi: return binary('xor', a, shift('shl', one, b));
    case Op.Bset: case Op.Bseti: return binary('or', a, shift('shl', one, b));
    case Op.CzeroEqz: return select(b, a, zero);
    case Op.CzeroNez: return select(b, zero, a);
    case Op.Clz: return zerosBefore([...Array(32).keys()].reverse(), 0);
    case Op.Ctz: return zerosBefore([...Array(32).keys()], 0);
    case Op.Cpop: return FIELD_WIDTHS.reduce(pairSums, a);
    case Op.SextB: return by('sra', by('shl', a, 24), 24);
    case Op.SextH: return by('sra', by('shl', a, 16), 16);
    case Op.ZextH: return masked(a, 0xffff);
    case Op.OrcB: return any([0, 8, 16, 24].map((at) => select(masked(a, 255 << at), constant(255 << at), zero)));
    case Op.Rev8:
      return any([by('shl', a, 24), by('shl', masked(a, 0xff00), 8), masked(by('shr', a, 8), 0xff00), by('shr', a, 24)]);
    default: throw new Error(`operation ${op} is no bit manipulation`);
  }
}
