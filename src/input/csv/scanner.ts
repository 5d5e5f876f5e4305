import type { Column } from './cells.js';
import type { Header } from './header.js';

/** Rows as numbers, one after another, each in the order of the wanted columns. */
export interface Rows {
  readonly values: Float64Array;
  count: number;
}

export const enum Byte {
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Quote = 34,
  Zero = 48,
}

const UNWANTED = -1;
/** With more, a number may not be exact. */
const MAX_DIGITS = 15;
/** Names that would need more are left to the slow way. */
const MAX_TRANSITIONS = 1 << 22;

/**
 * Takes the lines that a program would write: plain digits and exact names. It is dense, because the library is many
 * times too slow for tens of millions of lines. Whatever else it meets, it leaves to its caller.
 */
export class Scanner {
  /** By place in a line: the wanted column, and the first state of its names, or 0 for a number. */
  private readonly columns: Int32Array;
  private readonly roots: Int32Array;
  /** A trie over classes of bytes. A state's first entry is its name's value plus 1, and state 0 is a dead end. */
  private readonly classes = new Uint8Array(256);
  private readonly transitions: Int32Array;
  private readonly delimiter: number;
  private readonly wanted: number;

  constructor(columns: readonly Column[], { width, places, delimiter }: Header) {
    this.delimiter = delimiter.charCodeAt(0);
    this.wanted = columns.length;
    this.columns = Int32Array.from({ length: width }, (_, place) => places.indexOf(place));
    const spellings = columns.map(({ names }) =>
      [...(names ?? [])]
        .filter(([name]) => name === name.trim() && !name.includes(delimiter) && /^[^\r\n]+$/.test(name))
        .map(([name, value]) => [Buffer.from(name), value] as const),
    );
    const alphabet = new Set(spellings.flat().flatMap(([bytes]) => [...bytes]));
    [...alphabet].forEach((byte, index) => (this.classes[byte] = index + 1));
    const stride = alphabet.size + 1;
    const transitions = new Array<number>(stride).fill(0);
    const newState = (): number => transitions.push(...new Array<number>(stride).fill(0)) - stride;
    const roots = spellings.map((own, column) => {
      if (columns[column].names === undefined) return 0;
      const root = newState();
      for (const [bytes, value] of own) {
        if (transitions.length + bytes.length * stride > MAX_TRANSITIONS) break;
        transitions[bytes.reduce((state, byte) => (transitions[state + this.classes[byte]] ||= newState()), root)] =
          value + 1;
      }
      return root;
    });
    this.roots = this.columns.map((column) => roots[column] ?? 0);
    this.transitions = Int32Array.from(transitions);
  }

  /** Adds a row for each line from `from` on, while there is room. Gives where the first line that it left starts. */
  scan(bytes: Uint8Array, from: number, rows: Rows): number {
    const { columns, roots, classes, transitions, delimiter, wanted } = this;
    const { values } = rows;
    const last = columns.length - 1;
    let line = from;
    lines: for (let base = rows.count * wanted; line < bytes.length && base < values.length; base += wanted) {
      let at = line;
      for (let place = 0; place <= last; place++, at++) {
        let byte: Byte = bytes[at];
        while (byte === Byte.Space) byte = bytes[++at];
        const column = columns[place];
        let state = roots[place];
        if (column === UNWANTED) {
          while (byte !== delimiter && byte !== Byte.LineFeed && byte !== Byte.Return) byte = bytes[++at];
        } else if (state !== 0) {
          for (let kind = classes[byte]; kind !== 0; kind = classes[(byte = bytes[++at])])
            state = transitions[state + kind];
          if (transitions[state] === 0) break lines;
          values[base + column] = transitions[state] - 1;
        } else {
          const start = at;
          let value = 0;
          for (; (byte - Byte.Zero) >>> 0 < 10; byte = bytes[++at]) value = value * 10 + (byte - Byte.Zero);
          if (at === start || at - start > MAX_DIGITS) break lines;
          values[base + column] = value;
        }
        if (place < last) {
          if (byte !== delimiter) break lines;
        } else if (byte !== Byte.LineFeed) {
          while (byte === delimiter) byte = bytes[++at];
          if (byte !== Byte.Return && byte !== Byte.LineFeed) break lines;
          if (byte === Byte.Return && at + 1 < bytes.length && bytes[at + 1] === Byte.LineFeed) at++;
        }
      }
      line = at;
      rows.count++;
    }
    return line;
  }
}
