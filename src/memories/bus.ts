/**
 * The limit on transfers under way between L2 and its clients. Requests come in program order and not in order of time,
 * so the bus keeps its whole future: a step function from cycle to the number of transfers.
 */
export class Bus {
  /** From `times[i]` on, `loads[i]` transfers are under way. The last load is always zero. */
  private readonly times: number[] = [-Infinity];
  private readonly loads: number[] = [0];

  constructor(private readonly capacity: number) {}

  /** Books the first stretch of `cycles` from `time` on in which the bus is never full, and returns its start. */
  reserve(time: number, cycles: number): number {
    const { times, loads } = this;
    let start = time;
    for (let i = 0; i < times.length && times[i] < start + cycles; i++) {
      if (loads[i] >= this.capacity && times[i + 1] > start) start = times[i + 1];
    }
    const first = this.stepAt(start);
    const end = this.stepAt(start + cycles);
    for (let i = first; i < end; i++) loads[i]++;
    return start;
  }

  /** Drops the past. No later request may be for a time before `time`. */
  forget(time: number): void {
    while (this.times.length > 1 && this.times[1] <= time) {
      this.times.shift();
      this.loads.shift();
    }
  }

  private stepAt(time: number): number {
    const { times, loads } = this;
    let i = times.length - 1;
    while (times[i] > time) i--;
    if (times[i] === time) return i;
    times.splice(i + 1, 0, time);
    loads.splice(i + 1, 0, loads[i]);
    return i + 1;
  }
}
