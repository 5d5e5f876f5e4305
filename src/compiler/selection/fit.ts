/** `fit` selection: every RFUOP, however slow, but for those that would make the array thrash. */
import { sumOf } from '../../kernel/sum.js';
import type { Candidate } from '../planning/planner.js';
import type { Profile } from '../profile.js';
import { type Capacity, Residency } from './residency.js';
import { moveFor, type Refuse, selectAll, Selection } from './selection.js';

/** Counts the rows that are loaded again, whatever the memory. */
const ROWS_RELOADED = {
  cacheRows: 0,
  configurationCycles: (rows: number, source: string) => (source === 'cold' ? 0 : rows),
};

export function selectToFit(
  profile: Profile,
  candidates: readonly Candidate[],
  capacity: Capacity,
  refuse: Refuse,
): Selection {
  const all = selectAll(candidates);
  const standing = sumOf(capacity.standing.values(), ({ rows }) => rows);
  if (all.rows() + standing <= capacity.rows && !capacity.isSingleContext) return all;
  const offers = candidates.flatMap(({ planner, everything }) =>
    planner.plan(everything).flatMap(({ calls }) =>
      calls.map((call) => {
        const move = moveFor(planner, call);
        const executions = profile.counts.get(move.anchor) ?? 0;
        return { move, executions, savedPerRow: (executions * (call.rfuop.replaced - 1)) / call.rfuop.rows };
      }),
    ),
  );
  const residency = new Residency(candidates, profile, capacity, ROWS_RELOADED);
  let selection = new Selection();
  let reloaded = residency.cycles(selection);
  for (const { move, executions } of offers.sort((a, b) => b.savedPerRow - a.savedPerRow)) {
    const larger = selection.with(move);
    const total = residency.cycles(larger);
    if (total - reloaded < executions) [selection, reloaded] = [larger, total];
    else refuse(move, 'would make the array reload a row for each of its calls, or more');
  }
  return selection;
}
