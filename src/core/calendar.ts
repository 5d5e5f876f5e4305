/** What can run out in a cycle. */
export const enum Resource {
  Issue,
  Alu,
  Multiplier,
  MemoryPort,
  RfuIssue,
  WriteBack,
  RfuWriteBack,
}

const enum Layout {
  /** A cycle is eight bytes, one for each resource. */
  CycleShift = 3,
  FirstCycles = 1 << 14,
}

/**
 * How much of each resource is booked in each local cycle. Instructions book in program order, which gives the same
 * cycles as a pipeline that picks the oldest ready instructions first.
 */
export class Calendar {
  /** The epoch should move before dispatch passes this cycle, or the calendar grows without need. */
  halfway: number = Layout.FirstCycles / 2;
  private booked = new Uint8Array(Layout.FirstCycles << Layout.CycleShift);

  /** `capacities` is indexed by `Resource`. */
  constructor(private readonly capacities: Uint8Array) {}

  /** Books one each of two resources in the first cycle from `cycle` on that has both, and returns that cycle. */
  bookPair(cycle: number, first: Resource, second: Resource): number {
    const { capacities } = this;
    for (; ; cycle++) {
      const at = cycle << Layout.CycleShift;
      if (at >= this.booked.length) this.grow(cycle);
      const { booked } = this;
      const firsts = booked[at | first];
      const seconds = booked[at | second];
      if (firsts < capacities[first] && seconds < capacities[second]) {
        booked[at | first] = firsts + 1;
        booked[at | second] = seconds + 1;
        return cycle;
      }
    }
  }

  book(cycle: number, resource: Resource): number {
    for (; ; cycle++) {
      const at = (cycle << Layout.CycleShift) | resource;
      if (at >= this.booked.length) this.grow(cycle);
      const count = this.booked[at];
      if (count < this.capacities[resource]) {
        this.booked[at] = count + 1;
        return cycle;
      }
    }
  }

  /** Makes local cycle `cycles` the new cycle 0. */
  shift(cycles: number): void {
    const { booked } = this;
    const bytes = Math.min(cycles * 2 ** Layout.CycleShift, booked.length);
    booked.copyWithin(0, bytes).fill(0, booked.length - bytes);
  }

  private grow(cycle: number): void {
    const old = this.booked;
    this.halfway = cycle;
    this.booked = new Uint8Array((2 * cycle) << Layout.CycleShift);
    this.booked.set(old);
  }
}
