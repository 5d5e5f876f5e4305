/** Estimates the cycles that a selection spends loading configurations, by replaying the profile's samples. */
import { sumOf } from '../../kernel/sum.js';
import { forcePlace, NOWHERE } from '../../reconfig/placement/layout.js';
import { RowArray } from '../../reconfig/placement/relocate.js';
import type { Rfuop } from '../../rfu/image.js';
import type { Target } from '../estimate.js';
import type { Candidate } from '../planning/planner.js';
import { type Profile, sampledAddress } from '../profile.js';
import type { Selection } from './selection.js';

export interface Capacity {
  readonly rows: number;
  /** If not, selection takes it that an RFUOP can go anywhere. */
  readonly isSingleContext: boolean;
  /** The RFUOPs that are there whatever is selected, by an address that each of their calls passes. */
  readonly standing: ReadonlyMap<number, Pick<Rfuop, 'rows'>>;
}

export class Residency {
  /** The addresses at which a unit with RFUOPs may start. */
  private readonly blocks: readonly number[];
  /** For each sample, the blocks that it passed, as indices into `blocks`. */
  private readonly visits: Int32Array[];
  /** Instructions in the run for each one in the samples. */
  private readonly scale: number;

  constructor(
    candidates: readonly Candidate[],
    { samples, instructions, counts }: Profile,
    private readonly capacity: Capacity,
    private readonly target: Pick<Target, 'cacheRows' | 'configurationCycles'>,
  ) {
    const starts = [
      ...candidates.flatMap(({ planner }) => [...planner.routine.blocks.keys()]),
      ...capacity.standing.keys(),
    ];
    this.blocks = starts.filter((address) => counts.has(address));
    const indices = new Map(this.blocks.map((address, index) => [address, index]));
    this.visits = samples.map((sample) => {
      const visits: number[] = [];
      for (const entry of sample) {
        const index = indices.get(sampledAddress(entry));
        if (index !== undefined) visits.push(index);
      }
      return Int32Array.from(visits);
    });
    this.scale = instructions / sumOf(samples, ({ length }) => length);
  }

  cycles({ plans }: Selection): number {
    const ids = new Map<string, number>();
    const sizes: number[] = [];
    const callsAt = (address: number): readonly { identity: string; rfuop: Pick<Rfuop, 'rows'> }[] => {
      const rfuop = this.capacity.standing.get(address);
      return rfuop ? [{ identity: String(address), rfuop }] : (plans.get(address)?.calls ?? []);
    };
    const calls = this.blocks.map((address) =>
      callsAt(address).map(({ identity, rfuop }) => {
        const id = ids.get(identity) ?? sizes.push(rfuop.rows) - 1;
        ids.set(identity, id);
        return id;
      }),
    );
    const { configurationCycles } = this.target;
    const cold = sumOf(sizes, (rows) => configurationCycles(rows, 'cold'));
    const { rows, isSingleContext } = this.capacity;
    const taken = isSingleContext ? sizes.map(() => rows) : sizes;
    if (sumOf(taken, (size) => size) <= rows) return cold;
    return cold + this.reloadCycles(calls, sizes, new RowArray(rows, taken));
  }

  private reloadCycles(calls: readonly (readonly number[])[], sizes: readonly number[], array: RowArray): number {
    const { configurationCycles, cacheRows } = this.target;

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
            cycles += times * configurationCycles(sizes[id], source);
            for (const victim of forcePlace(array, id, worth).evicted) {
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
