/** The memory that a hand-written RFUOP may use: its own frame, and constants. */
import { contains, type Elf, wordAt } from '../../isa/elf.js';
import { MAX_ENTRIES } from '../../rfu/image.js';
import type { Path } from './path.js';
import { rangeOf, spanOf, unsigned } from './ranges.js';
import { binary, constant, isKnown, maskUpTo, shift, table, Unmappable, type Value } from './values.js';

/** Where the stack pointer is taken to start, and how far below it the frames may reach. */
export const STACK_TOP = 0xbff00000;
const STACK_BYTES = 1 << 20;
const CALLER_BYTES = 256;
const READS_MEMORY = 'reads memory through a pointer, or reads a variable; pass the value instead';

const isInFrame = (address: number): boolean => address < STACK_TOP && address >= STACK_TOP - STACK_BYTES;
const isInCaller = (address: number): boolean => contains({ address: STACK_TOP, size: CALLER_BYTES }, address);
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
  const isDescribed = (at: number): boolean =>
    isInFrame(at) || isInCaller(at) || elf.segments.some((segment) => contains(segment, at));
  if (isKnown(address) && !isDescribed(address.value >>> 0)) throw new Unmappable(READS_MEMORY);
  if (isKnown(address)) return read(address.value >>> 0);

  const { base, offset } = split(address, path);
  // An index with no bound cannot be taken to lie in the array at `base`: `b[i - 16]` has the code of `a[i]` if a is
  // the 16 bytes before b.
  const range = rangeOf(offset, path.turns);
  const varying = offset.possible & ~offset.ones;
  const low = varying === 0 ? 0 : 31 - Math.clz32(varying & -varying);
  const step = 2 ** low;
  const first = Math.floor(range.low / step);
  const length = (maskUpTo(Math.floor(range.high / step) - first) >>> 0) + 1;
  if (length > MAX_ENTRIES) {
    if (!isDescribed(base)) throw new Unmappable(READS_MEMORY);
    throw new Unmappable(
      `has an index that may pass ${MAX_ENTRIES} entries; pass it as a whole word and mask it, as in table[i & 63], and mark the function noipa`,
    );
  }
  const places = Array.from({ length }, (_, index) => {
    const own = offset.ones | (((first + ((index - first) & (length - 1))) << low) & varying);
    return (own - range.low) >>> 0 > spanOf(range) ? undefined : (base + own) >>> 0;
  });
  // A mask may let an index pass the end of its table, and on a path that no input takes it may be anything.
  if (![base, ...places].some((at) => at !== undefined && isDescribed(at))) throw new Unmappable(READS_MEMORY);
  const entries = places.map((at) => {
    const entry = at === undefined ? constant(0) : read(at);
    if (!isKnown(entry)) throw new Unmappable('indexes an array that is not constant');
    return entry.value;
  });
  return table(shift('shr', offset, low), entries);
}

function wordFrom(elf: Elf, { stack }: Path, address: number, bytes: number): Value {
  if (isInFrame(address)) {
    if (address % bytes !== 0) throw new Unmappable('makes a misaligned load');
    return shift('shr', stack.get(address - (address % 4)) ?? constant(0), 8 * (address % 4));
  }
  if (isInCaller(address)) throw new Unmappable('has more than eight words of arguments');
  const segment = elf.segments.find((own) => contains(own, address));
  const isConstant = elf.sections.some((section) => contains(section, address) && /^\.s?rodata/.test(section.name));
  if (segment?.writable && !isConstant) throw new Unmappable('reads a variable; pass its value, or make it const');
  return constant(wordAt(elf, address));
}

interface Split {
  readonly base: number;
  readonly offset: Value;
}

/** An address as a constant and the rest. A sum that has a small range of its own stays whole. */
function split(address: Value, path: Path, known = new Map<Value, Split>()): Split {
  if (isKnown(address)) return { base: address.value >>> 0, offset: constant(0) };
  const [a, b] = address.args;
  const isSum = address.op === 'add' || (address.op === 'or' && (a.possible & b.possible) === 0);
  if (!isSum || unsigned(rangeOf(address, path.turns)).high < MAX_ENTRIES) return { base: 0, offset: address };
  const [first, second] = [a, b].map((term) => known.get(term) ?? split(term, path, known));
  const parts = { base: (first.base + second.base) >>> 0, offset: binary('add', first.offset, second.offset) };
  known.set(address, parts);
  return parts;
}
