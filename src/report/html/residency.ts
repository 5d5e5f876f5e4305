/** The array over time: what was in which rows, and where the processor stalled. */
import * as Plot from '@observablehq/plot';
import { type AnyResult, isProgram } from '../../experiment/results.js';
import type { CloseUp, Timeline } from '../../experiment/stalls/timeline.js';
import { moduleView } from '../labels.js';
import { count } from '../text.js';
import { legend, type Markup, markup } from './markup.js';
import { COLOURS, STALL } from './page.js';
import { plot, type Span, STRIP_FRAME, WIDTH } from './plot.js';

/** The cycles for which a module stayed in one place. */
interface Stay {
  readonly module: number;
  readonly firstRow: number;
  readonly from: number;
  to: number;
}

const ARRAY_HEIGHT = 240;
/** With more, the columns are slower than the array turns over, and the picture would be noise. */
const MAX_STAYS = 500;
const MAX_KEYS = 32;
const LABEL_PIXELS = { width: 18, height: 12 };

export function residencyChart(timeline: Timeline, result: AnyResult): Markup {
  const { cycles, columnCycles, closeUp } = timeline;
  const noun = isProgram(result) ? 'RFUOP' : 'module';
  const sampled = sampledStays(timeline);
  const overview = closeUp !== undefined && sampled.length > MAX_STAYS ? [] : sampled;
  const close = closeUp && exactStays(closeUp);
  const { colourOf, key } = colouring(result, [...overview, ...(close?.stays ?? [])]);

  const rowsNote = overview.length > 0 && `, and which ${noun} held which rows, every ${count(columnCycles)} cycles`;
  const whole = [
    markup`<p class="note">The whole run: the share of cycles lost to configuration stalls${rowsNote}.</p>`,
    stallStrip(timeline, overview.length === 0, close?.span[0]),
    overview.length > 0 && arrayChart(overview, [0, cycles], [], result, colourOf),
  ];
  const part = close && [
    markup`<p class="note">At the dashed line: which ${noun} held which rows, over ${closeUp.loads.length} loads. Stalls are marked along the top.</p>`,
    arrayChart(close.stays, close.span, close.stalls, result, colourOf),
  ];
  return markup`${whole}${part}${key}`;
}

function timeAxis([from, to]: Span): Plot.ScaleOptions {
  return {
    label: 'Cycle',
    labelArrow: false,
    labelAnchor: 'center',
    domain: [from, to],
    ticks: 8,
    tickFormat: from === 0 ? '~s' : ',d',
  };
}

function stallStrip(
  { cycles, columnCycles, stallCycles }: Timeline,
  withAxis: boolean,
  mark: number | undefined,
): Markup {
  const shares = stallCycles.map((stalled, column) => {
    const x = column * columnCycles;
    return { x, y: stalled / Math.min(columnCycles, cycles - x) };
  });
  const marginBottom = withAxis ? 40 : 8;
  return plot({
    ...STRIP_FRAME,
    height: 64 + marginBottom,
    marginTop: 8,
    marginBottom,
    x: { ...timeAxis([0, Math.max(1, cycles)]), ...(withAxis ? {} : { axis: null, label: null }) },
    y: {
      label: null,
      domain: [0, Math.max(0.01, ...shares.map(({ y }) => y))],
      nice: 2,
      ticks: 2,
      tickFormat: '~%',
      grid: true,
    },
    marks: [
      Plot.areaY([...shares, { x: cycles, y: 0 }], { x: 'x', y: 'y', curve: 'step-after', fill: STALL }),
      Plot.ruleX(mark === undefined ? [] : [mark], { strokeDasharray: '3 3' }),
    ],
  });
}

