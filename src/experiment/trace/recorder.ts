import type { Batch } from '../../isa/retired.js';
import type { Wait } from '../../reconfig/observer.js';
import { Mode } from '../divider.js';
import type { Watcher } from '../job.js';
import type { Meter } from '../meter.js';
import type { Scene } from '../onlooker.js';
import type { RfuopSummary, RunResult } from '../results.js';
import type { TraceWriter } from './writer.js';

/**
 * Writes the calls that count as a trace. A call is made at its RFUOP's dispatch, on a clock that stands still while a
 * load holds up dispatch. A trace's host does nothing during a call, so one ends with its latency or at the next.
 */
export class Recorder implements Watcher {
  private readonly names: string[];
  private scene: Scene | undefined;
  /** The run's cycles that the trace leaves out. */
  private omitted = 0;
  private previous = -1;
  private previousStart = 0;
  private previousGap = 0;

  constructor(
    private readonly writer: TraceWriter,
    private readonly rfuops: readonly RfuopSummary[],
  ) {
    this.names = rfuops.map(({ id, function: name }) => `${(name ?? 'rfuop').replace(/\W/g, '_')}_${id}`);
  }

  attach(scene: Scene): void {
    this.scene = scene;
  }

  consume(batch: Batch, from: number, to: number, mode: Mode, meter: Meter): void {
    const before = meter.cycles();
    meter.consume(batch, from, to, mode);
    if (mode !== Mode.Count) this.omitted += meter.cycles() - before;
  }

  called(module: number, time: number): void {
    if (!this.scene?.counting) return;
    const start = Math.max(this.previousStart, time - this.omitted);
    this.previousGap = this.close(start);
    [this.previous, this.previousStart] = [module, start];
  }

  waited({ start, end }: Wait): void {
    if (this.scene?.counting) this.omitted += end - start;
  }

  commit({ program, config, accelerated }: RunResult): void {
    const tailCycles = this.close(Math.max(this.previousStart, (this.scene?.cycles() ?? 0) - this.omitted));
    this.writer.commit({
      description: `The RFUOP calls of ${program}, recorded by rfusim`,
      clockMHz: config.core.clockMHz,
      tailCycles,
      modules: accelerated.rfuops.map(({ id, rows, at }) => ({ name: this.names[id], size: rows, at })),
    });
  }

  /** Writes the call before one at `time`, and gives the gap between them. */
  private close(time: number): number {
    const { previous, previousStart } = this;
    if (previous < 0) return time;
    const cycles = Math.min(this.rfuops[previous].latency, time - previousStart);
    this.writer.add(this.names[previous], this.previousGap, cycles);
    return time - previousStart - cycles;
  }
}
