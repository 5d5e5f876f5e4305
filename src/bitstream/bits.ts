/** Strings of bits. The first bit of a byte is its most significant. */

/** A stream that does not decode. Whoever knows its file turns this into an `InputError`. */
export class Damage extends Error {}

/** A stream that outgrows `MAX_BITS`. */
export class Overflow extends Error {}

/** Positions are shifted as unsigned 32-bit numbers. */
const MAX_BITS = 2 ** 32 - 8;

/** The width of a field that can name any of `count` things. */
export function bitsFor(count: number): number {
  return count <= 1 ? 0 : 32 - Math.clz32(count - 1);
}

export function onesIn(word: number): number {
  let sum = word - ((word >>> 1) & 0x55555555);
  sum = (sum & 0x33333333) + ((sum >>> 2) & 0x33333333);
  return Math.imul((sum + (sum >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function xor(a: Uint8Array, b: Uint8Array): Uint8Array {
  const result = new Uint8Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] ^ b[i];
  return result;
}

export function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

/** Up to 24 bits from position `at`. Those past the end are 0. */
export function bitsAt(bytes: Uint8Array, at: number, count: number): number {
  const first = at >>> 3;
  let word = 0;
  if (first + 3 < bytes.length)
    word = (bytes[first] << 24) | (bytes[first + 1] << 16) | (bytes[first + 2] << 8) | bytes[first + 3];
  else for (let i = 0; first + i < bytes.length; i++) word |= bytes[first + i] << (24 - 8 * i);
  return count === 0 ? 0 : (word << (at & 7)) >>> (32 - count);
}

/** Inverts those of up to 24 bits from position `at` that are set in `value`. Those past the end are dropped. */
export function flipBits(bytes: Uint8Array, at: number, count: number, value: number): void {
  let word = value << (32 - count - (at & 7));
  for (let i = at >>> 3; word !== 0 && i < bytes.length; i++, word <<= 8) bytes[i] ^= word >>> 24;
}

/** The position of the first bit from `at` on that is `bit`, or the length in bits if there is none. */
export function nextBit(bytes: Uint8Array, at: number, bit: number): number {
  const other = bit === 1 ? 0 : 255;
  for (let i = at >>> 3, mask = 255 >> (at & 7); i < bytes.length; i++, mask = 255) {
    const found = (bytes[i] ^ other) & mask;
    if (found !== 0) return 8 * i + Math.clz32(found) - 24;
  }
  return 8 * bytes.length;
}

export class BitWriter {
  bits = 0;
  private buffer = new Uint8Array(256);

  /** `value` must fit `count` bits, of which there are at most 53. */
  write(value: number, count: number): void {
    if (count > 24) {
      this.write(Math.floor(value / 2 ** 24), count - 24);
      return this.write(value % 2 ** 24, 24);
    }
    const at = this.bits;
    this.skip(count);
    flipBits(this.buffer, at, count, value);
  }

  writeBytes(bytes: Uint8Array): void {
    if (this.bits % 8 !== 0) return bytes.forEach((byte) => this.write(byte, 8));
    const at = this.bits / 8;
    this.skip(8 * bytes.length);
    this.buffer.set(bytes, at);
  }

  /** Elias's gamma code, for a number from 1 that is usually small. */
  writeGamma(value: number): void {
    this.write(value, 2 * bitsFor(value + 1) - 1);
  }

  /** Writes zeros. */
  skip(count: number): void {
    this.bits += count;
    const { buffer } = this;
    if (this.bits <= 8 * buffer.length) return;
    if (this.bits > MAX_BITS) throw new Overflow('a stream is too long');
    this.buffer = new Uint8Array(Math.min(MAX_BITS / 8, Math.ceil(this.bits / 4)));
    this.buffer.set(buffer);
  }

  bytes(): Uint8Array {
    return this.buffer.subarray(0, Math.ceil(this.bits / 8));
  }

  reader(): BitReader {
    return new BitReader(this.bytes(), this.bits);
  }
}

export class BitReader {
  at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly bits = 8 * bytes.length,
  ) {}

  read(count: number): number {
    if (count > 24) return this.read(count - 24) * 2 ** 24 + this.read(24);
    return bitsAt(this.bytes, this.skip(count), count);
  }

  readBytes(into: Uint8Array): void {
    const at = this.skip(8 * into.length);
    if (at % 8 === 0) return into.set(this.bytes.subarray(at / 8, this.at / 8));
    for (let i = 0; i < into.length; i++) into[i] = bitsAt(this.bytes, at + 8 * i, 8);
  }

  readGamma(): number {
    let zeros = 0;
    while (this.read(1) === 0) if (++zeros > 26) throw new Damage('a number is too long');
    return 2 ** zeros + this.read(zeros);
  }

  /** Gives the position that it left. */
  skip(count: number): number {
    const { at } = this;
    if (at + count > this.bits) throw new Damage('it ends early');
    this.at += count;
    return at;
  }
}
