import { GuestError } from '../input/errors.js';
import { Phase } from '../kernel/scheduler.js';
import type { Future } from './future.js';
import type { MissCause, Wait } from './observer.js';
import { overlap } from './placement/fixed.js';
import { forcePlace, NOWHERE, type PlacementModel, type Shape } from './placement/layout.js';
import { IDLE, Port, type PortParts } from './port.js';
import type { PrefetchContext, Prefetcher, PrefetchModel } from './prefetch/prefetcher.js';
import { PrefetchUnit } from './prefetch/unit.js';
import type { Replacement, ReplacementModel, Usage } from './replacement.js';
import { Residents } from './residents.js';
import { ShadowArray } from './shadow.js';

export interface ReconfigurationParts extends PortParts, Omit<Shape, 'sizes'> {
  readonly placement: PlacementModel;
  readonly replacement: ReplacementModel;
  readonly prefetch: PrefetchModel;
  readonly options: PrefetchContext['options'];
  readonly seed: number;
  /** Needed by a clairvoyant policy. */
  readonly future?: Future;
}

/** The longest fixed load does not get from here to 2^53. */
export const MAX_CYCLE = 2 ** 53 - 2 ** 42;

/** Keeps the modules that a host calls in the array. It knows nothing of instructions. */
export class Reconfiguration {
  readonly usage: Usage;
  readonly stallCycles: Float64Array;
  /** When each module's latest run ends. A host that learns this after the call writes it here. */
  readonly busyUntil: Float64Array;
  readonly port: Port;
  readonly residents: Residents;
  /** The calls that found their module not ready. */
  misses = 0;

  private readonly shape: Shape;
  private readonly lastCall: Float64Array;
  private readonly calls: Float64Array;
  private readonly unit: PrefetchUnit | undefined;
  private readonly prefetcher: Prefetcher | undefined;
  /** The same array with no prefetching, if a prefetch could do harm. */
  private readonly onDemand: ShadowArray | undefined;
  private allCalls = 0;
  /** Of the latest miss, if there is an observer. */
  private cause: MissCause = 'firstUse';
  // These are made once, as a program that thrashes loads every few instructions.
  private readonly isIdle = (): boolean => this.port.module === IDLE;
  private readonly isStill = (): boolean => !this.port.isMoving;

  constructor(private readonly parts: ReconfigurationParts) {
    const { modules, rows, places, scheduler, placement, prefetch: model, future, options } = parts;
    const sizes = Int32Array.from(modules, (module) => module.rows);
    this.shape = { rows, sizes, places };
    const layout = placement.layout(this.shape);
    const port = (this.port = new Port(parts, layout));
    const [lastCall, calls, stallCycles, busyUntil] = [0, 0, 0, 0].map(() => new Float64Array(modules.length));
    [this.lastCall, this.calls, this.stallCycles, this.busyUntil] = [lastCall, calls, stallCycles, busyUntil];
    const usage = (this.usage = { lastCall, calls, rows: sizes, loadCycles: port.loadCycles });
    const residents = (this.residents = new Residents(layout, this.newReplacement(model.replacement), scheduler));
    if (model.create === undefined && !model.isStatic) return;

    const queue = (this.unit = new PrefetchUnit({ scheduler, port, residents, busyUntil, model }));
    const [{ isReady }, { lastRow }, room] = [port, residents, placement.room(this.shape)];
    // MLS evicts nothing that is needed before the newcomer.
    if (!(placement.isFixed && queue.isCertain)) this.onDemand = this.shadow(rows);
    const conflict = (a: number, b: number): boolean =>
      placement.overlap?.(lastRow, a, b) ?? overlap(lastRow, sizes, a, b);
    this.prefetcher = model.create?.({ queue, usage, isReady, busyUntil, conflict, room, future, options });
    scheduler.at(0, Phase.Start, () => queue.serve());
  }

  /** Whether a call to a ready module does no more than `follow`. A host may then do that late. */
  get isTimeless(): boolean {
    const { called, heedsOnlyOrder = called === undefined } = this.residents.replacement;
    return heedsOnlyOrder && this.unit === undefined && this.parts.observer?.called === undefined;
  }

  /** Whether one `count` may stand for many of those. */
  get takesBulk(): boolean {
    return this.parts.observer?.followed === undefined;
  }

  /** An array of any size that loads on demand, under the same placement and replacement. */
  shadow(rows: number): ShadowArray {
    return new ShadowArray(this.parts.placement.layout({ ...this.shape, rows }), this.newReplacement());
  }

  /**
   * A call at `time`, which keeps its module busy for at least `runCycles`. If the module is not ready, this runs the
   * scheduler until it is, and the host must then `charge` the wait. If it `joinsNext`, it is busy until the next call ends.
   */
  call(module: number, time: number, runCycles = 1, joinsNext = false): Wait | undefined {
    const { unit, busyUntil } = this;
    if (unit !== undefined) this.parts.scheduler.advanceTo(time);
    this.parts.observer?.called?.(module, time);
    this.parts.observer?.followed?.(module);
    const onDemand = this.onDemand?.call(module);
    let wait: Wait | undefined;
    if (this.port.isReady[module] === 0)
      wait = this.miss(module, time, this.onDemand !== undefined && onDemand === undefined);
    else if (unit !== undefined) this.residents.claim(module, true);
    this.count(module);
    if (unit === undefined) return wait;

    const start = wait === undefined ? time : wait.end;
    busyUntil[module] = Math.max(busyUntil[module], start + runCycles);
    if (joinsNext) unit.joined.add(module);
    else if (unit.joined.size > 0) unit.release(busyUntil[module]);
    this.prefetcher?.called(module, time, wait, onDemand);
    unit.resume();
    return wait;
  }

