import { InputError } from '../input/errors.js';
import { type Elf, type Range, SEGMENT_HEADER_BYTES, SegmentType } from '../isa/elf.js';
import { wordsOf } from '../isa/elf-write.js';
import type { Conventions } from './conventions.js';
import { EXTENSION_BITS } from './csrs.js';
import { type Memory, Page, pageCeiling, Permission } from './memory.js';
import { STACK_BYTES, TICKS_PER_SECOND, USER_ID } from './os/identity.js';

interface Loaded {
  readonly stackPointer: number;
  readonly programBreak: number;
  /** `mmap` works down from here. */
  readonly mappingsTop: number;
  /** The RAM above the segments of a bare-metal program; undefined for any other. */
  readonly freeRam: Range | undefined;
}

/** Tried in turn. All are far from where linkers put programs, and from where our compiler puts its segments. */
const STACK_TOPS = [0x7f000000, 0xbf000000, 0x3f000000];
/** Linux's gap, so that a stack that overflows faults. */
const STACK_GAP_BYTES = 1 << 20;
const MAX_ARGUMENT_BYTES = 1 << 20;
/** Room for argv[0], fixed so that the program's path moves no other address, and so changes no timing. */
const NAME_BYTES = 4096;
const RANDOM_BYTES = 16;
/** Boards start their RAM at a multiple of this. */
const RAM_ALIGNMENT = 256 << 20;
const RAM_BYTES = 512 << 20;
const enum Auxiliary {
  End = 0,
  Headers = 3,
  HeaderBytes = 4,
  HeaderCount = 5,
  PageSize = 6,
  Entry = 9,
  User = 11,
  EffectiveUser = 12,
  Group = 13,
  EffectiveGroup = 14,
  Extensions = 16,
  Ticks = 17,
  Secure = 23,
  Random = 25,
}

/** Maps the segments and builds the stack that Linux gives a new process, with an empty environment. */
export function loadProcess(elf: Elf, conventions: Conventions, memory: Memory, argv: readonly string[]): Loaded {
  let end = 0;
  // A page that two segments share allows what either does, so those that allow nothing come first.
  const segments = elf.segments.toSorted((a, b) => +a.accessible - +b.accessible);
  for (const { address, size, data, accessible, writable, added } of segments) {
    memory.map(address, size, writable ? Permission.ReadWrite : Permission.Read);
    memory.map(address, data.length, Permission.FromFile);
    memory.write(address, data, Permission.Read);
    if (!accessible && !conventions.isBareMetal) memory.protect(address, size, Permission.None);
    if (!added) end = Math.max(end, pageCeiling(address + size));
  }
  const freeRam = conventions.isBareMetal ? loadBoard(elf, memory) : undefined;
  const top = STACK_TOPS.find((candidate) => memory.isFree(candidate - STACK_BYTES, STACK_BYTES));
  if (top === undefined)
    throw new InputError(`${elf.name}: its segments leave no room for a stack; make its static arrays smaller`);
  memory.map(top - STACK_BYTES, STACK_BYTES, Permission.ReadWrite);
  return {
    stackPointer: fillStack(elf, conventions, memory, argv, top),
    programBreak: Math.max(end, freeRam ? freeRam.address + freeRam.size : 0),
    mappingsTop: top - STACK_BYTES - STACK_GAP_BYTES,
    freeRam,
  };
}

/**
 * Gives a bare-metal program the RAM around its writable segments, where its linker script puts the heap and the stack,
 * and the copies in flash from which its start-up code fills them. Devices lie elsewhere, so an access to one faults.
 */
function loadBoard(elf: Elf, memory: Memory): Range {
  const linked = elf.segments.filter(({ added }) => !added);
  const inRam = linked.filter(({ writable, address, loadAddress }) => writable || loadAddress !== address);
  const lowest = linked[0].address - (linked[0].address % Page.Bytes);
  let free: Range = { address: 0, size: 0 };
  for (const { address, size } of inRam.length > 0 ? inRam : linked) {
    const start = address - (address % RAM_ALIGNMENT);
    const end = Math.min(start + RAM_BYTES, 2 ** 32 - Page.Bytes);
    memory.mapFree(Math.max(start, lowest), end - Math.max(start, lowest));
    free = { address: pageCeiling(address + size), size: Math.max(0, end - pageCeiling(address + size)) };
  }
  for (const { address, size, loadAddress, data } of inRam) {
    memory.map(address, size, Permission.ReadWrite);
    if (loadAddress === address || data.length === 0) continue;
    if (loadAddress + data.length > 2 ** 32)
      throw new InputError(`${elf.name}: damaged: a segment's load address is impossible; copy or build it again`);
    memory.map(loadAddress, data.length, Permission.Read);
    memory.write(loadAddress, data, Permission.Read);
  }
  return free;
}

/** Gives the stack pointer. */
function fillStack(elf: Elf, conventions: Conventions, memory: Memory, argv: readonly string[], top: number): number {
  let next = top;
  const pointers = argv.map((argument, i) => {
    const text = Buffer.from(`${argument}\0`);
    next -= i === 0 ? Math.max(NAME_BYTES, text.length) : text.length;
    if (top - next > MAX_ARGUMENT_BYTES)
      throw new InputError('the guest arguments are over the limit of 1 MiB; pass the data in a file');
    memory.write(next, text);
    return next;
  });
  next -= RANDOM_BYTES;
  const auxiliary = [Auxiliary.PageSize, Page.Bytes, Auxiliary.Random, next];
  // Each entry moves the stack, and with it the cache misses, so a program that would read none of these gets none.
  if (conventions.isForLinux) {
    const table = wordsOf(elf.linkedHeaders.flat());
    next = (next - table.length) & ~3;
    memory.write(next, table);
    auxiliary.push(...linuxEntries(elf, next));
  }
  const vector = wordsOf([argv.length, ...pointers, 0, 0, ...auxiliary, Auxiliary.End, 0]);
  const stackPointer = (next - vector.length) & ~15;
  memory.write(stackPointer, vector);
  return stackPointer;
}

/** The C library finds its thread-local data in the program headers, of which there is a copy at `copyAddress`. */
function linuxEntries({ linkedHeaders, entry }: Elf, copyAddress: number): number[] {
  // Where the headers give their own address, the library takes any other for a sign that the program was moved.
  const own = linkedHeaders.find(([type]) => type === SegmentType.Headers);
  return [
    [Auxiliary.Headers, own?.[2] ?? copyAddress],
    [Auxiliary.HeaderBytes, SEGMENT_HEADER_BYTES],
    [Auxiliary.HeaderCount, linkedHeaders.length],
    [Auxiliary.Entry, entry],
    ...[Auxiliary.User, Auxiliary.EffectiveUser, Auxiliary.Group, Auxiliary.EffectiveGroup].map((id) => [id, USER_ID]),
    [Auxiliary.Extensions, EXTENSION_BITS],
    [Auxiliary.Ticks, TICKS_PER_SECOND],
    [Auxiliary.Secure, 0],
  ].flat();
}
