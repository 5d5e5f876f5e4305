import {
  add,
  type Code,
  geu,
  increase,
  jumpIf,
  load8,
  loop,
  or,
  shl,
  store8,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import type { Procedure } from '../kernel/wasm/procedure.js';
import type { Snapshot } from './memo/snapshot.js';
import type { State } from './state.js';

/**
 * How much of each resource is booked in each local cycle, a byte each. Instructions book in program order, which gives
 * the same cycles as a pipeline that picks the oldest ready instructions first.
 *
 * It lies at the end of the memory, so it can grow, and a booking beyond its room would trap.
 */
export class Calendar<Resource extends string> {
  private readonly lanes: readonly string[];
  private readonly shift: number;
  private roomCycles = 0;

  /** A resource with no capacity is one that cannot run out. */
  constructor(
    private readonly state: State,
    private readonly capacities: Readonly<Record<Resource, number | undefined>>,
  ) {
    this.lanes = Object.keys(capacities).filter((name) => capacities[name as Resource] !== undefined);
    this.shift = Math.max(2, Math.ceil(Math.log2(this.lanes.length)));
  }

  /** Moves `cycle` on to the first that has all of `resources`, and books them. */
  book(procedure: Procedure, cycle: Variable, ...resources: Resource[]): Code {
    const [at, retry] = [procedure.local(), Symbol()];
    const claims = resources.flatMap((resource) => {
      const capacity = this.capacities[resource];
      const base = this.state.end + this.lanes.indexOf(resource);
      return capacity === undefined ? [] : { base, capacity, booked: procedure.local() };
    });
    const look = [at.set(shl(cycle, this.shift)), claims.map(({ base, booked }) => booked.set(load8(base, at)))];
    const isFull = claims.map(({ booked, capacity }) => geu(booked, capacity)).reduce((a, b) => or(a, b));
    return [
      look,
      when(isFull, loop(retry, increase(cycle), look, jumpIf(isFull, retry))),
      claims.map(({ base, booked }) => store8(base, at, add(booked, 1))),
    ];
  }

  makeRoom(cycles: number): void {
    if (cycles <= this.roomCycles) return;
    this.roomCycles = 2 * cycles;
    this.state.growTo(this.state.end + this.roomCycles * 2 ** this.shift);
  }

  transcribe(snapshot: Snapshot, from: number, to: number): void {
    if (to > from) snapshot.verbatim(this.state.end + (from << this.shift), ((to - from) << this.shift) >> 2);
  }

  /** Makes local cycle `cycles` the new cycle 0. Nothing is booked from `used` on. */
  moveEpoch(cycles: number, used: number): void {
    const { words, end } = this.state;
    const wordOf = (cycle: number): number => (end + (cycle << this.shift)) >> 2;
    const past = Math.min(cycles, used);
    words.copyWithin(wordOf(0), wordOf(past), wordOf(used)).fill(0, wordOf(used - past), wordOf(used));
  }
}
