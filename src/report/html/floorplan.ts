/** A chip at the time that a slider chooses, over strips that show the whole run. */
import * as Plot from '@observablehq/plot';
import type { Schedule } from '../../experiment/place/results.js';
import { areaOf, type Size } from '../../reconfig/placement/rectangles.js';
import { count } from '../text.js';
import { type Markup, markup } from './markup.js';
import { COLOURS, STALL } from './page.js';
import { plot, type Span, STRIP_FRAME } from './plot.js';

type Weighted = readonly [from: number, to: number, weight: number];

export interface Strip {
  readonly title: string;
  /** In equal columns. */
  readonly values: readonly number[];
  readonly isShare: boolean;
  readonly isLoss: boolean;
}

export interface FloorplanView extends Schedule {
  readonly chip: Size;
  readonly span: Span;
  /** Where the slider starts. */
  readonly start: number;
  readonly strips: readonly Strip[];
  /** What the absent ones are called, if there can be any. */
  readonly absent?: string;
  /** By ID, in place of numbers. */
  readonly names?: readonly string[];
}

const COLUMNS = 400;

/** For each column of `span`, the mean of the summed weights. */
export function columnMeans(intervals: readonly Weighted[], [first, last]: Span): number[] {
  const means = new Array<number>(COLUMNS).fill(0);
  const columnOf = (time: number): number => ((time - first) / (last - first)) * COLUMNS;
  for (const [from, to, weight] of intervals) {
    const [left, right] = [columnOf(from), Math.min(COLUMNS, columnOf(to))];
    for (let column = Math.floor(left); column < right; column++)
      means[column] += weight * (Math.min(right, column + 1) - Math.max(left, column));
  }
  return means;
}

export function utilizationStrip(chip: Size, stays: Schedule['stays'], span: Span): Strip {
  const shares = stays.map(({ site, ready, to }): Weighted => [ready, to, areaOf(site) / areaOf(chip)]);
  return { title: 'Utilization', values: columnMeans(shares, span), isShare: true, isLoss: false };
}

export function floorplanViewer({ chip, span, start, stays, absences, strips, absent, names }: FloorplanView): Markup {
  const plan = {
    ...{ chip, span, names, absent, colours: COLOURS },
    stays: stays.map(({ task, site, from, ready, to }) => [
      task,
      site.x,
      site.y,
      site.width,
      site.height,
      from,
      ready,
      to,
    ]),
    absences: absences.map(({ task, width, height, from, to }) => [task, width, height, from, to]),
  };
  const side = Math.max(chip.width, chip.height);
  const charts = strips.map((strip, index) => stripChart(strip, span, index === strips.length - 1));
  return markup`<div class="floorplan" data-plan="${JSON.stringify(plan)}"><div class="pair">
<figure><figcaption><output>The floorplan needs JavaScript</output></figcaption><svg class="chip" role="img" aria-label="The chip" viewBox="0 0 ${chip.width} ${chip.height}" style="width:${count((100 * chip.width) / side)}%"></svg></figure>
<figure><figcaption class="tally"></figcaption><svg class="off" viewBox="0 0 ${side} ${absent ? side : 0}"></svg></figure></div>
<p><button class="earlier">Previous change</button> <button class="later">Next change</button></p>
<input type="range" aria-label="Time" min="${span[0]}" max="${span[1]}" step="any" value="${start}">
<div class="strips">${charts}</div></div>`;
}

function stripChart({ title, values, isShare, isLoss }: Strip, [from, to]: Span, withAxis: boolean): Markup {
  const points = [...values, 0].map((y, column) => ({ x: from + ((to - from) * column) / values.length, y }));
  const marginBottom = withAxis ? 26 : 8;
  return plot({
    ...STRIP_FRAME,
    height: 90 + marginBottom,
    marginTop: 26,
    marginBottom,
    x: {
      label: null,
      domain: [from, to],
      ticks: 8,
      tickFormat: to >= 10_000 && from < to / 2 ? '~s' : ',~f',
      ...(withAxis ? {} : { axis: null }),
    },
    y: {
      ...{ label: title, labelArrow: false, ticks: 2, nice: 2, grid: true },
      domain: [0, isLoss ? Math.max(isShare ? 0.01 : 1, ...values) : 1],
      tickFormat: isShare ? '~%' : '~s',
    },
    marks: [Plot.areaY(points, { x: 'x', y: 'y', curve: 'step-after', fill: isLoss ? STALL : COLOURS[0] })],
  });
}
