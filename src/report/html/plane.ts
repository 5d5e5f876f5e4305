/** The array over time, for a trace whose modules are rectangles. */
import type { TracePointResult } from '../../experiment/results.js';
import type { Timeline } from '../../experiment/stalls/timeline.js';
import { siteOf } from '../labels.js';
import { count } from '../text.js';
import { columnMeans, floorplanViewer, utilizationStrip } from './floorplan.js';
import { type Markup, markup } from './markup.js';
import type { Span } from './plot.js';
import { sampledStays } from './residency.js';

export function planeChart(timeline: Timeline, result: TracePointResult): Markup {
  const { cycles, columnCycles, stallCycles } = timeline;
  const { rows, columns } = result.config.rfu;
  const chip = { width: columns, height: rows };
  const span: Span = [0, Math.max(1, cycles)];
  const stays = sampledStays(timeline).flatMap(({ module, firstRow, from, to }) => {
    const site = siteOf(result, module, firstRow);
    return site ? { task: module, site, from, ready: from, to } : [];
  });
  const stalls = stallCycles.map((stalled, column) => {
    const [from, to] = [column * columnCycles, Math.min(cycles, (column + 1) * columnCycles)];
    return [from, to, stalled / (to - from)] as const;
  });
  const viewer = floorplanViewer({
    ...{ chip, span, stays, absences: [] },
    start: Math.floor(cycles / 2),
    names: result.modules.map(({ name }) => name),
    strips: [
      utilizationStrip(chip, stays, span),
      { title: 'Cycles in configuration stalls', values: columnMeans(stalls, span), isShare: true, isLoss: true },
    ],
  });
  return markup`<p class="note">Which module held which cells, at the end of every ${count(columnCycles)} cycles.</p>${viewer}`;
}
