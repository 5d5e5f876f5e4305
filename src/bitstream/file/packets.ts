/** Walks a payload's packets as the configuration logic does, and checks its CRC. */
import { Damage } from '../bits.js';
import type { Family } from '../families.js';
import { Crc } from './crc.js';
import { SYNC } from './header.js';

export const enum Register {
  Crc = 0,
  FrameAddress = 1,
  FrameData = 2,
  Command = 4,
  Control = 5,
  Mask = 6,
  LegacyOutput = 8,
  MultiFrameWrite = 10,
  FrameLength = 11,
  Control1 = 24,
  NextDie = 30,
}

export const enum Command {
  WriteFrames = 1,
  ResetCrc = 7,
  Desynchronize = 13,
}

/** What a file does to the frames. `at` is a position in the file. */
export type Step =
  | { readonly kind: 'address'; readonly address: number }
  | { readonly kind: 'frames'; readonly at: number; readonly words: number }
  | { readonly kind: 'copy' };

export interface Packets {
  readonly steps: readonly Step[];
  readonly frameWords: number | undefined;
  /** Null if the file checks nothing. */
  readonly crcOk: boolean | null;
}

/** What stands for the CRC in a file that was made with its check off. */
const NO_CHECK = 0xdefc;
const DECRYPT = 1 << 6;
/** In the second control register: addresses between frames only mark progress. Files with a CRC for each frame set it. */
const ADDRESSES_ARE_MARKS = 1 << 21;
const [NO_OPERATION, READ, WRITE] = [0, 1, 2];

export function readPackets(file: Buffer, start: number, end: number, family: Family): Packets {
  const walk = new Walk(file.subarray(0, end), family);
  let sync = walk.file.indexOf(SYNC, start);
  if (sync < 0) throw new Damage('it is corrupt: its payload has no synchronization word');
  for (; sync >= 0; sync = walk.file.indexOf(SYNC, walk.at)) walk.from(sync + SYNC.length);
  return walk;
}

class Walk implements Packets {
  readonly steps: Step[] = [];
  frameWords: number | undefined;
  crcOk: boolean | null = null;
  at = 0;
  private readonly crc: Crc;
  private isSynchronized = false;
  private hasUncheckedFrames = false;
  /** Whether frames have come since the latest command. */
  private isWriting = false;
  private mask = 0;
  private control1 = 0;

  constructor(
    readonly file: Buffer,
    private readonly family: Family,
  ) {
    this.crc = new Crc(family);
    this.frameWords = family.frameWords;
  }

  /** Reads from after a synchronization word up to the command that ends it, or the end. */
  from(start: number): void {
    let register: number | undefined;
    for (this.at = start, this.isSynchronized = true; this.isSynchronized && this.at + 4 <= this.file.length;) {
      const place = this.at;
      const header = this.word();
      const [type, operation] = [header >>> 29, (header >>> 27) & 3];
      if (header === 0 || header === -1 || (type === 1 && operation === NO_OPERATION)) continue;
      if (type === 1) register = (header >>> 13) & 0x3fff;
      if ((type !== 1 && type !== 2) || register === undefined || register > 31 || operation > WRITE)
        throw new Damage(`it is corrupt: the word at byte ${place} is not a packet's header`);
      const words = header & (type === 1 ? 0x7ff : 0x7ffffff);
      if (operation === READ || words === 0) continue;
      if (4 * words > this.file.length - this.at)
        throw new Damage(
          `it is truncated or corrupt: the packet at byte ${place} has ${words} words, and runs past the end`,
        );
      this.write(register, words);
    }
    const isCut = this.family.generation === 1 ? this.hasUncheckedFrames : this.isSynchronized;
    if (isCut) throw new Damage('it is truncated or corrupt: its closing commands are missing');
  }

  private word(): number {
    if ((this.at += 4) > this.file.length) throw new Damage('it is truncated: it ends within a packet');
    return this.file.readInt32BE(this.at - 4);
  }

  private write(register: number, words: number): void {
    const { generation } = this.family;
    this.refuse(register);
    if (register === Register.FrameData) this.steps.push({ kind: 'frames', at: this.at, words });
    if (register === Register.MultiFrameWrite && generation > 1) this.steps.push({ kind: 'copy' });
    for (let left = words; left > 0; left--) {
      const value = this.word();
      if (register === Register.Crc) this.check(value);
      else if (register !== Register.LegacyOutput) this.crc.add(value, register);
      if (register !== Register.FrameData) this.set(register, value);
    }
    if (register !== Register.FrameData) return;
    this.hasUncheckedFrames = this.isWriting = true;
    if (generation === 2) this.check(this.word());
  }

  private refuse(register: number): void {
    const { generation, name } = this.family;
    // These hold the cipher's key number and its first vector.
    if (generation === 4 ? register === 11 : name === 'Virtex-II' && (register === 12 || register === 13))
      throw new Damage('it is encrypted; write it again with encryption off');
    if (register === Register.LegacyOutput)
      throw new Damage('it is a debug or daisy-chain bitstream; write it again as an ordinary one');
    if (register === Register.NextDie && generation === 4)
      throw new Damage('it is for a part of several dies, which rfusim does not read');
  }

  private set(register: number, value: number): void {
    const isLate = this.family.generation === 4;
    if (register === Register.FrameAddress && !(this.isWriting && this.control1 & ADDRESSES_ARE_MARKS))
      this.steps.push({ kind: 'address', address: value });
    else if (register === Register.FrameLength && !isLate) this.frameWords = (value >>> 0) + 1;
    else if (register === Register.Mask) this.mask = value;
    else if (register === Register.Control1) this.control1 ^= (this.control1 ^ value) & this.mask;
    else if (register === Register.Control && isLate && value & this.mask & DECRYPT) this.refuse(11);
    else if (register === Register.Command) this.obey(value);
  }

  private obey(command: number): void {
    this.isWriting = false;
    if (command === Command.ResetCrc) this.crc.value = 0;
    if (command === Command.Desynchronize) this.isSynchronized = false;
  }

  private check(value: number): void {
    if (value === this.crc.value) this.crcOk ??= true;
    else if (value !== NO_CHECK) this.crcOk = false;
    this.crc.value = 0;
    this.hasUncheckedFrames = false;
  }
}
