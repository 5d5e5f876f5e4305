/** Loads whose length is known beforehand. They touch no cache, and can pause and go on in any cycle. */
import { Event, Phase, type Scheduler } from '../../kernel/scheduler.js';
import type { ConfigurationMemory, MemoryContext, MemoryModel, Module, Transfer } from '../configuration-memory.js';

const PORT_ONLY: Transfer = {};

export class TimedMemory implements ConfigurationMemory {
  private readonly end = new Event(Phase.Finish, () => this.done?.(PORT_ONLY));
  /** When the load would have started, had it never paused. */
  private start = 0;
  private done: ((transfer: Transfer) => void) | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly cyclesOf: (module: Module) => number,
  ) {}

  load(module: Module, written: number, done: (transfer: Transfer) => void): void {
    const { scheduler } = this;
    this.start = scheduler.now - written;
    this.done = done;
    scheduler.post(this.end, Math.max(scheduler.now, this.start + this.cyclesOf(module)));
  }

  pause(): number {
    this.scheduler.cancel(this.end);
    return this.scheduler.now - this.start;
  }
}

export function timedMemory(
  keys: readonly string[],
  cyclesOf: (module: Module, options: MemoryContext['options']) => number,
): MemoryModel {
  return {
    keys,
    isSteady: true,
    create: ({ scheduler, options }) => new TimedMemory(scheduler, (module) => cyclesOf(module, options)),
  };
}

/** Loads take no time. The array's capacity still holds. */
export const ideal = timedMemory([], () => 0);

/** Every load takes `fixedCycles`, whatever its size. */
export const fixed = timedMemory(['fixedCycles'], (_module, { fixedCycles }) => fixedCycles);

/** Leaves to `memory` only the modules that have no `loadCycles`. */
export function withOwnTimes(
  memory: ConfigurationMemory,
  modules: readonly Module[],
  scheduler: Scheduler,
): ConfigurationMemory {
  const isTimed = ({ loadCycles }: Module): boolean => loadCycles !== undefined;
  if (!modules.some(isTimed)) return memory;
  const timed = new TimedMemory(scheduler, ({ loadCycles = 0 }) => loadCycles);
  if (modules.every(isTimed)) return timed;
  let serving = memory;
  return {
    load(module, written, done, firstRow) {
      serving = isTimed(module) ? timed : memory;
      if (isTimed(module)) memory.overwrite?.(firstRow, module.rows);
      serving.load(module, written, done, firstRow);
    },
    move: (moves) => memory.move?.(moves) ?? 0,
    pause: () => serving.pause(),
    keep: (module) => (isTimed(module) ? undefined : memory.keep?.(module)),
  };
}
