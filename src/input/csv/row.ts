import { InputError } from '../errors.js';
import { decodeBytes } from '../text.js';
import type { Header } from './header.js';

const SHOWN_CHARACTERS = 40;
/** 1,234,567 or 1.234.567, or with spaces or apostrophes. */
const GROUPED = /^[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*$/;

/** The row in hand. A column is named by its index among the wanted ones. */
export class Row {
  line = 0;
  /** Where the row's cells are as text; or else as stretches of `bytes`, which the reader has scanned. */
  cells: readonly string[] | undefined = undefined;
  bytes: Buffer = Buffer.alloc(0);
  count = 0;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** NaN unless the cell is all digits. */
  readonly values: Float64Array;
  readonly hashes: Int32Array;
  private readonly places: Int32Array;
  /** By hash, the spellings that `lookUp` has met. */
  private readonly known = new Map<number, { readonly bytes: Uint8Array; readonly value: number }>();

  constructor(
    private readonly path: string,
    private readonly columns: readonly string[],
    private readonly header: Header,
  ) {
    this.places = Int32Array.from(header.places);
    [this.starts, this.ends, this.hashes] = [0, 0, 0].map(() => new Int32Array(header.width));
    this.values = new Float64Array(header.width);
  }

  text(column: number): string {
    const place = this.places[column];
    if (place >= this.count) return '';
    return (this.cells?.[place] ?? decodeBytes(this.bytes.subarray(this.starts[place], this.ends[place]))).trim();
  }

  /** A whole number from 0. */
  whole(column: number): number {
    const place = this.places[column];
    const plain = place < this.count && this.cells === undefined ? this.values[place] : NaN;
    return plain <= Number.MAX_SAFE_INTEGER ? plain : this.formatted(column);
  }

  /** What `names` has for the cell. It must be the same table at every call. */
  lookUp(column: number, names: ReadonlyMap<string, number>): number | undefined {
    const place = this.places[column];
    if (place >= this.count || this.cells !== undefined) return names.get(this.text(column));
    const { bytes } = this;
    const start = this.starts[place];
    const length = this.ends[place] - start;
    const seen = this.known.get(this.hashes[place]);
    if (seen?.bytes.length === length) {
      let same = 0;
      while (same < length && seen.bytes[same] === bytes[start + same]) same++;
      if (same === length) return seen.value;
    }
    const value = names.get(this.text(column));
    const spelling = Uint8Array.from(bytes.subarray(start, start + length));
    if (value !== undefined) this.known.set(this.hashes[place], { bytes: spelling, value });
    return value;
  }

  /** `cause` follows the cell's text. */
  refuse(column: number, cause: string): never {
    const text = this.text(column);
    const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
    const state = text === '' ? 'is empty' : `has ${JSON.stringify(shown)}`;
    throw new InputError(
      `${this.path}:${this.line}:${this.places[column] + 1}: the ${this.columns[column]} column ${state}, ${cause}`,
    );
  }

  /** A number as a spreadsheet may show it. Only a file with commas between its cells says what 1,500 and 1.500 mean. */
  private formatted(column: number): number {
    const text = this.text(column);
    const isEnglish = this.header.delimiter === ',';
    const [, separator, more] = GROUPED.exec(text) ?? [];
    if (!isEnglish && more === undefined && (separator === ',' || separator === '.')) {
      this.refuse(column, 'which may be thousands or a fraction; save the numbers without separators');
    }
    const isGrouped = separator !== undefined && (separator !== '.' || more !== undefined);
    const plain = isGrouped ? text.replace(/\D/g, '') : isEnglish ? text : text.replace(',', '.');
    const value = /^\+?\d+(\.\d*)?(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    if (value > Number.MAX_SAFE_INTEGER) this.refuse(column, 'but must be under 2^53');
    return Number.isInteger(value) ? value : this.refuse(column, 'but must be a whole number from 0');
  }
}
