const FIRST_STEPS = 64;

/**
 * The limit on transfers under way between L2 and its clients. Requests come in program order and not in order of time,
 * so the bus keeps its whole future: a step function from cycle to the number of transfers.
 *
 * A transfer's `supply` is the cycle in which L2 has its line: infinite if the transfer itself must go to memory.
 */
export class Bus {
  /** From `times[i]` on, `loads[i]` transfers are under way. The last load is always zero. */
  private times = new Float64Array(FIRST_STEPS).fill(-Infinity);
  private loads = new Int32Array(FIRST_STEPS);
  private steps = 1;

  constructor(
    private readonly capacity: number,
    private readonly hitCycles: number,
    private readonly missCycles: number,
  ) {}

  endOf(start: number, supply: number): number {
    return Math.max(start + this.hitCycles, Math.min(supply, start + this.missCycles));
  }

  /** The first cycle from `time` on from which the bus is never full for the whole of a transfer. */
  firstFree(time: number, supply: number): number {
    const { times, loads, capacity } = this;
    let start = time;
    let end = this.endOf(start, supply);
    for (let i = 0; i < this.steps && times[i] < end; i++) {
      if (loads[i] < capacity || times[i + 1] <= start) continue;
      start = times[i + 1];
      end = this.endOf(start, supply);
    }
    return start;
  }

  book(start: number, end: number): void {
    const first = this.stepAt(start);
    const last = this.stepAt(end);
    for (let i = first; i < last; i++) this.loads[i]++;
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
