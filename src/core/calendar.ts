/** A calendar counts up to four resources, each in a byte of a cycle's word. A *claim* is a sum of these. */
export const enum Lane {
  First = 1,
  Second = 1 << 8,
  Third = 1 << 16,
  Fourth = 1 << 24,
}

const enum Count {
  /** A byte starts at this less its capacity, so one test of the top bits finds any resource that has run out. */
  Full = 0x7f,
  Overflow = 0x80808080 | 0,
}

export const enum Horizon {
  FirstCycles = 1 << 14,
  StepCycles = 64,
}

/**
 * How much of each resource is booked in each local cycle. Instructions book in program order, which gives the same
 * cycles as a pipeline that picks the oldest ready instructions first.
 */
export class Calendar {
  declare private readonly empty: number;
  declare private booked: Int32Array;
  /** Nothing is booked from here on. A run of long loads shifts after every few bookings, and must not sweep the rest. */
  private used = 0;

  /** `capacities` is in the order of the lanes. */
  constructor(capacities: readonly number[]) {
    this.empty = capacities.reduce((word, capacity, lane) => word | ((Count.Full - capacity) << (8 * lane)), 0);
    this.booked = new Int32Array(Horizon.FirstCycles).fill(this.empty);
  }

  /** How many cycles it has room for. It grows when a booking is later. */
  get horizon(): number {
    return this.booked.length;
  }

  /** Books the first cycle from `cycle` on that has all of `claim`, and returns it. */
  book(cycle: number, claim: number): number {
    for (; ; cycle = (cycle + 1) | 0) {
      if (cycle >= this.used) this.reach(cycle);
      const word = (this.booked[cycle] + claim) | 0;
      if ((word & Count.Overflow) === 0) {
        this.booked[cycle] = word;
        return cycle;
      }
    }
  }

  /** The same for a cycle in which `other` has `otherClaim` too, which is booked there. */
  bookWith(cycle: number, claim: number, other: Calendar, otherClaim: number): number {
    for (;;) {
      const offered = this.book(cycle, claim);
      cycle = other.book(offered, otherClaim);
      if (cycle === offered) return cycle;
      this.booked[offered] -= claim;
      other.booked[cycle] -= otherClaim;
    }
  }

  /** Makes local cycle `cycles` the new cycle 0. */
  shift(cycles: number): void {
    const { booked, used } = this;
    const past = Math.min(cycles, used);
    this.used = (used - past) | 0;
    booked.copyWithin(0, past, used).fill(this.empty, this.used, used);
  }

  private reach(cycle: number): void {
    const old = this.booked;
    if (cycle >= old.length) {
      this.booked = new Int32Array(2 * cycle).fill(this.empty);
      this.booked.set(old);
    }
    this.used = Math.min(this.booked.length, cycle + Horizon.StepCycles) | 0;
  }
}
