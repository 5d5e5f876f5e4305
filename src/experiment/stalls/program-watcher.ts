import type { Stages } from '../../core/processor.js';
import type { Code } from '../../guest/code.js';
import type { Program } from '../../guest/program.js';
import { decode } from '../../isa/decode.js';
import type { Batch } from '../../isa/retired.js';
import type { Instruction } from '../../isa/table.js';
import type { Config } from '../config.js';
import { Mode } from '../divider.js';
import type { Watcher } from '../job.js';
import type { Meter } from '../meter.js';
import { StallWatcher } from './watcher.js';

/** How much to keep, one by one, of what counts. */
export interface Wanted {
  readonly loads: number;
  readonly firstInstruction: number;
  readonly instructions: number;
}

export interface TracedInstruction extends Stages {
  readonly instruction: Instruction;
}

/** It also keeps the stages of a window of instructions. */
export class ProgramWatcher extends StallWatcher implements Watcher {
  readonly instructions: TracedInstruction[] = [];
  private counted = 0;

  constructor(
    { image }: Program,
    config: Config,
    private readonly wanted: Wanted,
  ) {
    super(
      Int32Array.from(image?.rfuops ?? [], ({ rows }) => rows),
      config,
      wanted.loads,
    );
  }

  consume(batch: Batch, from: number, to: number, mode: Mode, meter: Meter, code: Code): void {
    const { wanted } = this;
    const clamp = (counted: number): number => Math.min(to, from + Math.max(0, counted - this.counted));
    const [first, last] = [clamp(wanted.firstInstruction), clamp(wanted.firstInstruction + wanted.instructions)];
    if (mode === Mode.Count) this.counted += to - from;
    if (mode !== Mode.Count || first === last) return meter.consume(batch, from, to, mode);

    const { core } = meter.machine;
    meter.consume(batch, from, first, mode);
    core.tracer = (stages) =>
      this.instructions.push({ ...stages, instruction: decode(code.fetch(stages.address) ?? 0) });
    meter.consume(batch, first, last, mode);
    core.tracer = undefined;
    meter.consume(batch, last, to, mode);
  }
}
