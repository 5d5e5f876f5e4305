/** Estimates the cycles that a set of plans spends loading configurations, by replaying the profile's samples. */
import { NOWHERE, RowArray } from '../reconfig/rows.js';
import type { Target } from './estimate.js';
import type { Plan } from './plan.js';
import { MISPREDICTED, type Profile } from './profile.js';

/** A load waits for its victims to finish, and the window must then fill again. */
const RESTART_CYCLES = 4;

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
    const cold = sizes.reduce((sum, rows) => sum + configurationCycles(rows, 'cold'), 0);
    if (sizes.reduce((sum, rows) => sum + rows, 0) <= this.rows) return cold;
    return cold + this.reloadCycles(calls, sizes);
  }

  private reloadCycles(calls: readonly (readonly number[])[], sizes: readonly number[]): number {
    const { configurationCycles, cacheRows } = this.target;
    const array = new RowArray(this.rows, Int32Array.from(sizes));
    const lastCall = new Float64Array(sizes.length);
    const worth = (id: number): number => lastCall[id];
    /** The rows that had been evicted in all, when each module was. */
    const evictedAt = new Float64Array(sizes.length);
    let [now, evictedRows, cycles] = [0, 0, 0];
    for (const visits of this.visits) {
      const sampleStart = now;
      for (const block of visits) {
        for (const id of calls[block]) {
          if (array.firstRow[id] === NOWHERE) {
            const source = evictedRows - evictedAt[id] <= cacheRows ? 'near' : 'far';
            // A miss across two samples happened at least once; one inside a sample stands for all that were not seen.
            const times = lastCall[id] === 0 ? 0 : lastCall[id] > sampleStart ? this.scale : 1;
            cycles += times * (configurationCycles(sizes[id], source) + RESTART_CYCLES);
            for (const victim of array.place(id, worth).evicted) {
              evictedAt[victim] = evictedRows;
              evictedRows += sizes[victim];
            }
          }
          lastCall[id] = ++now;
        }
      }
    }
    return cycles;
  }
}
