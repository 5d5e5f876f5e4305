import TinyQueue from 'tinyqueue';
import { type BitReader, type BitWriter, Damage } from '../bits.js';

const LENGTH_BITS = 6;
/** Longer than any code for under 2^31 symbols. */
const MAX_LENGTH = 48;

/** A canonical Huffman code over whole numbers. */
export class Huffman {
  /** By symbol. */
  private readonly codes: number[] = [];
  /** In the order of their codes. */
  private readonly symbols: number[];
  /** By length. */
  private readonly counts = new Int32Array(MAX_LENGTH + 1);

  /** `lengths` is by symbol, with 0 for one that has no code. */
  private constructor(private readonly lengths: Uint8Array) {
    this.symbols = [...lengths.keys()].filter((symbol) => lengths[symbol] > 0).sort((a, b) => lengths[a] - lengths[b]);
    let [code, length] = [0, 0];
    for (const symbol of this.symbols) {
      code *= 2 ** (lengths[symbol] - length);
      length = lengths[symbol];
      this.codes[symbol] = code++;
      this.counts[length]++;
    }
  }

  /** `frequencies` is by symbol. */
  static of(frequencies: Int32Array): Huffman {
    const lengths = new Uint8Array(frequencies.length);
    const leaves = [...frequencies.keys()].filter((symbol) => frequencies[symbol] > 0);
    const trees = new TinyQueue(
      leaves.map((symbol) => ({ weight: frequencies[symbol], symbols: [symbol] })),
      (a, b) => a.weight - b.weight || a.symbols[0] - b.symbols[0],
    );
    for (let a = trees.pop(), b = trees.pop(); a && b; a = trees.pop(), b = trees.pop()) {
      const symbols = a.symbols.concat(b.symbols);
      for (const symbol of symbols) lengths[symbol]++;
      trees.push({ weight: a.weight + b.weight, symbols });
    }
    if (leaves.length === 1) lengths[leaves[0]] = 1;
    return new Huffman(lengths);
  }

  static readTable(input: BitReader, largestSymbol: number): Huffman {
    const lengths = new Uint8Array(largestSymbol + 1);
    for (let left = input.readGamma() - 1, symbol = -1; left > 0; left--) {
      if ((symbol += input.readGamma()) > largestSymbol) throw new Damage('a run is longer than a frame');
      if ((lengths[symbol] = input.read(LENGTH_BITS)) > MAX_LENGTH) throw new Damage('a code is too long');
    }
    return new Huffman(lengths);
  }

  writeTable(out: BitWriter): void {
    out.writeGamma(this.symbols.length + 1);
    let previous = -1;
    this.lengths.forEach((length, symbol) => {
      if (length === 0) return;
      out.writeGamma(symbol - previous);
      out.write(length, LENGTH_BITS);
      previous = symbol;
    });
  }

  write(symbol: number, out: BitWriter): void {
    out.write(this.codes[symbol], this.lengths[symbol]);
  }

  read(input: BitReader): number {
    const { counts } = this;
    // `rank` is the code's place among those of its length.
    for (let length = 1, rank = 0, shorter = 0; length <= MAX_LENGTH; length++) {
      rank = 2 * rank + input.read(1);
      if (rank < counts[length]) return this.symbols[shorter + rank];
      shorter += counts[length];
      rank -= counts[length];
    }
    throw new Damage('a code is not in its table');
  }
}
