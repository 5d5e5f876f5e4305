/** What a cell's text stands for. */

/** It holds whole numbers from 0, unless it has `names`. */
export interface Column {
  /** In lower case. */
  readonly heading: string;
  /** Whether its numbers may have decimals. */
  readonly hasFractions?: boolean;
  /** The value of each text that it may hold. */
  readonly names?: ReadonlyMap<string, number>;
  /** The value of any other text, or what to say of it. */
  otherwise?(text: string): number | string;
}

/** 1,234,567 or 1.234.567, or with spaces or apostrophes; and any decimals after another mark. */
const GROUPED = /^([1-9]\d{0,2}([,.'’\s])\d{3}(\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/** The value, or else what is wrong with the text. */
export function valueOf(text: string, column: Column, delimiter: string): number | string {
  if (column.names === undefined) return numberOf(text, delimiter === ',', column.hasFractions ?? false);
  return column.names.get(text) ?? column.otherwise?.(text) ?? 'which is not known';
}

/** A number as a spreadsheet may show it. Only a file with commas between its cells says what 1,500 and 1.500 mean. */
function numberOf(text: string, isEnglish: boolean, hasFractions: boolean): number | string {
  const [, digits, separator, more, decimals] = GROUPED.exec(text) ?? [];
  const isLone = (more ?? decimals) === undefined && (separator === ',' || separator === '.');
  if (isLone && !isEnglish) {
    return `which may be thousands or a fraction; save the numbers without separators${hasFractions ? ', or with four decimals' : ''}`;
  }
  const isGrouped = separator !== undefined && !(isLone && separator === '.');
  const plain = isGrouped
    ? `${digits.replace(/\D/g, '')}.${decimals ?? ''}`
    : isEnglish
      ? text
      : text.replace(',', '.');
  const value = /^\+?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  if (value > Number.MAX_SAFE_INTEGER) return 'but must be under 2^53';
  if (hasFractions) return value >= 0 ? value : 'but must be a number from 0';
  return Number.isInteger(value) ? value : 'but must be a whole number from 0';
}
