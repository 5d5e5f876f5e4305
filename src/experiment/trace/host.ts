import { GuestError } from '../../input/errors.js';
import { MAX_CYCLE, type Reconfiguration } from '../../reconfig/reconfiguration.js';
import type { Scene } from '../onlooker.js';

/** Makes each of a trace's calls in turn, and waits for it. A call's site is the module that was called before it. */
export class TraceHost implements Scene {
  readonly counting = true;
  calls = 0;
  private now = 0;
  private previous = -1;

  constructor(
    readonly reconfiguration: Reconfiguration,
    private readonly name: string,
  ) {}

  cycles(): number {
    return this.now;
  }

  /** Takes what `OnCalls` is given. */
  consume(values: Float64Array, count: number): void {
    const { reconfiguration } = this;
    for (let at = 0; at < 3 * count; at += 3) {
      const module = values[at] | 0;
      const time = this.now + values[at + 1];
      const runCycles = values[at + 2];
      this.check(time + runCycles);
      const wait = reconfiguration.call(module, time, runCycles);
      if (wait !== undefined) reconfiguration.charge(wait, wait.end - time, this.previous);
      this.now = (wait === undefined ? time : wait.end) + runCycles;
      this.previous = module;
    }
    this.calls += count;
  }

  finish(tailCycles: number): void {
    this.check((this.now += tailCycles));
    this.reconfiguration.finish(this.now);
  }

  private check(time: number): void {
    if (time > MAX_CYCLE) throw new GuestError(`${this.name}: it runs to near 2^53 cycles, where exact counts end`);
  }
}
