/** The sentences that go with a sweep's tables, in a terminal and in HTML. */
import {
  type AnyResult,
  isProgram,
  type SweepPoint,
  type SweepResult,
  type SweptResult,
} from '../experiment/results.js';
import { partLabel } from './labels.js';
import { exitCodeOf, settingsText } from './pivot.js';

/** What the points have in common, since the axes alone do not say which machine a table is of. */
export function machineText({ preset, set }: SweepResult<SweptResult>): string {
  const settings = [preset, settingsText(set)].filter(Boolean).join(' with ');
  return settings && `Configuration: ${settings}.`;
}

/** A workload that gave up at once still has a speed-up, which then means nothing. */
export function exitWarnings({ points }: SweepResult<AnyResult>): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    exitCodeOf(result)
      ? `${workload} exited with status ${exitCodeOf(result)}, and is counted; \`rfusim exec\` shows its messages.`
      : [],
  );
  return [...new Set(lines)];
}

export function compilationText({ compiledFor, points }: SweepResult<AnyResult>): string {
  if (!points.some(({ result }) => result && isProgram(result))) return '';
  if (compiledFor === undefined) return 'RFUOPs are compiled for each point.';
  const { rfu, compiler } = compiledFor;
  const limit = compiler.maxRows === null ? '' : `, at most ${compiler.maxRows} rows each`;
  return `RFUOPs are compiled once (selection ${compiler.selection}, for ${rfu.rows} rows and latency ${rfu.latencyModel}${limit}) and held fixed.`;
}

/** A sentence for each part of a run to which a sweep's workloads are limited. */
export function partsText(points: readonly SweepPoint<AnyResult>[]): string[] {
  const lines = points.flatMap(({ workload, result }) =>
    result && isProgram(result) && result.part ? `${workload}: ${partLabel(result.part)}` : [],
  );
  return [...new Set(lines)];
}

export function syntheticText(points: readonly SweepPoint<SweptResult>[]): string {
  const names = new Set(
    points.flatMap(({ workload, result }) => (result && 'synthetic' in result && result.synthetic ? workload : [])),
  );
  return names.size === 0 ? '' : `Synthetic: ${[...names].join(', ')}.`;
}
