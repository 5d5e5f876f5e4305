import type { Stages } from '../../core/core.js';
import type { Code } from '../../guest/code.js';
import type { Program } from '../../guest/program.js';
import { decode } from '../../isa/decode.js';
import type { Batch } from '../../isa/retired.js';
import type { Instruction } from '../../isa/table.js';
import type { Load } from '../../reconfig/reconfiguration.js';
import type { Usage } from '../../reconfig/replacement.js';
import type { Config } from '../config.js';
import type { Watcher } from '../job.js';
import type { Meter } from '../meter.js';
import { Mode } from '../divider.js';
import { chosen, type Plugins } from '../plugins.js';
import { LargerArrays } from './larger-arrays.js';
import { Ledger } from './ledger.js';
import { MissCurve } from './miss-curve.js';
import { TimelineRecorder } from './timeline.js';

/** How much to keep, one by one, of what counts. */
export interface Wanted {
  readonly loads: number;
  readonly firstInstruction: number;
  readonly instructions: number;
}

export interface TracedLoad extends Load {
  readonly stallCycles: number;
  readonly site: number;
}

export interface TracedInstruction extends Stages {
  readonly instruction: Instruction;
}

/** Gathers all that `profile` reports, from one timed run. */
export class StallWatcher implements Watcher {
  readonly ledger: Ledger;
  readonly curve: MissCurve;
  readonly larger: LargerArrays;
  readonly timeline = new TimelineRecorder();
  readonly loads: TracedLoad[] = [];
  readonly instructions: TracedInstruction[] = [];
  private meter: Meter | undefined;
  private code: Code | undefined;
  private counting = false;
  private counted = 0;

  constructor(
    { image }: Program,
    { rfu, reconfig }: Config,
    plugins: Plugins,
    private readonly wanted: Wanted,
  ) {
    const sizes = Int32Array.from(image?.rfuops ?? [], ({ rows }) => rows);
    this.ledger = new Ledger(sizes.length);
    this.curve = new MissCurve(sizes);
    this.larger = new LargerArrays(rfu.rows, sizes, chosen(plugins.replacements, reconfig.replacement));
  }

  attach(meter: Meter, code: Code): void {
    [this.meter, this.code] = [meter, code];
    this.timeline.attach(meter);
  }

  consume(batch: Batch, from: number, to: number, mode: Mode): void {
    const { meter, wanted } = this;
    if (meter === undefined) throw new Error('the watcher has no machine');
    this.counting = mode === Mode.Count;
    const clamp = (counted: number): number => Math.min(to, from + Math.max(0, counted - this.counted));
    const [first, last] = [clamp(wanted.firstInstruction), clamp(wanted.firstInstruction + wanted.instructions)];
    if (this.counting) this.counted += to - from;
    if (!this.counting || first === last) return meter.consume(batch, from, to, mode);

    const { core } = meter.machine;
    meter.consume(batch, from, first, mode);
    core.tracer = (stages) =>
      this.instructions.push({ ...stages, instruction: decode(this.code?.fetch(stages.address) ?? 0) });
    meter.consume(batch, first, last, mode);
    core.tracer = undefined;
    meter.consume(batch, last, to, mode);
  }

  called(module: number, usage: Usage): void {
    this.curve.call(module, this.counting);
    this.larger.call(module, usage, this.counting);
  }

  loaded(load: Load, stallCycles: number, site: number): void {
    this.timeline.loaded(load, stallCycles);
    if (!this.counting) return;
    this.ledger.add(load, stallCycles, site);
    if (this.loads.length < this.wanted.loads) this.loads.push({ ...load, stallCycles, site: site >>> 0 });
  }
}
