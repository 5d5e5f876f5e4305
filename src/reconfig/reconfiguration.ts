import { GuestError } from '../input/errors.js';
import type { Scheduler } from '../kernel/scheduler.js';
import type { ConfigurationMemory, Module, Transfer } from '../memories/configuration-memory.js';
import type { Replacement, Usage } from './replacement.js';
import { NOWHERE, type Placement, RowArray } from './rows.js';

/** `fragmentation` is a miss that an LRU array of the same size would have avoided, if rows need not be contiguous. */
export type MissCause = 'firstUse' | 'capacity' | 'fragmentation';

export interface Load extends Placement {
  readonly module: number;
  readonly cause: MissCause;
  /** When the victims had finished running, and so the transfer began. */
  readonly start: number;
  readonly end: number;
  readonly transfer: Transfer;
}

/** Watches without changing anything. */
export interface ReconfigurationObserver {
  /** Before the call counts in `usage`. */
  called(module: number, usage: Usage): void;
  /** `site` is the host's name for the caller. */
  loaded(load: Load, stallCycles: number, site: number): void;
}

export interface ReconfigurationParts {
  /** By ID. */
  readonly modules: readonly Module[];
  readonly rows: number;
  readonly scheduler: Scheduler;
  readonly memory: ConfigurationMemory;
  readonly replacement: Replacement;
  readonly observer?: ReconfigurationObserver;
}

/** The longest fixed load does not get from here to 2^53. */
const MAX_CYCLE = 2 ** 53 - 2 ** 42;

/** Keeps the modules that a host calls in the array. It knows nothing of instructions. */
export class Reconfiguration implements Usage {
  readonly rows: Int32Array;
  readonly lastCall: Float64Array;
  readonly calls: Float64Array;
  readonly loads: Float64Array;
  readonly stallCycles: Float64Array;
  /** When each module's latest run ends. The host keeps this up to date. */
  readonly busyUntil: Float64Array;
  cacheHits = 0;
  loadCycles = 0;

  private readonly array: RowArray;
  private readonly observer: ReconfigurationObserver | undefined;
  private allCalls = 0;
  private rowCycles = 0;
  private rowCyclesUpTo = 0;
  /** How the latest load went, once it has ended. */
  private finished: Transfer | undefined;
  // These are made once, as a program that thrashes loads every few instructions.
  private readonly finish = (transfer: Transfer): void => void (this.finished = transfer);
  private readonly outcome = (): Transfer | undefined => this.finished;
  private readonly worthOf = (module: number): number => this.parts.replacement(module, this);

  constructor(private readonly parts: ReconfigurationParts) {
    const { length } = parts.modules;
    this.rows = Int32Array.from(parts.modules, ({ rows }) => rows);
    this.lastCall = new Float64Array(length);
    this.calls = new Float64Array(length);
    this.loads = new Float64Array(length);
    this.stallCycles = new Float64Array(length);
    this.busyUntil = new Float64Array(length);
    this.array = new RowArray(parts.rows, this.rows);
    this.observer = parts.observer;
  }

  /** A call at `time`. If the module is not resident, this loads it, and the host must then `charge` the load. */
  call(module: number, time: number): Load | undefined {
    this.observer?.called(module, this);
    const load = this.array.firstRow[module] === NOWHERE ? this.load(module, time) : undefined;
    this.lastCall[module] = ++this.allCalls;
    this.calls[module]++;
    return load;
  }

  /** Only the host knows how much of a load it could not hide behind other work. */
  charge(load: Load, stallCycles: number, site: number): void {
    this.stallCycles[load.module] += stallCycles;
    this.observer?.loaded(load, stallCycles, site);
  }

  /** The sum, over the cycles before `time`, of the rows that were allocated. */
  occupiedRowCycles(time: number): number {
    return this.rowCycles + this.array.usedRows * (time - this.rowCyclesUpTo);
  }

  private load(module: number, time: number): Load {
    if (time > MAX_CYCLE)
      throw new GuestError('the run is near 2^53 cycles, where exact counts end; shorten it or its loads');
    const { modules, scheduler, memory } = this.parts;
    this.rowCycles = this.occupiedRowCycles(time);
    this.rowCyclesUpTo = time;

    const cause = this.causeOfMiss(module);
    const { firstRow, evicted } = this.array.place(module, this.worthOf);
    const victims = evicted.map((victim) => modules[victim]);
    let start = time;
    for (const victim of evicted) start = Math.max(start, this.busyUntil[victim]);
    scheduler.advanceTo(start);
    this.finished = undefined;
    memory.load(modules[module], victims, this.finish);
    const transfer = scheduler.advanceUntil(this.outcome);
    const end = scheduler.now;
    this.loads[module]++;
    this.loadCycles += end - start;
    if (transfer.cacheHit) this.cacheHits++;
    return { module, cause, firstRow, evicted, start, end, transfer };
  }

  private causeOfMiss(module: number): MissCause {
    const { lastCall, rows } = this;
    const since = lastCall[module];
    if (since === 0) return 'firstUse';
    let room = this.array.rows;
    for (let other = 0; other < rows.length && room >= 0; other++) if (lastCall[other] >= since) room -= rows[other];
    return room < 0 ? 'capacity' : 'fragmentation';
  }
}
