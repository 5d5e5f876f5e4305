/** Events of one cycle run in this order, and within a phase in the order in which they were posted. */
export const enum Phase {
  /** Something that was under way ends: data arrives, a resource comes free. */
  Finish,
  /** Something begins, and so sees all that ended in the same cycle. */
  Start,
}

/** Something that happens. A component keeps its own and posts them again and again, so a run allocates none. */
export class Event {
  /** Infinite unless it is pending. */
  time = Infinity;
  next: Event | undefined = undefined;

  constructor(
    readonly phase: Phase,
    readonly action: () => void,
  ) {}
}

/**
 * The owner of simulated time, in host cycles, exact to 2^53. The host processor comes last in every cycle: it runs
 * ahead on its own, and calls `advanceTo` before it touches anything that an event could change.
 */
export class Scheduler {
  now = 0;
  /** The pending events follow this one, in order. There are only ever a few, so a list beats a heap. */
  private readonly head = new Event(Phase.Finish, () => undefined);

  /** Posts an event, or moves one that is pending. */
  post(event: Event, time: number): void {
    if (!(time >= this.now && time <= Number.MAX_SAFE_INTEGER && Math.floor(time) === time))
      throw new Error(`an event at ${time} was posted at ${this.now}`);
    this.cancel(event);
    let before = this.head;
    for (let next = before.next; next !== undefined; before = next, next = next.next) {
      if (next.time > time || (next.time === time && next.phase > event.phase)) break;
    }
    event.time = time;
    event.next = before.next;
    before.next = event;
  }

  /** For something that happens once. */
  at(time: number, phase: Phase, action: () => void): void {
    this.post(new Event(phase, action), time);
  }

  cancel(event: Event): void {
    if (event.time === Infinity) return;
    let before = this.head;
    while (before.next !== undefined && before.next !== event) before = before.next;
    before.next = event.next;
    event.time = Infinity;
  }

  /** Runs every event up to and including `time`. */
  advanceTo(time: number): void {
    if (time < this.now) throw new Error(`time cannot go back from ${this.now} to ${time}`);
    const { head } = this;
    while (head.next !== undefined && head.next.time <= time) this.step();
    this.now = time;
  }

  /** For a host whose requests are not in order of time: `time` may have passed. */
  catchUp(time: number): void {
    if (time >= this.now) this.advanceTo(time);
  }

  /** Runs events for a host that waits, to the end of the cycle in which `isOver` first holds. */
  advanceUntil(isOver: () => boolean): void {
    while (!isOver()) this.step();
    this.advanceTo(this.now);
  }

  private step(): void {
    const event = this.head.next;
    if (event === undefined) throw new Error(`deadlock at cycle ${this.now}: the host waits, and no event is pending`);
    this.head.next = event.next;
    this.now = event.time;
    event.time = Infinity;
    event.action();
  }
}
