import * as Plot from '@observablehq/plot';
import { CAUSES, type CycleStack } from '../../core/cycle-stack.js';
import { countsOf, type PointResult } from '../../experiment/results.js';
import { CAUSE_LABELS, unitOf } from '../labels.js';
import { MEAN, type Measure, type Pivot, seriesOf, SPEEDUP } from '../pivot.js';
import type { AnyProfile } from '../stalls.js';
import { count, cut, percent } from '../text.js';
import { legend, type Markup, markup } from './markup.js';
import { COLOURS, MUTED, STALL } from './page.js';
import { plot, WIDTH } from './plot.js';

const CAUSE_COLOURS: Readonly<Record<keyof CycleStack, string>> = {
  commit: COLOURS[0],
  execution: COLOURS[1],
  multiply: COLOURS[2],
  rfu: COLOURS[3],
  dataCache: COLOURS[4],
  instructionCache: COLOURS[5],
  branch: COLOURS[7],
  configuration: STALL,
  other: MUTED,
};
const CHARACTER_PIXELS = 7;

function marginFor(labels: readonly string[]): number {
  return 14 + CHARACTER_PIXELS * Math.max(...labels.map(({ length }) => length));
}

/** Each run's two stacks, in shares of its baseline. */
export function stackChart(runs: readonly { name: string; result: PointResult }[]): Markup {
  const bars = runs.flatMap(({ name, result }, run) =>
    [result.baseline, result.accelerated].map((timing, withRfu) => ({
      y: 2.5 * run + withRfu,
      label: `${name && `${cut(name, 24)}, `}${withRfu ? 'with RFU' : 'baseline'}`,
      timing,
      scale: result.baseline.cycles,
    })),
  );
  const pieces = bars.flatMap(({ y, timing, scale }) => {
    let sum = 0;
    return CAUSES.filter((cause) => timing.cycleStack[cause] > 0).map((cause) => ({
      y,
      x1: sum / scale,
      x2: (sum += timing.cycleStack[cause]) / scale,
      cause,
      title: `${CAUSE_LABELS[cause]}: ${count(timing.cycleStack[cause])} cycles`,
    }));
  });
  type Piece = (typeof pieces)[number];
  type Bar = (typeof bars)[number];
  const labels = new Map(bars.map(({ y, label }) => [y, label]));
  const chart = plot({
    width: WIDTH,
    height: 40 + (runs.length > 1 ? 46 : 66) * runs.length,
    marginTop: 0,
    marginBottom: 40,
    marginRight: 110,
    marginLeft: marginFor([...labels.values()]),
    x: {
      label: "Cycles, as a share of the baseline's",
      labelArrow: false,
      labelAnchor: 'center',
      tickFormat: '.0%',
      grid: true,
    },
    y: { reverse: true, label: null, tickSize: 0, ticks: [...labels.keys()], tickFormat: (y: number) => labels.get(y) },
    color: { type: 'identity' },
    marks: [
      Plot.rect(pieces, {
        ...{ x1: 'x1', x2: 'x2', title: 'title' },
        y1: ({ y }: Piece) => y - 0.43,
        y2: ({ y }: Piece) => y + 0.43,
        fill: ({ cause }: Piece) => CAUSE_COLOURS[cause],
      }),
      Plot.text(bars, {
        ...{ y: 'y', dx: 6, textAnchor: 'start' },
        x: ({ timing, scale }: Bar) => timing.cycles / scale,
        text: ({ timing }: Bar) => count(timing.cycles),
      }),
    ],
  });
  const present = CAUSES.filter((cause) => pieces.some((piece) => piece.cause === cause));
  return markup`${legend(present.map((cause) => [CAUSE_LABELS[cause], CAUSE_COLOURS[cause]]))}${chart}`;
}

