/** Where in the address space the new code goes. */
import { conventionsOf } from '../../guest/conventions.js';
import { InputError } from '../../input/errors.js';
import type { Elf, Range } from '../../isa/elf.js';
import { PAGE_BYTES, wholePages } from '../../isa/elf-write.js';

const SPACE = 2 ** 32;
const BOARD_RAM_BYTES = 256 << 20;
const JUMP_REACH = 1 << 20;
/** Left unmapped at both ends of the address space, so that a null pointer still faults. */
const NULL_GUARD_BYTES = 2 * PAGE_BYTES;

/** Room for new code, from which a `jal` reaches the old. */
export class Site {
  readonly end: number;

  /** Finds `bytes` below the program's first segment, since its heap grows upward. A jump wraps around address 0. */
  constructor(
    elf: Elf,
    readonly bytes: number,
  ) {
    const code = elf.segments.find(({ executable }) => executable) ?? elf.segments[0];
    // On a board, the stack starts at the top of RAM, which no segment describes and which may end where the code starts.
    const ram = elf.segments.filter(
      ({ address, writable }) => writable && (code.address - address) >>> 0 < BOARD_RAM_BYTES,
    );
    const below = ram.length > 0 && conventionsOf(elf).isBareMetal ? ram : [code];
    this.end = roomBelow(elf, Math.min(...below.map(({ address }) => address)), bytes);
  }

  /** Whether jumps reach both ways between `address` and every part of the site. */
  reaches(address: number): boolean {
    return Math.abs((address - this.end) | 0) + this.bytes < JUMP_REACH - PAGE_BYTES;
  }
}

/** The end of the highest stretch of `bytes` below `address`, in pages that no segment touches. */
export function roomBelow(
  elf: { readonly name: string; readonly segments: readonly Range[] },
  address: number,
  bytes: number,
): number {
  const size = wholePages(bytes);
  let end = address - (address % PAGE_BYTES);
  for (let tries = 0; tries <= 2 * elf.segments.length + 2; tries++) {
    if (end - size < NULL_GUARD_BYTES) end = SPACE - NULL_GUARD_BYTES;
    const inTheWay = elf.segments.find((s) => s.address < end && s.address + s.size > end - size);
    if (inTheWay === undefined) return end;
    end = inTheWay.address - (inTheWay.address % PAGE_BYTES);
  }
  throw new InputError(`${elf.name}: its segments leave no room for RFUOPs; make its static arrays smaller`);
}
