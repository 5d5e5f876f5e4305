/** A mapping as SVG, drawn from its bits: the cells and wires that its results need, and its critical path. */
import type { Mapped } from '../experiment/map.js';
import { REGISTER_NAMES } from '../isa/registers.js';
import { criticalPathOf, LEVELS } from '../rfu/array/delay.js';
import { COLUMNS, decodeRows, Mode, NO_OUTPUT, type Row, TOP_COLUMN } from '../rfu/array/row.js';
import { forEachWire, placeOf, Port, Step, usedCells } from '../rfu/array/wiring.js';
import type { Configuration } from '../rfu/configurations.js';
import { Markup, markup } from './html/markup.js';
import { placeLabel } from './labels.js';
import { cut, plural, printable } from './text.js';

const PITCH = 26;
const CELL_WIDTH = 22;
const CELL_HEIGHT = 14;
const CHANNEL = 26;
const ROW_PITCH = CELL_HEIGHT + CHANNEL;
const LEFT = 24;
const TOP = 20;
const WIDTH = LEFT + COLUMNS * PITCH + 96;
const HEADING = 44;
const KEY_HEIGHT = 30;

const COLOURS = {
  empty: '#f1f3f5',
  lookup: '#9ecae1',
  carry: '#a8d5a2',
  wire: '#66707b',
  longline: '#8a5bb8',
  critical: '#e0531f',
  read: '#1c2128',
};
const KEY = [
  ['lookup', 'Lookup table'],
  ['carry', 'Carry chain'],
  ['read', 'Register read'],
  ['wire', 'Wire'],
  ['longline', 'Longline'],
  ['critical', 'Critical path'],
] as const;

/** By `Port`, from a cell's left edge. */
const PORT_X = [3, 8, 14, 19, 6, 16, 11, 11];

const leftOf = (column: number): number => LEFT + (TOP_COLUMN - column) * PITCH;
const topOf = (row: number): number => TOP + row * ROW_PITCH + CHANNEL;

/** Where a pin's signal enters its cell, or else where it leaves. */
function pointOf(pin: number, isLeaving: boolean): string {
  const { row, column, port } = placeOf(pin);
  const y =
    port === Port.Read
      ? -CHANNEL + 5
      : port === Port.Tree
        ? CELL_HEIGHT / 2
        : isLeaving || port > Port.I4
          ? CELL_HEIGHT
          : 0;
  return `${leftOf(column) + PORT_X[port]} ${topOf(row) + y}`;
}

function wireOf(from: number, to: number, step: Step): string {
  if (step > Step.LonglineB) return `M${pointOf(from, false)}L${pointOf(to, false)}`;
  const line = topOf(placeOf(to).row) - (step === Step.LonglineA ? 11 : 6);
  const isLong = step === Step.LonglineA || step === Step.LonglineB;
  const [x] = pointOf(to, false).split(' ');
  const course = isLong ? `V${line}H${x}` : '';
  const passes = placeOf(from).port <= Port.I4 ? `M${pointOf(from, false)}L` : 'M';
  return `${passes}${pointOf(from, true)}${course}L${pointOf(to, false)}`;
}

