/** Reads a CSV file of any length, as a program or a spreadsheet saved it. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../errors.js';
import { decodeBytes } from '../text.js';
import { streamText } from '../text-stream.js';
import { type Header, HeaderFinder, LENIENT } from './header.js';
import { Row } from './row.js';

const enum Byte {
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Quote = 34,
  Zero = 48,
}

const MAX_ROW_BYTES = 1 << 22;
const LINE_END = Buffer.from('\n');

/** `columns` are in lower case. `onRow` must not keep the row. Gives the headings of the columns that were not read. */
export async function readTable(
  path: string,
  columns: readonly string[],
  onRow: (row: Row) => void,
): Promise<readonly string[]> {
  const reader = new TableReader(path, columns, onRow);
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of streamText(path)) {
    const bytes = Buffer.concat([rest, chunk]);
    rest = bytes.subarray(reader.take(bytes.subarray(0, endOfLines(bytes)), bytes.length > MAX_ROW_BYTES));
    if (rest.length > MAX_ROW_BYTES) throw new InputError(`${path}:${reader.line + 1}: the line does not end`);
  }
  reader.take(Buffer.concat([rest, LINE_END]), true);
  return reader.finish();
}

/** A return at the very end may be half of a line's end. */
function endOfLines(bytes: Buffer): number {
  return 1 + Math.max(bytes.lastIndexOf(Byte.LineFeed), bytes.subarray(0, -1).lastIndexOf(Byte.Return));
}

class TableReader {
  /** The lines taken so far. */
  line = 0;
  private readonly finder: HeaderFinder;
  private table: { readonly header: Header; readonly row: Row } | undefined;

  constructor(
    private readonly path: string,
    private readonly columns: readonly string[],
    private readonly onRow: (row: Row) => void,
  ) {
    this.finder = new HeaderFinder(path, columns);
  }

  /** Takes whole lines, and gives how many bytes it has used: it leaves a quoted cell that may go on. */
  take(bytes: Buffer, isLast: boolean): number {
    const used = this.table ? 0 : this.seekHeader(bytes);
    if (this.table === undefined) return used;
    const { header, row } = this.table;
    const lines = bytes.subarray(used);
    if (!lines.includes(Byte.Quote)) this.scan(lines, header, row);
    else if (!this.parseQuoted(lines, header, row, isLast)) return used;
    return bytes.length;
  }

  finish(): readonly string[] {
    if (this.table === undefined) throw this.finder.failure(1);
    return this.table.header.unread;
  }

  private seekHeader(bytes: Buffer): number {
    // Latin-1 keeps each byte at its index.
    for (const { 0: whole, index } of bytes.toString('latin1').matchAll(/[^\r\n]*(\r\n|\r|\n)/gy)) {
      const text = decodeBytes(bytes.subarray(index, index + whole.length)).replace(/^\uFEFF+/, '');
      const header = this.finder.consider(text.replace(/[\r\n]+$/, ''), this.line + 1);
      if (header !== undefined) this.table = { header, row: new Row(this.path, this.columns, header) };
      if (header?.isPresent === false) return index + (whole.startsWith('\xef\xbb\xbf') ? 3 : 0);
      this.line++;
      if (header !== undefined) return index + whole.length;
    }
    return bytes.length;
  }

  /** Lines without quotes. This is dense because the library is too slow for tens of millions of them. */
  private scan(bytes: Buffer, header: Header, row: Row): void {
    const { starts, ends, values, hashes } = row;
    const { width } = header;
    const delimiter = header.delimiter.charCodeAt(0);
    row.bytes = bytes;
    row.cells = undefined;
    for (let at = 0; at < bytes.length; at++) {
      row.line = ++this.line;
      let cell = 0;
      let isBlank = true;
      for (; ; at++) {
        const start = at;
        let value = 0;
        let hash = 0;
        let others = 0;
        let byte: Byte = bytes[at];
        for (; byte !== delimiter && byte !== Byte.LineFeed && byte !== Byte.Return; byte = bytes[++at]) {
          const digit = byte - Byte.Zero;
          hash = (hash * 31 + byte) & 0x1ffffff;
          if (digit >>> 0 < 10) value = value * 10 + digit;
          else if (byte !== Byte.Space || at > start) others++;
        }
        const isEmpty = bytes[start] <= Byte.Space ? this.isSpace(bytes, start, at) : at === start;
        if (!isEmpty) isBlank = false;
        if (cell < width) {
          starts[cell] = start;
          ends[cell] = at;
          hashes[cell] = hash;
          values[cell] = others > 0 || isEmpty ? NaN : value;
        } else if (!isEmpty) throw this.tooWide(cell);
        cell++;
        if (byte === Byte.Return && bytes[at + 1] === Byte.LineFeed) at++;
        if (byte !== delimiter) break;
      }
      row.count = cell;
      if (!isBlank) this.onRow(row);
    }
  }

  private isSpace(bytes: Buffer, from: number, to: number): boolean {
    for (let at = from; at < to; at++) if (bytes[at] > Byte.Space) return false;
    return true;
  }

  /** False if the lines end inside quotes, and more may come. */
  private parseQuoted(bytes: Buffer, { delimiter, width }: Header, row: Row, isLast: boolean): boolean {
    let records: string[][];
    try {
      const text = decodeBytes(bytes).replace(/\r\n?/g, '\n');
      records = parse(text, { ...LENIENT, delimiter, record_delimiter: '\n' });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (error.code === 'CSV_QUOTE_NOT_CLOSED' && !isLast) return false;
      const line = this.line + 1 + Number(error.records);
      throw new InputError(`${this.path}:${line}:${Number(error.index) + 1}: a quote is not closed, or text follows it`);
    }
    for (const cells of records) {
      row.line = ++this.line;
      row.cells = cells;
      row.count = cells.length;
      const last = cells.findLastIndex((cell) => cell.trim() !== '');
      if (last >= width) throw this.tooWide(last);
      if (last >= 0) this.onRow(row);
      for (const cell of cells) if (cell.includes('\n')) this.line += cell.split('\n').length - 1;
    }
    return true;
  }

  private tooWide(place: number): InputError {
    const mend = 'a number may have a separator in it';
    return new InputError(`${this.path}:${this.line}:${place + 1}: this column has no heading; ${mend}`);
  }
}
