import type { AnyResult, SweepResult } from '../experiment/results.js';
import { partsText, syntheticText } from './labels.js';
import { cellsOf, compilationText, exitWarnings, machineText, measuresOf, pivotsOf, settingsText } from './pivot.js';
import { comparesPolicies, policyNotes, policyRows } from './prefetch.js';
import { count, paragraphs, plural, printable, table } from './text.js';

export function sweepText(result: SweepResult<AnyResult>): string {
  const { description, axes, points, host } = result;
  const policies = (): string[] =>
    pivotsOf(result).map((pivot) =>
      [printable(pivot.title), table('llrrrrrrrrr', policyRows(pivot))].filter(Boolean).join('\n'),
    );
  const measures = (): string[] =>
    measuresOf(result).flatMap((measure) =>
      pivotsOf(result).map((pivot) => {
        const title = printable([measure.title, pivot.title].filter(Boolean).join(', '));
        return `${title}\n${table(`l${'r'.repeat(pivot.columns.length)}`, cellsOf(pivot, measure, axes.at(-1) ?? ''))}`;
      }),
    );
  const tally = `${plural(points.length, 'point')}, ${count(host.reused)} reused.`;
  const notes = [
    ...policyNotes(result),
    machineText(result),
    compilationText(result),
    ...partsText(points),
    ...exitWarnings(result),
    syntheticText(points),
    tally,
  ]
    .filter(Boolean)
    .map(printable)
    .join('\n');
  return paragraphs(
    description && printable(description),
    ...(comparesPolicies(result) ? policies() : measures()),
    notes,
  );
}

/** A line for each distinct failure. */
export function failureLines({ points }: SweepResult<AnyResult>): string[] {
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
