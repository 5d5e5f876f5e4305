/** What a reader of a result should know before quoting it. */
import type { Part } from './part.js';
import type { Timing } from './results.js';

/** Extra jumps that are under this share of a run's instructions go unmentioned. */
const NOTABLE = 0.02;

export function baselineNotices({ measure = 0 }: Part, { exitCode, instructions }: Timing): string[] {
  const short = `the program ended after ${instructions} of the ${measure} instructions to measure`;
  return [
    ...(exitCode === 0 ? [] : [`the program exited with status ${exitCode}`]),
    ...(instructions < measure ? [short] : []),
  ];
}

export function comparisonNotices(part: Part, baseline: Timing, accelerated: Timing): string[] {
  return [...baselineNotices(part, baseline), ...detourNotices(baseline, accelerated)];
}

/** The one cost of rewriting after the link that a compiler before it would not have. */
function detourNotices(baseline: Timing, { predictors, instructions }: Timing): string[] {
  if (predictors.jumps.accesses - baseline.predictors.jumps.accesses <= NOTABLE * instructions) return [];
  return ['jumps from the old code to the new lower the speed-up; they follow jump tables and function pointers'];
}
