/** The array over time: what was in which rows, under a strip of the stalls. */
import * as Plot from '@observablehq/plot';
import type { PointResult } from '../../experiment/results.js';
import type { Timeline } from '../../experiment/stalls/timeline.js';
import { rfuopLabel } from '../stalls.js';
import { count } from '../text.js';
import { legend, type Markup, markup } from './markup.js';
import { COLOURS, STALL } from './page.js';
import { plot, WIDTH } from './plot.js';

/** A stretch of columns in which a module stayed in one place. */
interface Stay {
  readonly module: number;
  readonly firstRow: number;
  readonly from: number;
  to: number;
}

const FRAME = { width: WIDTH, marginLeft: 52, marginRight: 16 };
const MAX_STAYS = 3000;
const LABEL_PIXELS = { width: 26, height: 12 };

export function residencyChart(timeline: Timeline, result: PointResult): Markup {
  const { cycles, columnCycles, stallCycles } = timeline;
  const { rfuops } = result.accelerated;
  const timeOf = (column: number): number => Math.min(cycles, column * columnCycles);
  let stride = 1;
  while (staysOf(timeline, stride).length > MAX_STAYS && stride < timeline.residents.length) stride *= 2;
  const stays = staysOf(timeline, stride);
  const topOf = ({ module, firstRow }: Stay): number => firstRow + rfuops[module].rows;
  // An array far larger than its contents would be mostly empty space.
  const rows = Math.min(result.config.rfu.rows, Math.max(32, ...stays.map(topOf)));
  const height = 256;

  const shares = stallCycles.map((stalled, column) => ({
    x: timeOf(column),
    y: stalled / (timeOf(column + 1) - timeOf(column)),
  }));
  const strip = plot({
    ...FRAME,
    height: 70,
    marginTop: 8,
    marginBottom: 6,
    x: { axis: null, domain: [0, cycles] },
    y: { label: null, domain: [0, 1], ticks: [0, 0.5, 1], tickFormat: '.0%', grid: true },
    marks: [Plot.areaY([...shares, { x: cycles, y: 0 }], { x: 'x', y: 'y', curve: 'step-after', fill: STALL })],
  });

  const isRoomy = (stay: Stay): boolean =>
    ((timeOf(stay.to) - timeOf(stay.from)) / cycles) * WIDTH > LABEL_PIXELS.width &&
    (rfuops[stay.module].rows / rows) * height > LABEL_PIXELS.height;
  const box = {
    x1: (stay: Stay) => timeOf(stay.from),
    x2: (stay: Stay) => timeOf(stay.to),
    y1: 'firstRow',
    y2: topOf,
  };
  const array = plot({
    ...FRAME,
    height: height + 46,
    marginTop: 6,
    marginBottom: 40,
    x: { label: 'Cycle', labelArrow: false, labelAnchor: 'center', domain: [0, cycles], tickFormat: '~s' },
    y: {
      label: 'Row',
      labelArrow: false,
      labelAnchor: 'center',
      domain: [0, rows],
      ticks: [0, 1, 2, 3, 4].map((n) => Math.round((n * rows) / 4)),
      tickFormat: 'd',
    },
    color: { type: 'identity' },
    marks: [
      Plot.frame({ fill: 'var(--panel)' }),
      Plot.rect(stays, {
        ...box,
        insetTop: 0.5,
        insetBottom: 0.5,
        fill: ({ module }: Stay) => colourOf(module),
        shapeRendering: 'crispEdges',
      }),
      Plot.text(stays.filter(isRoomy), {
        x: (stay: Stay) => (box.x1(stay) + box.x2(stay)) / 2,
        y: (stay: Stay) => (stay.firstRow + topOf(stay)) / 2,
        text: ({ module }: Stay) => String(module),
        ...{ fontSize: 10.5, fill: 'var(--ink)', stroke: 'var(--page)', strokeWidth: 2.5 },
      }),
    ],
  });
  const shown = [...new Set(stays.map(({ module }) => module))].sort((a, b) => a - b);
  const key =
    shown.length > 2 * COLOURS.length ? [] : shown.map((id) => [rfuopLabel(result, id), colourOf(id)] as const);
  return markup`<p class="note">Above, the share of cycles lost to configuration stalls. Below, which RFUOP held which rows,
every ${count(stride * columnCycles)} cycles.</p>${strip}${array}${legend(key)}`;
}

function colourOf(module: number): string {
  // A step of three keeps neighbouring IDs, which often share a loop, far apart in the palette.
  return COLOURS[(3 * module) % COLOURS.length];
}

/** Looks at every `stride`th column. */
function staysOf({ residents }: Timeline, stride: number): Stay[] {
  const stays: Stay[] = [];
  const latest = new Map<number, Stay>();
  for (let from = 0; from < residents.length; from += stride) {
    for (const [module, firstRow] of residents[Math.min(from + stride, residents.length) - 1]) {
      const stay = latest.get(module);
      if (stay?.to === from && stay.firstRow === firstRow) stay.to += stride;
      else latest.set(module, stays[stays.push({ module, firstRow, from, to: from + stride }) - 1]);
    }
  }
  return stays;
}
