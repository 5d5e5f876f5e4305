import type { Family } from '../families.js';

/** The running check of the configuration logic. It takes each word and then its register's number, lowest bit first. */
export class Crc {
  value = 0;
  private readonly byByte: Int32Array;
  private readonly byRegister: Int32Array;
  private readonly registerBits: number;

  constructor({ generation }: Family) {
    const polynomial = generation === 4 ? 0x82f63b78 : 0xa001;
    const table = (bits: number): Int32Array =>
      new Int32Array(1 << bits).map((_, index) => {
        let crc = index;
        for (let bit = 0; bit < bits; bit++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
        return crc;
      });
    this.registerBits = generation === 1 ? 4 : 5;
    this.byByte = table(8);
    this.byRegister = table(this.registerBits);
  }

  add(word: number, register: number): void {
    const { byByte, byRegister } = this;
    let crc = this.value;
    for (let shift = 0; shift < 32; shift += 8) crc = (crc >>> 8) ^ byByte[(crc ^ (word >>> shift)) & 255];
    this.value = (crc >>> this.registerBits) ^ byRegister[(crc ^ register) & (byRegister.length - 1)];
  }
}
