const FIRST_STEPS = 256;

/**
 * The limit on transfers under way between L2 and its clients. Requests come in program order and not in order of time,
 * so the bus keeps its whole future: a step function from cycle to the number of transfers.
 */
export class Bus {
  /** From `times[i]` on, `loads[i]` transfers are under way, for i from `first` up to `end`. The last load is zero. */
  private times = new Float64Array(FIRST_STEPS).fill(-Infinity);
  private loads = new Int32Array(FIRST_STEPS);
  private first = 0;
  private end = 1;
  /** From this cycle on, the bus is never full. */
  private freeFrom = -Infinity;

  constructor(private readonly capacity: number) {}

  /** The first cycle from `time` on in which the bus has a free place. */
  firstFree(time: number): number {
    if (time >= this.freeFrom) return time;
    let step = this.stepOf(time);
    while (this.loads[step] >= this.capacity) step++;
    return Math.max(time, this.times[step]);
  }

  /**
   * When a transfer from `start` on has had a place for `cycles`. It pauses where older ones fill the bus. Hardware would
   * delay one of those, whose time is already given out; the last of them ends in the same cycle either way.
   */
  endOf(start: number, cycles: number): number {
    const { times, loads, capacity } = this;
    let end = start + cycles;
    if (start >= this.freeFrom) return end;
    for (let i = this.stepOf(start); i < this.end && times[i] < end; i++) {
      if (loads[i] >= capacity) end += times[i + 1] - Math.max(start, times[i]);
    }
    return end;
  }

  /** Takes a place in each cycle from `start` up to `end` that has one. */
  book(start: number, end: number): void {
    if (this.end + 2 > this.times.length) this.makeRoom();
    const { times, loads, capacity } = this;
    const first = this.stepAt(start);
    const last = this.stepAt(end);
    for (let i = first; i < last; i++) {
      if (loads[i] < capacity && ++loads[i] === capacity) this.freeFrom = Math.max(this.freeFrom, times[i + 1]);
    }
  }

  /** Drops the past. No later request may be for a time before `time`. */
  forget(time: number): void {
    while (this.first + 1 < this.end && this.times[this.first + 1] <= time) this.first++;
  }

  /** The step that `time` is in. Most are near the end. */
  private stepOf(time: number): number {
    let step = this.end - 1;
    while (step > this.first && this.times[step] > time) step--;
    return step;
  }

  /** The step that begins at `time`, which is made if there is none. */
  private stepAt(time: number): number {
    const { times, loads } = this;
    const before = this.stepOf(time);
    if (times[before] === time) return before;
    for (let i = this.end++; i > before; i--) {
      times[i] = times[i - 1];
      loads[i] = loads[i - 1];
    }
    times[before + 1] = time;
    return before + 1;
  }

  private makeRoom(): void {
    const { times, loads, first, end } = this;
    if (2 * (end - first) > times.length) {
      this.times = new Float64Array(2 * times.length);
      this.loads = new Int32Array(2 * times.length);
    }
    this.times.set(times.subarray(first, end));
    this.loads.set(loads.subarray(first, end));
    this.first = 0;
    this.end = end - first;
  }
}
