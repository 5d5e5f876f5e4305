import { Event, Phase, type Scheduler } from '../../kernel/scheduler.js';
import { NOWHERE, type Outlook } from '../placement/layout.js';
import { IDLE, type Port } from '../port.js';
import type { Residents } from '../residents.js';
import type { PrefetchModel, Queue } from './prefetcher.js';

const NOT_QUEUED = 2 ** 30;
/** Above what any replacement policy gives, and finite when multiplied by a queue's length. */
const QUEUED_WORTH = 1e300;

interface UnitParts {
  readonly scheduler: Scheduler;
  readonly port: Port;
  readonly residents: Residents;
  readonly busyUntil: Float64Array;
  readonly model: PrefetchModel;
}

/**
 * Keeps the port on the first module in the queue that is not ready and can have rows now. A module stays in the queue
 * once it is loaded, so that none behind it takes its rows.
 */
export class PrefetchUnit implements Queue, Outlook {
  /** While a demand load has the port. */
  isHeld = false;
  readonly queue: Int32Array;
  length = 0;
  readonly isCertain: boolean;
  /** Modules that will run with a call that is still to come, so that their end is not known. */
  readonly joined = new Set<number>();
  private readonly rank: Int32Array;
  private hasChanged = false;

  /** The modules before this rank are done with. It moves only under a blind policy. */
  private head = 0;
  /** While rows are sought: the residents before this rank may not go, and the first cycle in which a running one ends. */
  private guarded = 0;
  private firstFree = Infinity;
  private readonly alarm = new Event(Phase.Start, () => this.serve());

  constructor(private readonly parts: UnitParts) {
    this.queue = new Int32Array(parts.busyUntil.length);
    this.rank = new Int32Array(parts.busyUntil.length).fill(NOT_QUEUED);
    this.isCertain = parts.model.replacement?.isClairvoyant ?? false;
    parts.port.onFree = () => this.serve();
  }

  clear(): void {
    for (let i = 0; i < this.length; i++) this.rank[this.queue[i]] = NOT_QUEUED;
    this.length = this.head = 0;
    this.hasChanged = true;
  }

  set(modules: Int32Array, count: number): void {
    const { queue, rank } = this;
    this.clear();
    for (let i = 0; i < count; i++) rank[(queue[i] = modules[i])] = i;
    this.length = count;
  }

  /** A module that is in the queue already keeps its place. */
  add(module: number): void {
    this.hasChanged = true;
    if (!this.has(module)) this.queue[(this.rank[module] = this.length++)] = module;
  }

  has(module: number): boolean {
    return this.rank[module] !== NOT_QUEUED;
  }

  /** What the queue holds goes last, from its end. */
  readonly worth = (module: number): number =>
    this.has(module)
      ? (this.length - this.rank[module]) * QUEUED_WORTH
      : Math.min(QUEUED_WORTH / 2, this.parts.residents.replacement.worth(module));

  /** The `joined` modules run until `end`. */
  release(end: number): void {
    for (const module of this.joined) this.parts.busyUntil[module] = end;
    this.joined.clear();
    this.hasChanged = true;
  }

  /** After a call. */
  resume(): void {
    const isDue = this.isHeld || this.hasChanged;
    this.isHeld = this.hasChanged = false;
    if (isDue) this.serve();
  }

  /** A load that the queue no longer asks for goes on, unless the port is needed. */
  serve(): void {
    const { port, residents, model } = this.parts;
    if (this.isHeld || port.isMoving || (model.isPatient && port.module !== IDLE)) return;
    const { layout } = residents;
    let wake = Infinity;
    for (let rank = this.head; rank < this.length; rank++) {
      const module = this.queue[rank];
      if (port.isReady[module] === 1) {
        if (model.isBlind && rank === this.head) this.head++;
        continue;
      }
      if (module === port.module) break;
      if (layout.firstRow[module] !== NOWHERE) {
        port.load(module, undefined, true);
        break;
      }
      this.guarded = model.isBlind ? 0 : rank;
      this.firstFree = Infinity;
      const placement = layout.place(module, this.worthNow, this);
      if (placement !== undefined) {
        residents.placed(module, placement, true);
        port.load(module, placement, true);
        break;
      }
      wake = Math.min(wake, this.firstFree);
      if (model.isBlind) break;
    }
    if (wake < this.alarm.time) this.parts.scheduler.post(this.alarm, wake);
  }

  /** A demand load can wait for a running module, but a prefetch looks elsewhere. */
  isPinned(module: number): boolean {
    if (this.isHeld) return false;
    if (this.joined.size > 0 && this.joined.has(module)) return true;
    // A long move would hold up a call that is sure to come first.
    if (this.isCertain && this.rank[module] < this.guarded && this.parts.port.isDearToMove(module)) return true;
    const end = this.parts.busyUntil[module];
    if (end <= this.parts.scheduler.now) return false;
    if (end < this.firstFree) this.firstFree = end;
    return true;
  }

  private readonly worthNow = (module: number): number =>
    this.rank[module] < this.guarded || this.isPinned(module) ? Infinity : this.worth(module);
}
