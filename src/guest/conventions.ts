/** What a program expects of the machine, read from its code, since a stripped file says it nowhere else. */
import { decode } from '../isa/decode.js';
import { type Elf, Header, HeaderFlag, type Segment, SegmentType, wordAt } from '../isa/elf.js';
import { wordsOf } from '../isa/elf-write.js';
import { Reg } from '../isa/registers.js';
import { Op } from '../isa/table.js';

/** `slli zero, zero, 31; ebreak; srai zero, zero, 7`, which the RISC-V semihosting specification keeps uncompressed. */
const SEMIHOSTING_CALL = [0x01f01013, 0x00100073, 0x40705013];
/** `li a7, 96`, for the set_tid_address with which musl and glibc start. */
const LINUX_START = [0x06000893];
/** How far into libgloss's start-up code it clears .bss, at most. */
const CRT0_INSTRUCTIONS = 24;

/** picolibc supplies this as argv[0] itself, and other start-up code takes argv[0] from the command line. */
export const PROGRAM_NAME = 'program-name';

export interface Conventions {
  /** It is built for a board with a debugger: it runs in machine mode, in RAM that no segment describes. */
  readonly isBareMetal: boolean;
  /** It comes from a toolchain for Linux, whose start-up code reads the auxiliary vector. */
  readonly isForLinux: boolean;
  readonly isNewlib: boolean;
  /** It holds `PROGRAM_NAME`. */
  readonly namesItself: boolean;
}

/** `elf` is the program as it was linked: our compiler's patches may cover what this looks for. */
export function conventionsOf(elf: Elf): Conventions {
  const code = elf.segments.filter(({ executable }) => executable);
  const isBareMetal = holds(code, wordsOf(SEMIHOSTING_CALL));
  return {
    isBareMetal,
    isForLinux: elf.linkedHeaders.some(([type]) => type === SegmentType.Stack) || holds(code, wordsOf(LINUX_START)),
    isNewlib: startsAsNewlib(elf),
    namesItself: isBareMetal && holds(elf.segments, Buffer.from(`${PROGRAM_NAME}\0`)),
  };
}

/** Whether it is built for RV32E, which has no a7 for a system call's number. */
export function isEmbedded({ bytes }: Elf): boolean {
  return (bytes[Header.Flags] & HeaderFlag.Embedded) !== 0;
}

function holds(segments: readonly Segment[], bytes: Buffer): boolean {
  return segments.some(({ data }) => Buffer.from(data.buffer, data.byteOffset, data.length).includes(bytes));
}

/** Whether the `ebreak` at `address` asks for a service, and is not a breakpoint. */
export function isSemihostingCall(elf: Elf, address: number): boolean {
  return SEMIHOSTING_CALL.every((word, i) => wordAt(elf, address + 4 * (i - 1)) === word);
}

/** Whether it starts as newlib's libgloss does, with `sub a2, a2, a0; li a1, 0` to clear .bss, which Linux has done. */
function startsAsNewlib(elf: Elf): boolean {
  let address = elf.entry;
  for (let i = 0; i < CRT0_INSTRUCTIONS; i++) {
    const { op, rd, rs1, rs2, bytes } = decode(wordAt(elf, address));
    address += bytes;
    if (op === Op.Jal || op === Op.Jalr) return false;
    if (op !== Op.Sub || rd !== Reg.A2 || rs1 !== Reg.A2 || rs2 !== Reg.A0) continue;
    const next = decode(wordAt(elf, address));
    return next.op === Op.Addi && next.rd === Reg.A1 && next.rs1 === Reg.Zero && next.imm === 0;
  }
  return false;
}
