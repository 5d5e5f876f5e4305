/** Estimates the cycles that a set of plans spends loading configurations, by replaying the profile's samples. */
import { NOWHERE, RowArray } from '../reconfig/rows.js';
import type { Target } from './estimate.js';
import type { Plan } from './plan.js';
import { MISPREDICTED, type Profile } from './profile.js';

export class Residency {
  /** For each sample, the blocks that it passed, as indices into `blocks`. */
  private readonly visits: Int32Array[];
  /** Instructions in the run for each one in the samples. */
  private readonly scale: number;

  /** `blocks` are the addresses at which a unit with RFUOPs may start. */
  constructor(
    private readonly blocks: readonly number[],
    { samples, instructions }: Profile,
    private readonly rows: number,
    private readonly target: Target,
  ) {
    const indices = new Map(blocks.map((address, index) => [address, index]));
    this.visits = samples.map((sample) =>
      Int32Array.from(sample, (entry) => indices.get(entry - (entry & MISPREDICTED)) ?? -1).filter((i) => i >= 0),
    );
    this.scale = instructions / samples.reduce((sum, { length }) => sum + length, 0);
  }

  cycles(plans: ReadonlyMap<number, Plan>): number {
    const ids = new Map<string, number>();
    const sizes: number[] = [];
    const calls = this.blocks.map((address) =>
      (plans.get(address)?.calls ?? []).map(({ identity, rfuop }) => {
        const id = ids.get(identity) ?? sizes.push(rfuop.rows) - 1;
        ids.set(identity, id);
        return id;
      }),
    );
    const { configurationCycles } = this.target;
    const cold = sizes.reduce((sum, rows) => sum + configurationCycles(rows, true), 0);
    if (sizes.reduce((sum, rows) => sum + rows, 0) <= this.rows) return cold;
    return this.reloads(calls, sizes).reduce((sum, n, id) => sum + n * configurationCycles(sizes[id], false), cold);
  }

  private reloads(calls: readonly (readonly number[])[], sizes: readonly number[]): Float64Array {
    const array = new RowArray(this.rows, Int32Array.from(sizes));
    const reloads = new Float64Array(sizes.length);
    const lastCall = new Float64Array(sizes.length);
    const worth = (id: number): number => lastCall[id];
    let now = 0;
    for (const visits of this.visits) {
      const sampleStart = now;
      for (const block of visits) {
        for (const id of calls[block]) {
          if (array.firstRow[id] === NOWHERE) {
            array.place(id, worth);
            // A miss across two samples happened at least once; one inside a sample stands for all that were not seen.
            if (lastCall[id] > 0) reloads[id] += lastCall[id] > sampleStart ? this.scale : 1;
          }
          lastCall[id] = ++now;
        }
      }
    }
    return reloads;
  }
}
