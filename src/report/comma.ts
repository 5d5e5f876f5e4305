/** A COMMA plan, for a terminal. */
import { layoutName } from '../comma/schedule.js';
import type { GeneratedGraph } from '../experiment/comma/generate.js';
import type { CommaResult, EpochResult, HarnessResult, PlanSummary, PlanTotals } from '../experiment/comma/result.js';
import { count, fixed, paragraphs, percent, plural, printable, restLine, table } from './text.js';

const SHOWN_PERIODS = 20;
const GROUPINGS: Readonly<Record<string, string>> = { none: 'Not merged', greedy: 'Greedy', dp: 'Dynamic programming' };

export function commaText(result: CommaResult): string {
  const { graph, reconfigurationUs, epochs, periods } = result;
  const heading = `${graph}: ${fixed(reconfigurationUs)} µs of reconfiguration, for ${plural(epochs, 'epoch')} in ${plural(periods, 'period')}`;
  const rest = restLine(periods - SHOWN_PERIODS);
  return paragraphs(
    `${printable(heading)}\n${planLabel(result)}`,
    table('lrrrrrr', groupingRows(result)),
    `${table('rrrrrrr', periodRows(result).slice(0, SHOWN_PERIODS + 1))}${rest}`,
    planNotes(result).join('\n'),
  );
}

export function planLabel({ synthetic, modules, clusters, device }: PlanSummary): string {
  const clustered = clusters < modules ? ` in ${plural(clusters, 'cluster')}` : '';
  return (
    `A ${synthetic ? 'synthetic ' : ''}graph of ${plural(modules, 'module')}${clustered}, on ${layoutName(device)}: ` +
    `${device.slots} slots of ${device.slotClbs} CLBs`
  );
}

export function groupingRows(result: PlanSummary): string[][] {
  const { merge } = result.config.comma;
  const row = (name: string, totals: PlanTotals): string[] => [
    GROUPINGS[name],
    ...[totals.periods, totals.slotLoads].map(count),
    ...[totals.slotUs, totals.harnessUs, totals.reconfigurationUs, totals.criticalPathNs].map((value) => fixed(value)),
  ];
  return [
    ['Grouping', 'Periods', 'Slot loads', 'Slots, µs', 'Harness, µs', 'Total, µs', 'Wire delay, ns'],
    row(merge, result),
    ...(merge === 'none' ? [] : [row('none', result.unmerged)]),
  ];
}

export function epochsOf({ schedule }: CommaResult, { period }: HarnessResult): EpochResult[] {
  return schedule.filter((epoch) => epoch.period === period);
}

export function spanText({ firstEpoch, lastEpoch }: HarnessResult): string {
  return firstEpoch === lastEpoch ? String(firstEpoch) : `${firstEpoch} to ${lastEpoch}`;
}

export function periodRows(result: CommaResult): string[][] {
  const rows = result.harnesses.map((harness) => {
    const epochs = epochsOf(result, harness);
    return [
      count(harness.period),
      spanText(harness),
      count(epochs.flatMap(({ slots }) => slots).filter(({ loadFrames }) => loadFrames > 0).length),
      fixed(epochs.reduce((sum, { loadUs }) => sum + loadUs, 0)),
      count(harness.routes.reduce((sum, { bits }) => sum + bits, 0)),
      percent(harness.peakUse),
      fixed(harness.criticalPathNs),
    ];
  });
  return [['Period', 'Epochs', 'Slot loads', 'Loads, µs', 'Wires', 'Fullest channel', 'Wire delay, ns'], ...rows];
}

export function planNotes({ config, saving, initialUs, repeatUs }: CommaResult): string[] {
  const { merge, repeats } = config.comma;
  const notes = [`The totals leave out the initial configuration, of ${fixed(initialUs)} µs.`];
  if (repeats > 1)
    notes.push(
      `They cover ${count(repeats)} passes: the first is listed by period, and each other takes ${fixed(repeatUs)} µs.`,
    );
  if (merge === 'none' || saving === null) return notes;
  return [`Merging ${saving < 0 ? 'adds' : 'saves'} ${percent(Math.abs(saving))} of the time.`, ...notes];
}

export function generatedGraphText({ graph, modules, stages, links }: GeneratedGraph): string {
  return paragraphs(
    printable(
      `${graph}: ${plural(modules, 'synthetic module')} in ${plural(stages, 'stage')}, with ${plural(links, 'link')}`,
    ),
  );
}