/** A panel for each workload, all to the scale `largest`. */
export function speedupPanels(pivot: Pivot, largest: number): Markup {
  const labels = pivot.columns.map((column) => cut(column, 14));
  const panels = seriesOf(pivot, SPEEDUP).map(({ name, values }) => {
    const bars = values.flatMap((x, y) => (typeof x === 'number' ? { x, y } : []));
    const gaps = values.flatMap((x, y) => (x === null ? y : []));
    const chart = plot({
      width: 190,
      height: 4 + 17 * labels.length,
      margin: 2,
      marginLeft: marginFor(labels),
      marginRight: 34,
      x: { axis: null, domain: [0, Math.max(1, largest)] },
      y: {
        label: null,
        tickSize: 0,
        domain: labels.map((_, y) => y),
        tickFormat: (y: number) => labels[y],
        padding: 0.22,
      },
      color: { type: 'identity' },
      marks: [
        Plot.barX(bars, {
          x: 'x',
          y: 'y',
          fill: ({ x }: { x: number }) => (x < 0.995 ? COLOURS[6] : COLOURS[name === MEAN ? 2 : 0]),
        }),
        Plot.ruleX([1], { strokeOpacity: 0.7 }),
        Plot.text(gaps, {
          x: () => 1,
          y: (y: number) => y,
          text: () => (name === MEAN ? '-' : 'failed'),
          dx: 4,
          textAnchor: 'start',
        }),
        Plot.text(bars, {
          ...{ y: 'y', dx: 4, textAnchor: 'start', fontSize: 11 },
          x: ({ x }: { x: number }) => Math.max(1, x),
          text: ({ x }: { x: number }) => SPEEDUP.format(x),
        }),
      ],
    });
    return markup`<figure><figcaption>${name}</figcaption>${chart}</figure>`;
  });
  return markup`<div class="panels">${panels}</div>`;
}

/** A share for each workload, with lines if the axis is a number. */
export function shareLines(pivot: Pivot, measure: Measure, axis: string): Markup {
  const series = seriesOf(pivot, measure);
  const isScale = pivot.columns.every((column) => Number.isFinite(Number(column)));
  const colourOf = (index: number): string => COLOURS[index % COLOURS.length];
  const points = series.flatMap(({ values }, z) => values.map((y, x) => ({ x, y, z, colour: colourOf(z) })));
  if (!points.some(({ y }) => y)) return markup``;
  const chart = plot({
    width: WIDTH,
    height: 260,
    marginLeft: 56,
    marginBottom: 40,
    x: { type: 'point', label: axis, padding: 0.2, tickFormat: (x: number) => cut(pivot.columns[x], 16) },
    y: { label: null, zero: true, nice: true, grid: true, tickFormat: measure.format === percent ? '~%' : '~s' },
    color: { type: 'identity' },
    marks: [
      Plot.line(isScale ? points : [], { x: 'x', y: 'y', z: 'z', stroke: 'colour' }),
      Plot.dot(points, { x: 'x', y: 'y', fill: 'colour' }),
    ],
  });
  return markup`${legend(series.map(({ name }, index) => [name, colourOf(index)]))}${chart}`;
}

export function missCurveChart(result: AnyProfile): Markup {
  const { missCurve } = result;
  const { capacity, heading } = unitOf(result);
  const last = missCurve[missCurve.length - 1];
  const end = { ...last, rows: Math.ceil(1.1 * Math.max(last.rows, capacity)) };
  const run = [{ rows: capacity, loads: Math.max(1, countsOf(result).loads) }];
  const steps = [...missCurve, end].map(({ rows, loads }) => ({ rows, loads: Math.max(1, loads) }));
  return plot({
    width: 480,
    height: 230,
    marginLeft: 48,
    marginTop: 28,
    marginBottom: 38,
    x: { label: heading, labelArrow: false, labelAnchor: 'center', zero: true, tickFormat: 'd' },
    y: {
      label: 'Loads',
      labelArrow: false,
      type: 'log',
      domain: [1, Math.max(10, steps[0].loads, run[0].loads)],
      nice: true,
      ticks: 4,
      grid: true,
    },
    marks: [
      Plot.line(steps, { x: 'rows', y: 'loads', curve: 'step-after', stroke: COLOURS[0], strokeWidth: 2 }),
      Plot.dot(run, { x: 'rows', y: 'loads', fill: STALL, r: 4.5 }),
      Plot.text(run, { x: 'rows', y: 'loads', text: () => 'this run', dx: 8, dy: -9, textAnchor: 'start' }),
    ],
  });
}
