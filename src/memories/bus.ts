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
   * Takes a place in the first `cycles` cycles from `start` on that have one. Where it skips a full stretch, hardware
   * would delay an older transfer, whose time is already given out. The bus is busy for just as long either way.
   */
  book(start: number, cycles: number): void {
    for (let i = this.stepAt(start), rest = cycles; rest > 0; i++) {
      if (this.loads[i] >= this.capacity) continue;
      if (i + 1 === this.steps || this.times[i + 1] - this.times[i] > rest) this.stepAt(this.times[i] + rest);
      this.loads[i]++;
      rest -= this.times[i + 1] - this.times[i];
    }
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
