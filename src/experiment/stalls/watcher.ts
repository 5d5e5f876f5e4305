import type { Load, MissCause, Wait } from '../../reconfig/observer.js';
import { PLACEMENTS } from '../../reconfig/placement/models.js';
import type { Size } from '../../reconfig/placement/rectangles.js';
import type { Config } from '../config.js';
import type { Onlooker, Scene } from '../onlooker.js';
import { chosen } from '../plugins.js';
import type { Findings } from '../results.js';
import { LargerArrays } from './larger-arrays.js';
import { Ledger, type Names } from './ledger.js';
import { MissCurve } from './miss-curve.js';
import { TimelineRecorder } from './timeline.js';

export interface TracedStall {
  readonly module: number;
  readonly cause: MissCause;
  readonly end: number;
  readonly cycles: number;
  readonly site: number;
}

/** The first loads that count, and the stalls among them. */
export interface LoadLog {
  readonly loads: Load[];
  readonly stalls: TracedStall[];
  isComplete: boolean;
}

/** Gathers all that `profile` reports of the array, from one timed run of a program or a trace. */
export class StallWatcher implements Onlooker {
  readonly ledger: Ledger;
  readonly timeline = new TimelineRecorder();
  readonly log: LoadLog = { loads: [], stalls: [], isComplete: true };
  larger: LargerArrays | undefined;
  private readonly curve: MissCurve;
  private scene: Scene | undefined;

  constructor(
    sizes: Int32Array,
    private readonly config: Config,
    private readonly loggedLoads: number,
    private readonly shapes?: readonly Size[],
  ) {
    this.ledger = new Ledger(sizes.length);
    this.curve = new MissCurve(sizes);
  }

  attach(scene: Scene): void {
    const { rfu, reconfig } = this.config;
    this.scene = scene;
    this.timeline.attach(scene);
    this.larger = new LargerArrays(
      rfu,
      this.shapes,
      chosen(PLACEMENTS, reconfig.placement).isFixed,
      scene.reconfiguration,
    );
  }

  followed(module: number): void {
    const counting = this.scene?.counting ?? false;
    this.curve.call(module, counting);
    this.larger?.call(module, counting);
  }

  loaded(load: Load): void {
    const { log } = this;
    this.timeline.loaded(load);
    if (!this.scene?.counting) return;
    this.ledger.addLoad(load);
    log.isComplete &&= log.loads.length < this.loggedLoads;
    if (log.isComplete) log.loads.push(load);
  }

  waited(wait: Wait, cause: MissCause, cycles: number, site: number): void {
    this.timeline.waited(wait, cause, cycles);
    if (!this.scene?.counting) return;
    this.ledger.add(wait, cause, cycles, site);
    if (this.log.isComplete && this.log.stalls.length < this.loggedLoads)
      this.log.stalls.push({ module: wait.module, cause, end: wait.end, cycles, site });
  }

  findings(names: Names): Findings {
    return { ...this.ledger.report(names), missCurve: this.curve.points() };
  }
}
