import type { Memory } from '../memory.js';
import { Smallest } from './context.js';

export const enum Bits {
  /** The high word of a register that holds a single. Under any other, the single reads as the canonical NaN. */
  Box = -1,
  Sign = 1 << 31,
  SingleNan = 0x7fc00000,
  SingleQuiet = 1 << 22,
  DoubleNan = 0x7ff80000,
  DoubleQuiet = 1 << 19,
}

/** The bits of `fclass`'s result. Those for positive numbers mirror these, from bit 7 down. */
const enum Class {
  NegativeInfinity,
  NegativeNormal,
  NegativeSubnormal,
  NegativeZero,
  PositiveInfinity = 7,
  SignallingNan,
  QuietNan,
}

/** f0 to f31. Moves go by their bits, because the host may change a NaN's payload. */
export class FloatRegisters {
  constructor(private readonly memory: Memory) {}

  private get view(): DataView {
    return this.memory.floats;
  }

  read(register: number, isDouble: boolean): number {
    if (isDouble) return this.view.getFloat64(8 * register, true);
    return this.high(register) === Bits.Box ? this.view.getFloat32(8 * register, true) : NaN;
  }

  /** Any NaN becomes the canonical one. */
  write(register: number, isDouble: boolean, value: number): void {
    if (Number.isNaN(value)) {
      if (isDouble) this.setWords(register, 0, Bits.DoubleNan);
      else this.setSingleBits(register, Bits.SingleNan);
    } else if (isDouble) this.view.setFloat64(8 * register, value, true);
    else {
      this.view.setFloat32(8 * register, value, true);
      this.view.setInt32(8 * register + 4, Bits.Box, true);
    }
  }

  low(register: number): number {
    return this.view.getInt32(8 * register, true);
  }

  setSingleBits(register: number, bits: number): void {
    this.setWords(register, bits, Bits.Box);
  }

  /** For a register that reads as a NaN. */
  isSignalling(register: number, isDouble: boolean): boolean {
    return (this.leadingWord(register, isDouble) & (isDouble ? Bits.DoubleQuiet : Bits.SingleQuiet)) === 0;
  }

  isNegative(register: number, isDouble: boolean): boolean {
    return this.leadingWord(register, isDouble) < 0;
  }

  copyWithSign(to: number, from: number, isDouble: boolean, isNegative: boolean): void {
    const leading = (this.leadingWord(from, isDouble) & ~Bits.Sign) | (isNegative ? Bits.Sign : 0);
    if (isDouble) this.setWords(to, this.low(from), leading);
    else this.setSingleBits(to, leading);
  }

  classify(register: number, isDouble: boolean): number {
    const magnitude = Math.abs(this.read(register, isDouble));
    if (Number.isNaN(magnitude))
      return 1 << (this.isSignalling(register, isDouble) ? Class.SignallingNan : Class.QuietNan);
    let bit = Class.NegativeNormal;
    if (magnitude === Infinity) bit = Class.NegativeInfinity;
    else if (magnitude === 0) bit = Class.NegativeZero;
    else if (magnitude < (isDouble ? Smallest.NormalDouble : Smallest.NormalSingle)) bit = Class.NegativeSubnormal;
    return 1 << (this.isNegative(register, isDouble) ? bit : Class.PositiveInfinity - bit);
  }

  private high(register: number): number {
    return this.view.getInt32(8 * register + 4, true);
  }

  /** The word with the sign and the exponent. */
  private leadingWord(register: number, isDouble: boolean): number {
    if (isDouble) return this.high(register);
    return this.high(register) === Bits.Box ? this.low(register) : Bits.SingleNan;
  }

  private setWords(register: number, low: number, high: number): void {
    this.view.setInt32(8 * register, low, true);
    this.view.setInt32(8 * register + 4, high, true);
  }
}
