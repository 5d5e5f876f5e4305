/** Finds a table's header among the first lines, whatever a spreadsheet put around it. */
import { parse } from 'csv-parse/sync';
import { InputError } from '../errors.js';
import { nearest } from '../nearest.js';

export interface Header {
  readonly delimiter: string;
  /** For each wanted column, its place in a row, from 0. */
  readonly places: readonly number[];
  /** The cells that a row may fill. */
  readonly width: number;
  /** The headings of the other columns. */
  readonly unread: readonly string[];
  /** False if the file has none, and the line that showed this is a row. */
  readonly isPresent: boolean;
}

export const LENIENT = { relax_column_count: true, relax_quotes: true, trim: true } as const;
const DELIMITERS = [',', ';', '\t'];
const MAX_TITLE_LINES = 100;

export class HeaderFinder {
  /** The most headings that any line has had. */
  likeness = 0;
  private titles = 0;
  /** For the likeliest header that was not one. */
  private complaint: string | undefined;

  constructor(
    private readonly path: string,
    private readonly columns: readonly string[],
  ) {}

  /** Undefined for a line above the header. Without a header, the columns are in their own order. */
  consider(text: string, line: number): Header | undefined {
    const { columns, path } = this;
    if (/^([\s,;"]*|```\w*)$/.test(text)) return undefined;
    const readings = DELIMITERS.map((delimiter) => ({ delimiter, cells: cellsOf(text, delimiter) }));
    for (const { delimiter, cells } of readings) {
      const names = cells.map((cell) => cell.toLowerCase());
      const places = columns.map((column) => names.indexOf(column));
      const twice = columns.find((column) => names.indexOf(column) !== names.lastIndexOf(column));
      if (places.every((place) => place >= 0)) {
        if (twice)
          throw new InputError(`${path}:${line}:${names.lastIndexOf(twice) + 1}: a second ${twice} column; remove one`);
        const unread = cells.filter((cell, place) => cell !== '' && !places.includes(place));
        return { delimiter, places, unread, width: names.findLastIndex(Boolean) + 1, isPresent: true };
      }
      const found = places.filter((place) => place >= 0).length;
      this.likeness = Math.max(this.likeness, found);
      if (found < (cells.length > 1 ? 1 : 2)) continue;
      const missing = columns[places.indexOf(-1)];
      const guess = nearest(
        missing,
        cells.filter((_, place) => !places.includes(place)),
      );
      this.complaint = `${path}:${line}: the header has no ${missing} column${guess ? `; is ${guess} meant?` : ''}`;
    }
    const row = readings.find(
      ({ cells }) => cells.filter((cell) => /^-?\d+([.,]\d+)?$/.test(cell)).length >= columns.length - 1,
    );
    if (row && this.titles === 0) {
      return {
        delimiter: row.delimiter,
        places: [...columns.keys()],
        unread: [],
        width: columns.length,
        isPresent: false,
      };
    }
    if (row || ++this.titles > MAX_TITLE_LINES) throw this.failure(line);
    const headings = readings.find(({ cells }) => cells.filter(Boolean).length >= columns.length)?.cells.join(', ');
    if (headings)
      this.complaint ??= `${path}:${line}: the headings must be ${columns.join(', ')}, and not ${headings.slice(0, 80)}`;
    return undefined;
  }

  failure(line: number): InputError {
    const header = this.columns.join(',');
    return new InputError(this.complaint ?? `${this.path}:${line}: there is no header; start the file with ${header}`);
  }
}

function cellsOf(text: string, delimiter: string): string[] {
  try {
    return (
      parse(text, { ...LENIENT, delimiter })
        .at(0)
        ?.map((cell) => cell.trim()) ?? []
    );
  } catch {
    // A title may have a quote that it does not close.
    return [];
  }
}
