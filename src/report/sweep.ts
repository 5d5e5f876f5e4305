import type { SweepResult, SweptResult } from '../experiment/results.js';
import { timedPart } from './figures.js';
import { cellsOf, type Measure, measuresOf, pivotsOf, plannedMeasures, settingsText } from './pivot.js';
import { comparesPolicies, policyNotes, policyRows } from './prefetch.js';
import { compilationText, exitWarnings, machineText, partsText, syntheticText } from './sweep-notes.js';
import { count, paragraphs, plural, printable, table } from './text.js';

export function sweepText(result: SweepResult<SweptResult>): string {
  const { description, axes, points, host } = result;
  const timed = timedPart(result);
  const policies = (): string[] =>
    pivotsOf(timed).map((pivot) =>
      [printable(pivot.title), table('llrrrrrrrrr', policyRows(pivot))].filter(Boolean).join('\n'),
    );
  const tables = (measures: readonly Measure[]): string[] =>
    measures.flatMap((measure) =>
      pivotsOf(result).map((pivot) => {
        const title = printable([measure.title, pivot.title].filter(Boolean).join(', '));
        return `${title}\n${table(`l${'r'.repeat(pivot.columns.length)}`, cellsOf(pivot, measure, axes.at(-1) ?? ''))}`;
      }),
    );
  const tally = `${plural(points.length, 'point')}, ${count(host.reused)} reused.`;
  const notes = [
    ...policyNotes(timed),
    machineText(result),
    compilationText(timed),
    ...partsText(timed.points),
    ...exitWarnings(timed),
    syntheticText(points),
    tally,
  ]
    .filter(Boolean)
    .map(printable)
    .join('\n');
  return paragraphs(
    description && printable(description),
    ...(comparesPolicies(timed) ? [...policies(), ...tables(plannedMeasures(points))] : tables(measuresOf(result))),
    notes,
  );
}

/** A line for each distinct failure. */
export function failureLines({ points }: SweepResult<SweptResult>): string[] {
  const groups = new Map<string, { place: string; message: string; points: number }>();
  for (const { workload, set, error } of points) {
    if (error === undefined) continue;
    const key = `${workload}\n${error.message}`;
    const group = groups.get(key) ?? {
      place: [workload, settingsText(set)].filter(Boolean).join(', '),
      message: error.message,
      points: 0,
    };
    groups.set(key, { ...group, points: group.points + 1 });
  }
  return [...groups.values()].map(
    ({ place, message, points: n }) =>
      `${place}${n > 1 ? ` and ${plural(n - 1, 'other point')}` : ''} failed: ${message}`,
  );
}
