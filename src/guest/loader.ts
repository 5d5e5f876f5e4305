import { InputError } from '../input/errors.js';
import type { Elf } from '../isa/elf.js';
import { wordsOf } from '../isa/elf-write.js';
import { type Memory, Page, Permission } from './memory.js';

export interface Loaded {
  readonly stackPointer: number;
  readonly programBreak: number;
}

/** Linux's usual limit. */
const STACK_BYTES = 8 << 20;
/** Tried in turn. All are far from where linkers put programs, and from where our compiler puts its segments. */
const STACK_TOPS = [0x7f000000, 0xbf000000, 0x3f000000];
const MAX_ARGUMENT_BYTES = 1 << 20;
/** Room for argv[0], fixed so that the program's path moves no other address, and so changes no timing. */
const NAME_BYTES = 4096;
const RANDOM_BYTES = 16;
const enum Auxiliary {
  End = 0,
  PageSize = 6,
  Random = 25,
}

/** Maps the segments and builds the stack that Linux gives a new process, with an empty environment. */
export function loadProcess(elf: Elf, memory: Memory, argv: readonly string[]): Loaded {
  let programBreak = 0;
  for (const { address, size, data, writable, added } of elf.segments) {
    memory.map(address, size, writable ? Permission.ReadWrite : Permission.Read);
    memory.write(address, data, Permission.Read);
    if (!added) programBreak = Math.max(programBreak, Math.ceil((address + size) / Page.Bytes) * Page.Bytes);
  }

  const top = STACK_TOPS.find((candidate) => memory.isFree(candidate - STACK_BYTES, STACK_BYTES));
  if (top === undefined)
    throw new InputError(`${elf.name}: its segments leave no room for a stack; make its static arrays smaller`);
  memory.map(top - STACK_BYTES, STACK_BYTES, Permission.ReadWrite);

  let next = top;
  const pointers = argv.map((argument, i) => {
    const text = Buffer.from(`${argument}\0`);
    next -= i === 0 ? Math.max(NAME_BYTES, text.length) : text.length;
    if (top - next > MAX_ARGUMENT_BYTES)
      throw new InputError('the guest arguments are over the limit of 1 MiB; pass the data in a file');
    memory.write(next, text);
    return next;
  });
  const random = next - RANDOM_BYTES;
  const auxiliary = [Auxiliary.PageSize, Page.Bytes, Auxiliary.Random, random, Auxiliary.End, 0];
  const vector = wordsOf([argv.length, ...pointers, 0, 0, ...auxiliary]);
  const stackPointer = (random - vector.length) & ~15;
  memory.write(stackPointer, vector);
  return { stackPointer, programBreak };
}
