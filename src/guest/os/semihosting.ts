/** The operations of Arm's semihosting specification, which RISC-V's adopts. They see the same files as system calls. */
import { GuestError } from '../../input/errors.js';
import { hex } from '../../isa/disassemble.js';
import type { Range } from '../../isa/elf.js';
import { wordsOf } from '../../isa/elf-write.js';
import type { Memory } from '../memory.js';
import type { Descriptors } from './descriptors.js';
import { CallFailure, Errno, fail } from './errno.js';
import { type Handle, inputHandle, Open, Whence } from './handles.js';
import { At, type PathCalls } from './path-calls.js';
import { copyIn, copyOut, lengthAt, pathAt } from './pointers.js';
import { inputOf } from './stdin.js';

const enum Operation {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteString = 0x04,
  Write = 0x05,
  Read = 0x06,
  ReadCharacter = 0x07,
  IsError = 0x08,
  IsTerminal = 0x09,
  Seek = 0x0a,
  FileLength = 0x0c,
  TemporaryName = 0x0d,
  Remove = 0x0e,
  Rename = 0x0f,
  Clock = 0x10,
  Time = 0x11,
  System = 0x12,
  Errno = 0x13,
  CommandLine = 0x15,
  HeapInfo = 0x16,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

/** ADP_Stopped_ApplicationExit. Any other reason to stop is a failure. */
const APPLICATION_EXIT = 0x20026;
/** The magic number, and the bits for the extended exit and for a standard error apart from standard output. */
const FEATURES = Buffer.from('SHFB\x03');
/** Of `fopen`'s r, w and a. Each has four modes: plain, b, + and +b. */
const OPEN_FLAGS = [0, Open.Create | Open.Truncate, Open.Create | Open.Append];
/** The unit of picolibc's `clock`, which takes the ticks as they come. */
const TICKS_PER_SECOND = 1_000_000;

export interface Board {
  /** The words of the command line. */
  readonly words: readonly string[];
  readonly freeRam: Range;
}

interface Parts {
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  readonly paths: PathCalls;
  /** Standard input, output and error. */
  readonly streams: readonly Handle[];
  readonly nanoseconds: () => number;
  readonly exit: (status: number) => void;
}

export class Semihosting {
  private errno = 0;

  constructor(
    private readonly parts: Parts,
    private readonly board: Board,
  ) {}

  /** `parameter` is mostly the address of a block of words. */
  call(operation: Operation, parameter: number): number {
    return this.attempt(() => this.dispatch(operation, parameter), -1);
  }

  private attempt(action: () => number, failure: number): number {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      this.errno = error.errno;
      return failure;
    }
  }

  private dispatch(operation: Operation, parameter: number): number {
    const { memory, descriptors, paths, nanoseconds, exit } = this.parts;
    const word = (index: number): number => copyIn(memory, parameter + 4 * index, 4).readInt32LE();
    switch (operation) {
      case Operation.Open:
        return this.nonzero(this.open(word(0), word(1)));
      case Operation.Close:
        return descriptors.close(word(0));
      case Operation.WriteCharacter:
        return this.print(parameter, 1);
      case Operation.WriteString:
        return this.print(parameter, lengthAt(memory, parameter, Infinity));
      case Operation.Write:
      case Operation.Read: {
        const [fd, span] = [word(0), { address: word(1), length: word(2) >>> 0 }];
        const transfer = operation === Operation.Read ? 'read' : 'write';
        // The result is the count of bytes that were not moved.
        return span.length - this.attempt(() => descriptors[transfer](fd, [span]), 0);
      }
      case Operation.ReadCharacter:
        return this.readCharacter();
      case Operation.IsError:
        return +(word(0) < 0);
      case Operation.IsTerminal:
        descriptors.get(word(0));
        this.errno = Errno.ENOTTY;
        return 0;
      case Operation.Seek:
        descriptors.seek(word(0), BigInt(word(1) >>> 0), Whence.Start);
        return 0;
      case Operation.FileLength: {
        const { size } = descriptors.get(word(0)).status();
        return size < 2 ** 31 ? size : fail(Errno.EOVERFLOW);
      }
      case Operation.TemporaryName:
        this.putText(`rfusim-${word(1) & 255}.tmp`, word(0), word(2));
        return 0;
      case Operation.Remove:
        return paths.unlinkat(At.WorkingFolder, word(0), 0);
      case Operation.Rename:
        return paths.renameat2(At.WorkingFolder, word(0), At.WorkingFolder, word(2), 0);
      case Operation.Clock:
        return Math.floor(nanoseconds() / 1e7);
      case Operation.Time:
        return Math.floor(nanoseconds() / 1e9);
      case Operation.Elapsed: {
        const ticks = Math.floor(nanoseconds() / (1e9 / TICKS_PER_SECOND));
        copyOut(memory, parameter, wordsOf([ticks, ticks / 2 ** 32]));
        return 0;
      }
      case Operation.TickFrequency:
        return TICKS_PER_SECOND;
      case Operation.Errno:
        return this.errno;
      case Operation.CommandLine:
        copyOut(memory, parameter + 4, wordsOf([this.commandLine(word(0), word(1))]));
        return 0;
      case Operation.HeapInfo: {
        const { address, size } = this.board.freeRam;
        copyOut(memory, word(0), wordsOf([address, address + size, address + size, address]));
        return 0;
      }
      case Operation.Exit:
        exit(parameter === APPLICATION_EXIT ? 0 : 1);
        return 0;
      case Operation.ExitExtended:
        exit(word(0) === APPLICATION_EXIT ? word(1) : 1);
        return 0;
      case Operation.System:
        throw new GuestError("unsupported semihosting call 0x12 (SYS_SYSTEM): a guest cannot run the host's commands");
      default:
        throw new GuestError(`unsupported semihosting call ${hex(operation)}`);
    }
  }

  private open(pathAddress: number, mode: number): number {
    const { memory, descriptors, paths, streams } = this.parts;
    if (mode < 0 || mode >= 4 * OPEN_FLAGS.length) fail(Errno.EINVAL);
    const path = pathAt(memory, pathAddress);
    if (path === ':tt') return descriptors.add(() => streams[mode >> 2]);
    if (path === ':semihosting-features') {
      if (mode > 1) fail(Errno.EACCES);
      return descriptors.add(() => inputHandle(inputOf(FEATURES)));
    }
    const access = mode & 2 ? Open.ReadWrite : mode < 4 ? Open.ReadOnly : Open.WriteOnly;
    return paths.openat(At.WorkingFolder, pathAddress, OPEN_FLAGS[mode >> 2] | access);
  }

  /** A handle is never 0, which is free once the program has closed its standard input. */
  private nonzero(fd: number): number {
    if (fd !== 0) return fd;
    const other = this.parts.descriptors.dup(fd);
    this.parts.descriptors.close(fd);
    return other;
  }

  private print(address: number, length: number): number {
    this.parts.streams[1].write?.(copyIn(this.parts.memory, address, length));
    return 0;
  }

  /** The console has no end, so a C library would take any answer for one more character, for ever. */
  private readCharacter(): number {
    const character = this.parts.streams[0].read?.(1).at(0);
    if (character !== undefined) return character;
    throw new GuestError(
      "the program reads past the end of its input, which semihosting's console cannot report; have it open a file",
    );
  }

  /** Start-up code takes a failure for an empty command line, and the program would then run on other input. */
  private commandLine(address: number, room: number): number {
    const { words } = this.board;
    const split = words.find((word) => word === '' || word.includes(' '));
    if (split !== undefined)
      throw new GuestError(`semihosting cannot pass the argument "${split}", since it parts arguments at spaces`);
    const text = words.join(' ');
    if (Buffer.byteLength(text) >= room >>> 0)
      throw new GuestError(`the arguments do not fit the ${room >>> 0} bytes that the program has for them`);
    return this.putText(text, address, room);
  }

  /** Gives the length, without the terminator. */
  private putText(text: string, address: number, room: number): number {
    const bytes = Buffer.from(`${text}\0`);
    if (bytes.length > room >>> 0) fail(Errno.ERANGE);
    copyOut(this.parts.memory, address, bytes);
    return bytes.length - 1;
  }
}
