/** The timed runs by which the compiler confirms a selection. */
import type { Timing } from '../compiler/proposals.js';
import type { Program } from '../guest/program.js';
import type { Config } from './config.js';
import { type Job, type Reference, runRewritten, type Watcher } from './job.js';
import type { AcceleratedTiming } from './results.js';
import { programOf } from './workload.js';

/** Charges the cycles between calls and returns to the one that ends them, which is in the function that took them. */
class FunctionTimer implements Watcher {
  readonly byAddress = new Map<number, number>();
  private charged = 0;

  attach(): void {}

  readonly linkTimer = (address: number, cycles: number): void => {
    this.byAddress.set(address, (this.byAddress.get(address) ?? 0) + cycles - this.charged);
    this.charged = cycles;
  };
}

export class TrialRuns implements Timing {
  readonly instructions: number;
  private readonly runs: { readonly bytes: Uint8Array; readonly result: AcceleratedTiming }[] = [];

  constructor(
    private readonly job: Job,
    private readonly config: Config,
    private readonly reference: Reference,
    readonly unchangedCycles: number | undefined,
  ) {
    this.instructions = reference.instructions;
  }

  time(bytes: Uint8Array): ReturnType<Timing['time']> {
    const { job, config, reference } = this;
    const timer = new FunctionTimer();
    const result = runRewritten(job, config, programOf(bytes, job.original.elf.name), reference, timer);
    this.runs.push({ bytes, result });
    return { cycles: result.cycles, byAddress: timer.byAddress };
  }

  /** A run that need not be made again. */
  resultOf({ elf }: Program): AcceleratedTiming | undefined {
    return this.runs.find(({ bytes }) => Buffer.compare(bytes, elf.bytes) === 0)?.result;
  }
}
