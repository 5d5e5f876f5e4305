/** The HTML report of a placed task set. */
import type { PlaceResult, Schedule } from '../../experiment/place/results.js';
import { areaOf } from '../../reconfig/placement/rectangles.js';
import { delayRows, rejectedRows, taskSetLabel } from '../place.js';
import { amount, count, decimal, percent } from '../text.js';
import { columnMeans, floorplanViewer, utilizationStrip } from './floorplan.js';
import { type Content, figuresMarkup, markup, tableMarkup } from './markup.js';
import { configSection, page } from './page.js';
import type { Span } from './plot.js';

/** About 3 MB. */
const MAX_STAYS = 50_000;
const LISTED_REJECTIONS = 50;

export function placeHtml(result: PlaceResult, schedule: Schedule): string {
  const { taskSet, host, utilization } = result;
  const figures =
    result.mode === 'offline'
      ? [
          [amount(result.penalty), 'penalty'],
          ...(result.penaltyRatio === null ? [] : [[percent(result.penaltyRatio), "of online KAMER's"]]),
          [count(result.tasks - result.accepted), 'tasks rejected'],
        ]
      : [
          [decimal(result.meanAllocationDelay), 'mean allocation delay'],
          [decimal(result.meanResponseTime), 'mean response time'],
          [count(result.moves), 'moves'],
        ];
  const rejected = schedule.absences.length;
  const tables =
    result.mode === 'online'
      ? markup`<h2>Where the time goes</h2>${tableMarkup(delayRows(result))}`
      : rejected > 0 && [
          markup`<h2>Rejected tasks</h2>${tableMarkup(rejectedRows(schedule, LISTED_REJECTIONS))}`,
          rejected > LISTED_REJECTIONS &&
            markup`<p class="note">These are the largest of ${count(rejected)}; <code>--csv</code> lists all.</p>`,
        ];
  return page(`${taskSet}: floorplan`, host.version, [
    markup`<h1>${taskSet}</h1><p class="note">${taskSetLabel(result)}.</p>`,
    figuresMarkup([...figures, [percent(utilization), 'utilization']]),
    markup`<h2>The floorplan over time</h2>${overTime(result, schedule)}`,
    tables,
    markup`<h2>Configuration</h2>${configSection(result)}`,
  ]);
}

function overTime({ mode, chip }: PlaceResult, schedule: Schedule): Content {
  const isOffline = mode === 'offline';
  const byStart = [...schedule.absences].sort((a, b) => a.from - b.from);
  const all = [...schedule.stays, ...byStart];
  const first = all.reduce((least, { from }) => Math.min(least, from), Infinity);
  const last = all.reduce((most, { to }) => Math.max(most, to), 0);
  const limit = Math.min(...[schedule.stays, byStart].map((list) => list.at(MAX_STAYS)?.from ?? last));
  const span: Span = [first, limit > first ? limit : last];
  const stays = schedule.stays.filter(({ from }) => from < span[1]);
  const absences = byStart.filter(({ from, to }) => from < span[1] && from < to);
  const away = columnMeans(
    absences.map((own) => [own.from, own.to, isOffline ? areaOf(own) / areaOf(chip) : 1]),
    span,
  );
  const title = isOffline ? 'Rejected, as a share of the chip' : 'Tasks in the queue';
  const viewer = floorplanViewer({
    ...{ chip, span, stays, absences },
    start: (isOffline ? absences.at(absences.length >> 1)?.from : undefined) ?? stays[stays.length >> 1].ready,
    absent: isOffline ? 'Rejected' : 'In the queue',
    strips: [utilizationStrip(chip, stays, span), { title, values: away, isShare: isOffline, isLoss: true }],
  });
  const notes = [
    'A task has the number of its row, from 0.',
    !isOffline && ' It is faint while it is loaded or moved.',
    span[1] < last &&
      markup` This is the first ${percent(span[1] - first, last - first)} of the run; <code>--csv</code> has all.`,
  ];
  return markup`<p class="note">${notes}</p>${viewer}`;
}
