/** What a cell's text stands for. */

/** It holds whole numbers from 0, unless it has `names`. */
export interface Column {
  /** In lower case. */
  readonly heading: string;
  /** The value of each text that it may hold. */
  readonly names?: ReadonlyMap<string, number>;
  /** What to say of any other text. */
  unknown?(text: string): string;
}

/** 1,234,567 or 1.234.567, or with spaces or apostrophes. */
const GROUPED = /^[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*$/;

/** The value, or else what is wrong with the text. */
export function valueOf(text: string, column: Column, delimiter: string): number | string {
  if (column.names === undefined) return wholeNumber(text, delimiter === ',');
  return column.names.get(text) ?? column.unknown?.(text) ?? 'which is not known';
}

/** A number as a spreadsheet may show it. Only a file with commas between its cells says what 1,500 and 1.500 mean. */
function wholeNumber(text: string, isEnglish: boolean): number | string {
  const [, separator, more] = GROUPED.exec(text) ?? [];
  if (!isEnglish && more === undefined && (separator === ',' || separator === '.')) {
    return 'which may be thousands or a fraction; save the numbers without separators';
  }
  const isGrouped = separator !== undefined && (separator !== '.' || more !== undefined);
  const plain = isGrouped ? text.replace(/\D/g, '') : isEnglish ? text : text.replace(',', '.');
  const value = /^\+?\d+(\.\d*)?(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  if (value > Number.MAX_SAFE_INTEGER) return 'but must be under 2^53';
  return Number.isInteger(value) ? value : 'but must be a whole number from 0';
}