function arrayChart(
  stays: readonly Stay[],
  span: Span,
  stalls: readonly Span[],
  result: AnyResult,
  colourOf: (module: number) => string,
): Markup {
  const topOf = ({ module, firstRow }: Stay): number => firstRow + moduleView(result, module).rows;
  // An array far larger than its contents would be mostly empty space.
  const rows = Math.min(result.config.rfu.rows, Math.max(32, ...stays.map(topOf)));
  const isRoomy = ({ module, from, to }: Stay): boolean =>
    ((to - from) / (span[1] - span[0])) * WIDTH > LABEL_PIXELS.width &&
    (moduleView(result, module).rows / rows) * ARRAY_HEIGHT > LABEL_PIXELS.height;
  const marginTop = stalls.length > 0 ? 18 : 6;
  const ticks = [...new Set([0, 1, 2, 3, 4].map((n) => Math.round((n * rows) / 4)))];
  return plot({
    ...STRIP_FRAME,
    height: ARRAY_HEIGHT + marginTop + 40,
    marginTop,
    marginBottom: 40,
    x: timeAxis(span),
    y: { label: 'Row', labelArrow: false, labelAnchor: 'center', domain: [0, rows], ticks, tickFormat: 'd' },
    color: { type: 'identity' },
    marks: [
      Plot.frame({ fill: 'var(--panel)' }),
      Plot.rect(stays, {
        x1: 'from',
        x2: 'to',
        y1: 'firstRow',
        y2: topOf,
        insetTop: 1,
        fill: ({ module }: Stay) => colourOf(module),
      }),
      Plot.rect(stalls, {
        x1: '0',
        x2: '1',
        insetTop: -12,
        insetBottom: ARRAY_HEIGHT + 3,
        insetRight: -0.5,
        fill: STALL,
      }),
      Plot.text(stays.filter(isRoomy), {
        x: ({ from, to }: Stay) => (from + to) / 2,
        y: (stay: Stay) => (stay.firstRow + topOf(stay)) / 2,
        text: ({ module }: Stay) => String(module),
        className: 'halo',
      }),
    ],
  });
}

/** A colour for each module, or with too many RFUOPs for each function. */
function colouring(result: AnyResult, stays: readonly Stay[]): { colourOf: (module: number) => string; key: Markup } {
  const modules = [...new Set(stays.map(({ module }) => module))].sort((a, b) => a - b);
  // A trace's modules may share colours, and are then told apart by their numbers.
  const nameOf = (id: number): string => {
    const { label, group } = moduleView(result, id);
    return !isProgram(result) ? `${id} ${label}` : modules.length <= COLOURS.length ? label : group;
  };
  const names = [...new Set(modules.map(nameOf))];
  const listed = names.length > (isProgram(result) ? COLOURS.length : MAX_KEYS) ? [] : names;
  // A step of three keeps neighbours far apart in the palette.
  const colourAt = (index: number): string => COLOURS[(3 * index) % COLOURS.length];
  return {
    colourOf: (module) => colourAt(names.indexOf(nameOf(module))),
    key: legend(listed.map((name, index) => [name, colourAt(index)])),
  };
}

export function sampledStays({ residents, columnCycles, cycles }: Timeline): Stay[] {
  const stays: Stay[] = [];
  const latest = new Map<number, Stay>();
  residents.forEach((column, index) => {
    const [from, to] = [index * columnCycles, Math.min(cycles, (index + 1) * columnCycles)];
    for (const [module, firstRow] of column) {
      const stay = latest.get(module);
      if (stay?.to === from && stay.firstRow === firstRow) stay.to = to;
      else latest.set(module, stays[stays.push({ module, firstRow, from, to }) - 1]);
    }
  });
  return stays;
}

function exactStays({ residents, loads, stalls }: CloseUp): { stays: Stay[]; span: Span; stalls: Span[] } {
  const from = loads[0].start;
  const to = Math.max(from + 1, loads[loads.length - 1].end);
  const stays: Stay[] = residents.map(([module, firstRow]) => ({ module, firstRow, from, to }));
  for (const { module, firstRow, evicted, moved, moveCycles, start, end, transfer } of loads) {
    const leavers = [module, ...evicted, ...moved.map(([id]) => id)];
    const present = new Set(stays.filter((stay) => stay.to > start).map((stay) => stay.module));
    for (const stay of stays) if (leavers.includes(stay.module)) stay.to = Math.min(stay.to, start);
    for (const [id, row] of moved)
      if (present.has(id)) stays.push({ module: id, firstRow: row, from: start + moveCycles, to });
    if (transfer !== undefined) stays.push({ module, firstRow, from: end, to });
  }
  return {
    stays: stays.filter((stay) => stay.to > stay.from),
    span: [from, to],
    stalls: stalls.map(([start, end]): Span => [Math.max(from, start), end]),
  };
}