  follow(module: number): void {
    this.parts.observer?.followed?.(module);
    this.count(module);
  }

  /** Takes note of some calls to a module, the last of which comes `distance` calls after the last that was noted. */
  count(module: number, calls = 1, distance = 1): void {
    this.lastCall[module] = this.allCalls += distance;
    this.calls[module] += calls;
    this.residents.replacement.called?.(module);
  }

  /** A PREFETCH instruction. It starts a new queue, unless it is for `more`. Only a static policy heeds it. */
  prefetch(module: number, time: number, more: boolean, site = 0): void {
    const { unit, parts } = this;
    if (unit === undefined || !parts.prefetch.isStatic) return;
    parts.scheduler.advanceTo(time);
    parts.observer?.asked?.(module, site);
    if (!more) unit.clear();
    unit.add(module);
    unit.serve();
  }

  /** Only the host knows how much of a wait it could not hide behind other work. */
  charge(wait: Wait, stallCycles: number, site: number): void {
    this.stallCycles[wait.module] += stallCycles;
    this.parts.observer?.waited?.(wait, this.cause, stallCycles, site);
  }

  /** The host ends at `time`, and a prefetch that is under way is cut off. */
  finish(time: number): void {
    const { scheduler } = this.parts;
    scheduler.catchUp(time);
    if (this.unit !== undefined) this.unit.isHeld = true;
    scheduler.advanceUntil(this.isStill);
    this.port.pause();
  }

  private newReplacement(model = this.parts.replacement): Replacement {
    const { seed, future } = this.parts;
    return model.create({ usage: this.usage, seed, future });
  }

  private miss(module: number, time: number, hitsOnDemand: boolean): Wait {
    if (time > MAX_CYCLE)
      throw new GuestError('the run is near 2^53 cycles, where exact counts end; shorten it or its loads');
    const { port, unit } = this;
    const { scheduler, observer, prefetch } = this.parts;
    scheduler.advanceTo(time);
    this.misses++;
    const wasSpeculative = this.residents.isSpeculative[module] === 1;
    const isMoved = port.isMovingWhole(module);
    if (hitsOnDemand && !isMoved) this.residents.blame(module);
    this.residents.claim(module, isMoved);
    if (observer !== undefined) {
      if (isMoved) this.cause = 'defragmentation';
      else this.cause = hitsOnDemand ? 'harmfulPrefetch' : wasSpeculative ? 'latePrefetch' : this.causeOnDemand(module);
    }

    let moveCycles = 0;
    if (unit !== undefined) {
      if (prefetch.isPatient) this.drain(module);
      unit.isHeld = true;
      if (port.isMoving) moveCycles = port.movingUntil - scheduler.now;
      if (port.isMoving) scheduler.advanceUntil(this.isStill);
    }
    let start = time;
    if (port.isReady[module] === 0) {
      if (port.module !== module) {
        start += this.demand(module);
        if (port.isMoving) moveCycles += port.movingUntil - scheduler.now;
      }
      scheduler.advanceUntil(this.isIdle);
    }
    return {
      module,
      start,
      end: scheduler.now,
      transfer: port.transfer,
      transferCycles: port.transferCycles,
      moveCycles,
    };
  }

  /** Lets the queue go first, as far as `module`. */
  private drain(module: number): void {
    const { port, residents } = this;
    this.parts.scheduler.advanceUntil(() => port.module === IDLE || port.module === module);
    // The queue may have started on it only now.
    residents.claim(module, false);
  }

  /** Takes the port for a module. Gives the cycles for which it had to wait for running modules first. */
  private demand(module: number): number {
    const { port, unit, residents, busyUntil } = this;
    const { scheduler } = this.parts;
    const { now } = scheduler;
    port.pause();
    if (unit?.has(module) === false) unit.clear();
    if (residents.layout.firstRow[module] !== NOWHERE) {
      port.load(module, undefined, false);
      return 0;
    }
    const placement = forcePlace(
      residents.layout,
      module,
      unit?.worth ?? residents.replacement.worth,
      unit?.has(module) ? unit : undefined,
    );
    residents.placed(module, placement, false);
    let start = now;
    for (const other of placement.moved) start = Math.max(start, busyUntil[other]);
    for (const victim of placement.evicted) {
      start = Math.max(start, busyUntil[victim]);
      // A queue that does not fit the rows as they lie would only fetch its victim back.
      if (unit?.has(victim) && this.prefetcher === undefined) unit.clear();
    }
    scheduler.advanceTo(start);
    port.load(module, placement, false);
    return start - now;
  }

  private causeOnDemand(module: number): MissCause {
    const { lastCall } = this;
    const { sizes, rows } = this.shape;
    const since = lastCall[module];
    if (since === 0) return 'firstUse';
    let room = rows;
    for (let other = 0; other < sizes.length && room >= 0; other++) if (lastCall[other] >= since) room -= sizes[other];
    return room < 0 ? 'capacity' : this.parts.placement.isFixed ? 'conflict' : 'fragmentation';
  }
}
