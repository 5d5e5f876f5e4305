/** One instance of an RFUOP runs at a time. A loop that waits for that can take turns between two copies of it. */
import { sumOf } from '../../kernel/sum.js';
import type { Loop } from '../analysis/loops.js';
import type { Target } from '../estimate.js';
import type { Doubled } from '../linking/copy.js';
import type { Plan } from '../planning/plan.js';
import type { Profile } from '../profile.js';

/** The RFUOPs of a loop that take longer than the rest of a turn needs, the slowest first, as far as they fit twice. */
export function doubledIn(
  loop: Loop,
  plans: readonly Plan[],
  { counts }: Profile,
  target: Target,
  arrayRows: number,
): Doubled | undefined {
  const own = plans.filter(({ unit }) => loop.blocks.has(unit.head.address));
  const turns = counts.get(loop.head.address) ?? 0;
  const hasHead = own.some(({ unit }) => unit.head === loop.head);
  if (target.isInOrder || turns === 0 || !hasHead) return undefined;
  const share = ({ unit }: Plan): number => (counts.get(unit.head.address) ?? 0) / turns;
  const turnCycles = sumOf(own, (plan) => share(plan) * (plan.lines.length + 1)) / target.width;
  const busy = new Map<string, { rows: number; cycles: number }>();
  for (const plan of own) {
    for (const { identity, rfuop } of plan.calls)
      busy.set(identity, {
        rows: rfuop.rows,
        cycles: (busy.get(identity)?.cycles ?? 0) + share(plan) * target.latencyOf(rfuop),
      });
  }
  let rows = sumOf(busy.values(), (rfuop) => rfuop.rows);
  const chosen = [...busy]
    .sort(([, a], [, b]) => b.cycles - a.cycles)
    .filter(([, rfuop]) => rfuop.cycles > Math.ceil(turnCycles) && (rows += rfuop.rows) <= arrayRows);
  return chosen.length === 0 ? undefined : { loop, identities: new Set(chosen.map(([identity]) => identity)) };
}
