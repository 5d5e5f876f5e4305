/** What a reader of a result should know before quoting it. */
import type { Part } from './part.js';
import type { Timing } from './results.js';

/** An effect of the rewriting that is under this share of a run goes unmentioned. */
const NOTABLE = 0.02;

export function baselineNotices({ measure = 0 }: Part, { exitCode, instructions }: Timing): string[] {
  const short = `the program ended after ${instructions} of the ${measure} instructions to measure`;
  return [
    ...(exitCode === 0 ? [] : [`the program exited with status ${exitCode}`]),
    ...(instructions < measure ? [short] : []),
  ];
}

/** Differences between the two runs that come from moving code, and that a compiler before the link would not cause. */
export function layoutNotices(baseline: Timing, accelerated: Timing): string[] {
  const notices: string[] = [];
  const fetchCycles = accelerated.cycleStack.instructionCache - baseline.cycleStack.instructionCache;
  if (Math.abs(fetchCycles) > NOTABLE * Math.min(baseline.cycles, accelerated.cycles)) {
    const [change, effect] = fetchCycles > 0 ? ['more', 'lowers'] : ['fewer', 'raises'];
    notices.push(
      `the rewritten code has ${change} instruction cache misses, which ${effect} the speed-up; compare with memory.l1i.ways=4`,
    );
  }
  if (accelerated.predictors.jumps.accesses - baseline.predictors.jumps.accesses > NOTABLE * accelerated.instructions) {
    notices.push(
      'jumps between the old and the rewritten code lower the speed-up; they follow jump tables and function pointers',
    );
  }
  return notices;
}
