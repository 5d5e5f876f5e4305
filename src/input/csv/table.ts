/** Reads a CSV file of any length, as a program or a spreadsheet saved it. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../errors.js';
import { decodeBytes } from '../text.js';
import { streamText } from '../text-stream.js';
import { type Column, valueOf } from './cells.js';
import { type Header, HeaderFinder, LENIENT } from './header.js';
import { Byte, type Rows, Scanner } from './scanner.js';

export type { Rows };

const BATCH_ROWS = 2048;
const SHOWN_CHARACTERS = 40;
const MAX_ROW_BYTES = 1 << 22;
/** It ends a table that was copied from Markdown. */
const FENCE = '```';
const LINE_END = Buffer.from('\n');

/** `onRows` must not keep the rows. Gives the headings of the columns that were not read. */
export async function readTable(
  path: string,
  columns: readonly Column[],
  onRows: (rows: Rows) => void,
): Promise<readonly string[]> {
  return (await feed(new TableReader(path, columns, onRows), path, streamText(path))).unread;
}

/** A table that is held whole. */
export interface WholeTable extends Pick<Header, 'unread' | 'isPresent'> {
  /** The index of the columns that it has. Without a header, that is 0. */
  readonly layout: number;
  readonly rows: readonly number[][];
  /** By row, from 1. */
  readonly lines: readonly number[];
}

/** For a file that may have any one of several sets of columns. */
export async function readWholeTable(
  path: string,
  layouts: readonly (readonly Column[])[],
  limitMiB: number,
  limitRows: number,
): Promise<WholeTable> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of streamText(path)) {
    if ((bytes += chunk.length) > limitMiB * 2 ** 20)
      throw new InputError(`${path}: cannot read: it is over the limit of ${limitMiB} MiB`);
    chunks.push(chunk);
  }
  let nearest = { likeness: -1, error: undefined as unknown };
  for (const [layout, columns] of layouts.entries()) {
    const [rows, lines]: [number[][], number[]] = [[], []];
    const keep = ({ values, count }: Rows): void => {
      for (let row = 0; row < count; row++)
        rows.push(Array.from(columns, (_, column) => values[row * columns.length + column]));
      if (rows.length > limitRows)
        throw new InputError(`${path}:${lines[limitRows]}: this row is over the limit of ${limitRows}; split the file`);
    };
    const reader = new TableReader(path, columns, keep, lines);
    try {
      const { unread, isPresent } = await feed(reader, path, chunks);
      return { layout, rows, lines, unread, isPresent };
    } catch (error) {
      if (reader.hasHeader) throw error;
      if (reader.finder.likeness > nearest.likeness) nearest = { likeness: reader.finder.likeness, error };
    }
  }
  throw nearest.error;
}

async function feed(reader: TableReader, path: string, chunks: AsyncIterable<Buffer> | Buffer[]): Promise<Header> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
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
  readonly finder: HeaderFinder;
  private readonly rows: Rows;
  private table: { readonly header: Header; readonly scanner: Scanner } | undefined;

  constructor(
    private readonly path: string,
    private readonly columns: readonly Column[],
    private readonly onRows: (rows: Rows) => void,
    /** It is given each row's line. */
    private readonly lines?: number[],
  ) {
    this.finder = new HeaderFinder(
      path,
      columns.map(({ heading }) => heading),
    );
    this.rows = { values: new Float64Array(BATCH_ROWS * columns.length), count: 0 };
  }

  get hasHeader(): boolean {
    return this.table !== undefined;
  }

  /** Takes whole lines, and gives how many bytes it has used: it leaves a quoted cell that may go on. */
  take(bytes: Buffer, isLast: boolean): number {
    const used = this.table ? 0 : this.seekHeader(bytes);
    if (this.table === undefined) return used;
    const { header, scanner } = this.table;
    const lines = bytes.subarray(used);
    if (!lines.includes(Byte.Quote)) this.takePlain(lines, header, scanner);
    else if (!this.takeQuoted(lines, header, isLast)) return used;
    return bytes.length;
  }

  finish(): Header {
    if (this.table === undefined) throw this.finder.failure(1);
    this.flush();
    return this.table.header;
  }

  private seekHeader(bytes: Buffer): number {
    for (let at = 0; at < bytes.length; this.line++) {
      const end = endOfLine(bytes, at);
      const text = decodeBytes(bytes.subarray(at, end)).replace(/^\uFEFF+|[\r\n]+$/g, '');
      const header = this.finder.consider(text, this.line + 1);
      if (header !== undefined) {
        this.table = { header, scanner: new Scanner(this.columns, header) };
        if (!header.isPresent) return at + (bytes.toString('hex', at, at + 3) === 'efbbbf' ? 3 : 0);
        this.line++;
        return end;
      }
      at = end;
    }
    return bytes.length;
  }

  private takePlain(bytes: Buffer, header: Header, scanner: Scanner): void {
    const { rows } = this;
    for (let at = 0; at < bytes.length;) {
      const before = rows.count;
      at = scanner.scan(bytes, at, rows);
      if (this.lines) for (let row = before; row < rows.count; row++) this.lines.push(this.line + 1 + row - before);
      this.line += rows.count - before;
      if (rows.count === BATCH_ROWS) this.flush();
      else if (at < bytes.length)
        this.takeCells(decodeBytes(bytes.subarray(at, (at = endOfLine(bytes, at)))).split(header.delimiter), header);
    }
  }

  /** False if the lines end inside quotes, and more may come. */
  private takeQuoted(bytes: Buffer, header: Header, isLast: boolean): boolean {
    let records: string[][];
    try {
      const text = decodeBytes(bytes).replace(/\r\n?/g, '\n');
      records = parse(text, { ...LENIENT, delimiter: header.delimiter, record_delimiter: '\n' });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (error.code === 'CSV_QUOTE_NOT_CLOSED' && !isLast) return false;
      const line = this.line + 1 + Number(error.records);
      throw new InputError(
        `${this.path}:${line}:${Number(error.index) + 1}: a quote is not closed, or text follows it`,
      );
    }
    for (const cells of records) {
      this.takeCells(cells, header);
      for (const cell of cells) if (cell.includes('\n')) this.line += cell.split('\n').length - 1;
    }
    return true;
  }

  private takeCells(cells: readonly string[], { width, places, delimiter }: Header): void {
    const { rows, columns, path } = this;
    const line = ++this.line;
    const last = cells.findLastIndex((cell) => cell.trim() !== '');
    if (last < 0 || (last === 0 && cells[0].trim() === FENCE)) return;
    if (last >= width)
      throw new InputError(
        `${path}:${line}:${last + 1}: this column has no heading; a number may have a separator in it`,
      );
    columns.forEach((column, index) => {
      const text = cells[places[index]]?.trim() ?? '';
      const value = valueOf(text, column, delimiter);
      if (typeof value === 'number') return void (rows.values[rows.count * columns.length + index] = value);
      const shown = JSON.stringify(text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text);
      const state = text === '' ? 'is empty' : `has ${shown}`;
      throw new InputError(`${path}:${line}:${places[index] + 1}: the ${column.heading} column ${state}, ${value}`);
    });
    this.lines?.push(line);
    if (++rows.count === BATCH_ROWS) this.flush();
  }

  private flush(): void {
    this.onRows(this.rows);
    this.rows.count = 0;
  }
}

/** Past the end of the line that has the byte at `from`. */
function endOfLine(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== Byte.LineFeed && bytes[at] !== Byte.Return) at++;
  return at + (bytes[at] === Byte.Return && bytes[at + 1] === Byte.LineFeed ? 2 : 1);
}
