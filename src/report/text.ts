/** Numbers and tables for a terminal. */
import Table from 'cli-table3';

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

/** A figure that is whole as a rule, but may be any fraction. */
export function amount(value: number): string {
  return Number.isInteger(value) ? count(value) : value.toLocaleString('en-US', { maximumSignificantDigits: 12 });
}

export function fixed(value: number, digits = 2): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** Two decimals, or three figures of a smaller number. */
export function decimal(value: number): string {
  return value > 0 && value < 1 ? value.toLocaleString('en-US', { maximumSignificantDigits: 3 }) : fixed(value);
}

/** Nothing is 0% of nothing, but anything more is no share of it. */
export function percent(part: number, whole = 1): string {
  if (whole === 0 && part !== 0) return '-';
  const share = whole === 0 ? 0 : (100 * part) / whole;
  return share > 0 && share < 0.05 ? '<0.1%' : `${share.toFixed(1)}%`;
}

export function times(speedup: number): string {
  return `${speedup.toFixed(2)}×`;
}

export function plural(n: number, noun: string): string {
  return `${count(n)} ${noun}${n === 1 ? '' : 's'}`;
}

/** Names come from users' files, and must not be able to move the cursor. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?');
}

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** A bar of up to `width` characters, in eighths. */
export function bar(share: number, width: number): string {
  const eighths = Math.round(8 * width * share);
  return '█'.repeat(eighths >> 3) + ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'][eighths & 7];
}

const BORDERS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid';

/** Columns without borders. `align` has `l` or `r` for each. */
export function table(align: string, rows: readonly (readonly (string | number)[])[]): string {
  const grid = new Table({
    chars: { ...Object.fromEntries(BORDERS.split(' ').map((name) => [name, ''])), middle: '  ' },
    style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
    colAligns: [...align].map((letter) => (letter === 'r' ? 'right' : 'left')),
  });
  for (const row of rows) grid.push(row.map((cell) => (typeof cell === 'number' ? count(cell) : printable(cell))));
  return grid.toString().replace(/ +$/gm, '');
}

/** A line to append to a list that leaves some out; empty if it does not. */
export function restLine(leftOut: number, flag = '--json'): string {
  return leftOut > 0 ? `\n${flag} lists the other ${count(leftOut)}.` : '';
}

export function paragraphs(...parts: (string | undefined)[]): string {
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
