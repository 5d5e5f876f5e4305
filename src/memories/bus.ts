const FIRST_STEPS = 64;

/**
 * The limit on transfers under way between L2 and its clients. Requests come in program order and not in order of time,
 * so the bus keeps its whole future: a step function from cycle to the number of transfers.
 */
export class Bus {
  /** From `times[i]` on, `loads[i]` transfers are under way. The last load is always zero. */
  private times = new Float64Array(FIRST_STEPS).fill(-Infinity);
  private loads = new Int32Array(FIRST_STEPS);
  private steps = 1;

  constructor(private readonly capacity: number) {}

  /** The first cycle from `time` on in which the bus has a free place. */
  firstFree(time: number): number {
    const { times, loads, capacity } = this;
    let start = time;
    for (let i = 0; i < this.steps && times[i] <= start; i++) {
      if (loads[i] >= capacity && times[i + 1] > start) start = times[i + 1];
    }
    return start;
  }

  /**
   * When a transfer from `start` on has had a place for `cycles`. It pauses where older ones fill the bus. Hardware would
   * delay one of those, whose time is already given out; the last of them ends in the same cycle either way.
   */
  endOf(start: number, cycles: number): number {
    const { times, loads, capacity } = this;
    let end = start + cycles;
    for (let i = 0; i < this.steps && times[i] < end; i++) {
      if (loads[i] >= capacity && times[i + 1] > start) end += times[i + 1] - Math.max(start, times[i]);
    }
    return end;
  }

  /** Takes a place in each cycle from `start` up to `end` that has one. */
  book(start: number, end: number): void {
    const first = this.stepAt(start);
    const last = this.stepAt(end);
    for (let i = first; i < last; i++) if (this.loads[i] < this.capacity) this.loads[i]++;
  }

  /** Drops the past. No later request may be for a time before `time`. */
  forget(time: number): void {
    const { times, loads } = this;
    let past = 0;
    while (past + 1 < this.steps && times[past + 1] <= time) past++;
    if (past === 0) return;
    this.steps -= past;
    for (let i = 0; i < this.steps; i++) {
      times[i] = times[i + past];
      loads[i] = loads[i + past];
    }
  }

  /** The step that begins at `time`, which is made if there is none. */
  private stepAt(time: number): number {
    if (this.steps === this.times.length) this.grow();
    const { times, loads } = this;
    let before = this.steps - 1;
    while (times[before] > time) before--;
    if (times[before] === time) return before;
    for (let i = this.steps++; i > before; i--) {
      times[i] = times[i - 1];
      loads[i] = loads[i - 1];
    }
    times[before + 1] = time;
    return before + 1;
  }

  private grow(): void {
    const { times, loads, steps } = this;
    (this.times = new Float64Array(2 * steps)).set(times);
    (this.loads = new Int32Array(2 * steps)).set(loads);
  }
}
