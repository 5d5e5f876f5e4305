import { Phase, type Scheduler } from '../kernel/scheduler.js';
import type { ConfigurationMemory, Module, Transfer } from '../memories/configuration-memory.js';
import type { ReconfigurationObserver, Resident } from './observer.js';
import { type Layout, NO_MODULES, NOWHERE, type Placement } from './placement/layout.js';

export const IDLE = -1;

export interface PortParts {
  /** By ID. */
  readonly modules: readonly Module[];
  readonly scheduler: Scheduler;
  readonly memory: ConfigurationMemory;
  /** For each row of a module that slides aside. */
  readonly moveCycles: number;
  readonly observer?: ReconfigurationObserver;
}

/** The one way into the array. It moves modules or writes one, and knows how much of each is written. */
export class Port {
  /** By module: 1 if it is wholly in its rows, and so can run. */
  readonly isReady: Uint8Array;
  /** By module, the cycles that its latest whole load took, pauses apart. */
  readonly loadCycles: Float64Array;
  /** By module, when it was last written or moved. */
  readonly readySince: Float64Array;
  /** The module that it works for. */
  module = IDLE;
  /** When the latest moves end. They cannot pause. */
  movingUntil = 0;
  isMoving = false;
  /** How the latest load to end went, and how long its last part took. */
  transfer: Transfer = {};
  transferCycles = 0;
  busyCycles = 0;
  movedRows = 0;
  cacheHits = 0;
  /** Called when a load ends, and when one that had to wait for moves can be paused. */
  onFree: (() => void) | undefined = undefined;

  /** By module, for a load that has paused: as the memory counts, and in cycles. */
  private readonly written: Float64Array;
  private readonly spentCycles: Float64Array;
  /** By module, its first row when it was last written or moved. */
  private readonly places: Int32Array;
  private start = 0;
  private writingSince = 0;
  private isPrefetch = false;
  private placement: Placement | undefined = undefined;
  /** Its module's rows and those of the moved ones, for the observer. */
  private rows: readonly Resident[] = [];
  /** The whole modules that cannot run during the moves: those that slide, and the victims. */
  private suspended: readonly number[] = [];

  constructor(
    private readonly parts: PortParts,
    private readonly layout: Layout,
  ) {
    const { length } = parts.modules;
    this.isReady = new Uint8Array(length);
    this.loadCycles = new Float64Array(length);
    this.readySince = new Float64Array(length);
    this.places = new Int32Array(length);
    this.written = new Float64Array(length);
    this.spentCycles = new Float64Array(length);
  }

  /** Turns to a module. `placement` has just given it its rows; without one, it goes on from where it paused. */
  load(module: number, placement: Placement | undefined, isPrefetch: boolean): void {
    const { scheduler, modules, observer } = this.parts;
    const { firstRow } = this.layout;
    this.pause();
    this.module = module;
    this.places[module] = firstRow[module];
    this.start = scheduler.now;
    this.placement = placement;
    this.isPrefetch = isPrefetch;
    const moved = placement === undefined ? NO_MODULES : placement.moved;
    if (observer !== undefined) this.rows = [module, ...moved].map((id) => [id, firstRow[id]]);
    if (placement !== undefined) this.written[module] = this.spentCycles[module] = 0;
    if (moved.length === 0) return this.write();

    const rows = moved.reduce((sum, id) => sum + modules[id].rows, 0);
    this.suspended = [...moved, ...(placement?.evicted ?? [])].filter((id) => this.isReady[id] === 1);
    for (const id of this.suspended) this.isReady[id] = 0;
    this.movedRows += rows;
    this.isMoving = true;
    const moves = moved.map((id) => ({
      from: this.places[id],
      to: (this.places[id] = firstRow[id]),
      rows: modules[id].rows,
    }));
    this.movingUntil = Math.max(scheduler.now, this.parts.memory.move?.(moves) ?? 0) + rows * this.parts.moveCycles;
    scheduler.at(this.movingUntil, Phase.Finish, () => {
      for (const id of this.suspended) this.isReady[id] = 1;
      for (const id of moved) this.readySince[id] = scheduler.now;
      this.isMoving = false;
      this.write();
      this.onFree?.();
    });
  }

  /** Whether a module needs only the moves to end to be ready. */
  isMovingWhole(module: number): boolean {
    return this.isMoving && this.suspended.includes(module) && this.layout.firstRow[module] !== NOWHERE;
  }

  /** Whether moving a module would take longer than its latest load did. */
  isDearToMove(module: number): boolean {
    return this.parts.modules[module].rows * this.parts.moveCycles > this.loadCycles[module];
  }

  /** What is written stays. */
  pause(): void {
    if (this.module === IDLE) return;
    if (this.isMoving) throw new Error('a move cannot pause');
    this.written[this.module] = this.parts.memory.pause();
    this.stop(undefined);
  }

  private write(): void {
    const { memory, modules, scheduler } = this.parts;
    const { module, isReady, placement } = this;
    this.writingSince = scheduler.now;
    memory.load(modules[module], this.written[module], this.finish, this.places[module]);
    if (placement === undefined) return;
    for (const victim of placement.evicted) {
      if (isReady[victim] === 1) memory.keep?.(modules[victim]);
      isReady[victim] = 0;
    }
  }

  private readonly finish = (transfer: Transfer): void => {
    const { module } = this;
    this.transfer = transfer;
    this.transferCycles = this.parts.scheduler.now - this.writingSince;
    this.isReady[module] = 1;
    this.readySince[module] = this.parts.scheduler.now;
    if (transfer.cacheHit) this.cacheHits++;
    this.stop(transfer);
    this.loadCycles[module] = this.spentCycles[module];
    this.onFree?.();
  };

  private stop(transfer: Transfer | undefined): void {
    const { module, start, writingSince, isPrefetch } = this;
    const { scheduler, observer } = this.parts;
    const end = scheduler.now;
    this.spentCycles[module] += end - writingSince;
    this.busyCycles += end - start;
    this.module = IDLE;
    if (observer?.loaded === undefined) return;
    const [[, firstRow], ...moved] = this.rows;
    const evicted = this.placement?.evicted ?? NO_MODULES;
    const moveCycles = writingSince - start;
    observer.loaded({ module, firstRow, evicted, moved, moveCycles, start, end, isPrefetch, transfer });
  }
}