function body(rows: readonly Row[], sources: readonly number[], labelOf: (output: number) => string): Markup {
  const ids = [...new Set(rows.map(({ output }) => output))].filter((id) => id !== NO_OUTPUT);
  const used = usedCells(rows, ids);
  const paths = { empty: '', lookup: '', carry: '', wire: '', longline: '', critical: '', read: '' };
  rows.forEach(({ mode }, row) => {
    for (let column = 0; column < COLUMNS; column++) {
      const own: Mode = mode[column];
      const kind = !used.has(row * COLUMNS + column) ? 'empty' : own >= Mode.Carry ? 'carry' : 'lookup';
      paths[kind] += `M${leftOf(column)} ${topOf(row)}h${CELL_WIDTH}v${CELL_HEIGHT}h-${CELL_WIDTH}z`;
    }
  });
  const { pins } = ids
    .map((id) => criticalPathOf(rows, id, LEVELS))
    .reduce((a, b) => (b.delay > a.delay ? b : a), { delay: 0, pins: [] });
  forEachWire(rows, ids, (from, to, step) => {
    const wire = wireOf(from, to, step);
    if (pins.includes(to) && pins[pins.indexOf(to) - 1] === from) paths.critical += wire;
    if (placeOf(from).port === Port.Read) paths.read += `M${pointOf(from, true)}h0`;
    if (step <= Step.LonglineB) paths[step >= Step.LonglineA ? 'longline' : 'wire'] += wire;
  });
  const line = (kind: keyof typeof paths, width: number): Markup =>
    markup`<path d="${paths[kind]}" fill="none" stroke="${COLOURS[kind]}" stroke-width="${width}" stroke-linecap="round"/>`;
  const results = rows.map(
    ({ output, isFlagged }, row) =>
      output !== NO_OUTPUT &&
      markup`<text x="${leftOf(0) + PITCH + 2}" y="${topOf(row) + 11}">→ ${labelOf(output)}${isFlagged && ', if flag'}</text>`,
  );
  return markup`${(['empty', 'lookup', 'carry'] as const).map((kind) => markup`<path d="${paths[kind]}" fill="${COLOURS[kind]}"/>`)}
${line('wire', 0.7)}${line('longline', 1)}${line('critical', 2.4)}${line('read', 3.5)}
<g fill="${COLOURS.wire}" font-size="9" text-anchor="middle">${[0, 4, 8, 12, 16, 20, 24, 28, TOP_COLUMN].map((column) => markup`<text x="${leftOf(column) + CELL_WIDTH / 2}" y="${TOP - 4}">${column}</text>`)}
${rows.map((_, row) => markup`<text x="${LEFT / 2}" y="${topOf(row) + 10}">${row}</text>`)}</g>
${results}<text x="${leftOf(0) + PITCH + 2}" y="${TOP - 4}" font-size="9">${sources.map((register) => REGISTER_NAMES[register]).join(' ')}</text>`;
}

const heightOf = (rows: readonly Row[]): number => TOP + rows.length * ROW_PITCH + 8;

function picture(content: readonly Markup[], height: number): Markup {
  const key = KEY.map(
    ([kind, label], index) =>
      markup`<rect x="${LEFT + 124 * index}" y="10" width="10" height="10" fill="${COLOURS[kind]}"/><text x="${LEFT + 124 * index + 15}" y="19">${label}</text>`,
  );
  return markup`<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${WIDTH}" height="${KEY_HEIGHT + height}" viewBox="0 0 ${WIDTH} ${KEY_HEIGHT + height}" font-family="system-ui,sans-serif" font-size="11" fill="${COLOURS.read}">
<rect width="100%" height="100%" fill="#fff"/>${key}<g transform="translate(0 ${KEY_HEIGHT})">${content}</g></svg>`;
}

export function mappingPicture({ bits, sources }: Configuration): Markup {
  const rows = decodeRows(bits);
  return picture([body(rows, sources, (id) => `ID ${id}`)], heightOf(rows));
}

/** All the mappings, one below the other. */
export function mappingsSvg({ result, configurations }: Mapped): string {
  let top = 0;
  const parts = result.rfuops.flatMap((rfuop) => {
    const { id, rows: count, levels, nanoseconds, expression, sharesWith } = rfuop;
    const configuration = configurations.get(id);
    if (configuration === undefined || sharesWith !== undefined) return [];
    const rows = decodeRows(configuration.bits);
    const isShared = result.rfuops.some((other) => other.sharesWith === id);
    const part = markup`<g transform="translate(0 ${top})"><text x="${LEFT}" y="22" font-size="13" font-weight="600">RFUOP ${id} in ${printable(cut(placeLabel(rfuop), 40))}: ${plural(count, 'row')}, ${levels} levels, ${nanoseconds} ns</text>
<text x="${LEFT}" y="38" font-family="ui-monospace,monospace">${cut(expression, 130)}</text>
<g transform="translate(0 ${HEADING})">${body(rows, configuration.sources, (output) => `ID ${isShared ? output : id}`)}</g></g>`;
    top += HEADING + heightOf(rows);
    return [part];
  });
  return `${picture(parts, top).source}\n`;
}
