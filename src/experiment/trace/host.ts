import { GuestError, InputError } from '../../input/errors.js';
import { MAX_CYCLE, type Reconfiguration } from '../../reconfig/reconfiguration.js';
import type { Scene } from '../onlooker.js';
import type { Trace, TraceModule } from './file.js';

/** Makes each of a trace's calls in turn, and waits for it. A call's site is the module that was called before it. */
export class TraceHost implements Scene {
  readonly counting = true;
  calls = 0;
  private now = 0;
  private previous = -1;
  /** The modules of the calls that are part of the next. */
  private readonly joined = new Set<TraceModule>();

  constructor(
    readonly reconfiguration: Reconfiguration,
    private readonly trace: Trace,
  ) {}

  cycles(): number {
    return this.now;
  }

  /** Takes what `OnCalls` is given. */
  consume(values: Float64Array, count: number): void {
    const { reconfiguration } = this;
    const joins = this.trace.array?.joinsCalls ?? false;
    for (let at = 0; at < 3 * count; at += 3) {
      const module = values[at] | 0;
      const time = this.now + values[at + 1];
      const runCycles = values[at + 2];
      this.check(time + runCycles);
      const joinsNext = joins && runCycles === 0;
      if (joins) this.join(this.trace.modules[module], joinsNext, this.calls + at / 3 + 1);
      const wait = reconfiguration.call(module, time, runCycles, joinsNext);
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

  private join(module: TraceModule, joinsNext: boolean, call: number): void {
    const { at = 0, size = 1 } = module;
    for (const other of this.joined) {
      const { at: start = 0, size: rows = 1 } = other;
      if (other !== module && at < start + rows && start < at + size)
        throw new InputError(
          `${this.trace.name}: call ${call} joins ${module.name} to ${other.name}, whose rows it overlaps; give the earlier call its cycles`,
        );
    }
    if (joinsNext) this.joined.add(module);
    else this.joined.clear();
  }

  private check(time: number): void {
    if (time > MAX_CYCLE)
      throw new GuestError(`${this.trace.name}: it runs to near 2^53 cycles, where exact counts end`);
  }
}
