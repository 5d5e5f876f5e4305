/** The memory that a hand-written RFUOP may use: its own frame, and constants. */
import { contains, type Elf, wordAt } from '../../isa/elf.js';
import { MAX_ENTRIES } from '../../rfu/image.js';
import type { Path } from './path.js';
import { binary, constant, isKnown, maskUpTo, shift, table, Unmappable, type Value } from './values.js';

/** Where the stack pointer is taken to start, and how far below it the frames may reach. */
export const STACK_TOP = 0xbff00000;
const STACK_BYTES = 1 << 20;
const CALLER_BYTES = 256;
const UNBOUNDED = 2 ** 32 - 1;

const isInFrame = (address: number): boolean => address < STACK_TOP && address >= STACK_TOP - STACK_BYTES;
const maskOf = (bytes: number): number => -1 >>> (32 - 8 * bytes);

export function store({ stack }: Path, address: Value, bytes: number, value: Value): void {
  const at = address.value >>> 0;
  if (!isKnown(address) || !isInFrame(at)) throw new Unmappable('writes to memory, or indexes an array that it writes');
  if (at % bytes !== 0) throw new Unmappable('makes a misaligned store');
  const [word, offset] = [at - (at % 4), 8 * (at % 4)];
  const kept = binary('and', stack.get(word) ?? constant(0), constant(~(maskOf(bytes) << offset)));
  stack.set(word, binary('or', kept, shift('shl', binary('and', value, constant(maskOf(bytes))), offset)));
}

export function load(elf: Elf, path: Path, address: Value, bytes: number, isSigned: boolean): Value {
  const read = (at: number): Value => {
    const word = binary('and', wordFrom(elf, path, at, bytes), constant(maskOf(bytes)));
    return isSigned ? shift('sra', shift('shl', word, 32 - 8 * bytes), 32 - 8 * bytes) : word;
  };
  if (isKnown(address)) return read(address.value >>> 0);

  const { base, offset } = split(address, path);
  let max = maxOf(offset, path);
  // An index that nothing bounds must still lie in its array.
  if (max >= bytes * MAX_ENTRIES) max = (elf.objects.find((object) => object.address === base)?.size ?? UNBOUNDED) - 1;
  const varying = offset.possible & ~offset.ones & maskUpTo(max);
  const low = varying === 0 ? 0 : 31 - Math.clz32(varying & -varying);
  const length = (maskUpTo(varying >>> 0) >>> low) + 1;
  if (length > MAX_ENTRIES) {
    if (!elf.segments.some((segment) => contains(segment, base)) && !isInFrame(base))
      throw new Unmappable('reads memory through a pointer, or reads a variable; pass the value instead');
    throw new Unmappable(`has an index that may pass ${MAX_ENTRIES} entries; mask it, as in table[i & 63]`);
  }
  const entries = Array.from({ length }, (_, index) => {
    const own = (offset.ones | ((index << low) & varying)) >>> 0;
    const entry = own > max ? constant(0) : read((base + own) >>> 0);
    if (!isKnown(entry)) throw new Unmappable('indexes an array that is not constant');
    return entry.value;
  });
  return table(shift('shr', offset, low), entries);
}

function wordFrom(elf: Elf, { stack }: Path, address: number, bytes: number): Value {
  if (isInFrame(address) && address % bytes === 0)
    return shift('shr', stack.get(address - (address % 4)) ?? constant(0), 8 * (address % 4));
  if (contains({ address: STACK_TOP, size: CALLER_BYTES }, address))
    throw new Unmappable('has more than eight words of arguments');
  const segment = elf.segments.find((own) => contains(own, address));
  const isConstant = elf.sections.some((section) => contains(section, address) && /^\.s?rodata/.test(section.name));
  if (segment?.writable && !isConstant) throw new Unmappable('reads a variable; pass its value, or make it const');
  return constant(wordAt(elf, address));
}

/** An address as a constant and the rest. A sum that has a small range of its own stays whole. */
function split(address: Value, path: Path): { base: number; offset: Value } {
  if (isKnown(address)) return { base: address.value >>> 0, offset: constant(0) };
  const [a, b] = address.args;
  const isSum = address.op === 'add' || (address.op === 'or' && (a.possible & b.possible) === 0);
  if (!isSum || maxOf(address, path) < MAX_ENTRIES) return { base: 0, offset: address };
  const [first, second] = [split(a, path), split(b, path)];
  return { base: (first.base + second.base) >>> 0, offset: binary('add', first.offset, second.offset) };
}

/** The most that a value can be, unsigned, given the comparisons that lead here. */
function maxOf(value: Value, path: Path, depth = 0): number {
  let max = value.possible >>> 0;
  for (const { test, holds } of path.turns) {
    const [lesser, greater] = holds ? test.args : [...test.args].reverse();
    const isUnsigned = test.op === 'ltu' || (test.op === 'lt' && value.possible >= 0);
    if (isUnsigned && lesser === value && isKnown(greater)) max = Math.min(max, (greater.value >>> 0) - +holds);
  }
  if (depth === 4 || (value.op !== 'shl' && value.op !== 'add')) return Math.max(0, max);
  const [a, b] = value.args.map((arg) => maxOf(arg, path, depth + 1));
  return Math.max(0, Math.min(max, value.op === 'shl' ? a * 2 ** value.value : a + b));
}
