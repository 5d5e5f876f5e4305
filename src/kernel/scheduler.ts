import TinyQueue from 'tinyqueue';

/** Events of one cycle run in this order, and within a phase in the order in which they were posted. */
export const enum Phase {
  /** Something that was under way ends: data arrives, a resource comes free. */
  Finish,
  /** Something begins, and so sees all that ended in the same cycle. */
  Start,
}

export interface Event {
  readonly time: number;
  readonly phase: Phase;
  readonly serial: number;
  action: () => void;
}

const cancelled = (): void => undefined;

/**
 * The owner of simulated time, in host cycles, exact to 2^53. The host processor comes last in every cycle: it runs
 * ahead on its own, and calls `advanceTo` before it touches anything that an event could change.
 */
export class Scheduler {
  now = 0;
  private serial = 0;
  private readonly events = new TinyQueue<Event>(
    [],
    (a, b) => a.time - b.time || a.phase - b.phase || a.serial - b.serial,
  );

  at(time: number, phase: Phase, action: () => void): Event {
    if (!Number.isSafeInteger(time) || time < this.now)
      throw new Error(`an event at ${time} was posted at ${this.now}`);
    const event = { time, phase, serial: this.serial++, action };
    this.events.push(event);
    return event;
  }

  cancel(event: Event | undefined): void {
    if (event !== undefined) event.action = cancelled;
  }

  /** For a host whose requests are not in order of time: `time` may have passed. */
  catchUp(time: number): void {
    if (time >= this.now) this.advanceTo(time);
  }

  /** Runs every event up to and including `time`. */
  advanceTo(time: number): void {
    if (time < this.now) throw new Error(`time cannot go back from ${this.now} to ${time}`);
    while ((this.events.peek()?.time ?? Infinity) <= time) this.step();
    this.now = time;
  }

  /** Runs events for a host that waits, to the end of the cycle in which `awaited` first gives something. */
  advanceUntil<T>(awaited: () => T | false | undefined): T {
    for (; ; this.step()) {
      const result = awaited();
      if (result === undefined || result === false) continue;
      this.advanceTo(this.now);
      return result;
    }
  }

  private step(): void {
    const event = this.events.pop();
    if (event === undefined) throw new Error(`deadlock at cycle ${this.now}: the host waits, and no event is pending`);
    this.now = event.time;
    event.action();
  }
}
