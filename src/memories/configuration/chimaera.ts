import { Clock } from '../../kernel/clock.js';
import { Event, Phase } from '../../kernel/scheduler.js';
import { wholeFrames } from '../architectures/whole-frames.js';
import type { ConfigurationMemory, MemoryContext, MemoryModel, Module, Transfer } from '../configuration-memory.js';
import { FrameMemory, SOURCE_KEYS } from './frame-memory.js';
import { VictimCache } from './victim-cache.js';

type Done = (transfer: Transfer) => void;

/** Ye, Moshovos, Hauck and Banerjee, section 2: rows come from the configuration cache, or else through L2. */
export const chimaera: MemoryModel = {
  keys: ['portBits', ...SOURCE_KEYS],
  isSteady: false,
  architecture: wholeFrames,
  readsBits: ({ codec }) => codec !== 'none',
  create: (context) =>
    context.options.codec !== 'none' || context.modules.some(({ bitstream }) => bitstream)
      ? new FrameMemory(context, wholeFrames)
      : new ChimaeraMemory(context),
};

/** It needs no bits. A paused load keeps its whole rows. The lines that it has asked for still come to L2. */
class ChimaeraMemory implements ConfigurationMemory {
  private readonly cache: VictimCache<Module>;
  private readonly portClock: Clock;
  private readonly found = new Event(Phase.Start, () => this.onFound?.());
  private readonly end = new Event(Phase.Finish, () => this.done?.(this.transfer));
  // The rest describes the load under way.
  private onFound: (() => void) | undefined;
  private done: Done | undefined;
  private transfer: Transfer = {};
  private fromCache: Module | undefined;
  private firstRow = 0;
  /** When each row from `firstRow` on is in the array. The first `timedRows` are known. */
  private readonly rowEnds: number[] = [];
  private timedRows = 0;

  constructor(private readonly context: MemoryContext) {
    const { options, clockMHz } = context;
    this.cache = new VictimCache(options.cacheRows);
    this.portClock = new Clock(options.portMHz ?? clockMHz, clockMHz);
  }

  load(module: Module, written: number, done: Done): void {
    const { scheduler, hierarchy } = this.context;
    const start = scheduler.now;
    this.done = done;
    this.firstRow = written;
    this.timedRows = 0;
    this.fromCache = this.cache.take(module) ? module : undefined;
    if (this.fromCache) {
      this.transfer = { cacheHit: true, cacheCycles: module.rows - written };
      scheduler.post(
        this.end,
        this.writeRows(module, (row) => start + row - written),
      );
    } else {
      this.onFound = () => this.readLines(module, start);
      scheduler.post(this.found, start + hierarchy.transfer(module.vectorAddress, start, start));
    }
  }

  pause(): number {
    const { scheduler } = this.context;
    scheduler.cancel(this.found);
    scheduler.cancel(this.end);
    if (this.fromCache) this.cache.put(this.fromCache);
    let rows = 0;
    // The last row is left to the load's own end.
    while (rows < this.timedRows - 1 && this.rowEnds[rows] <= scheduler.now) rows++;
    return this.firstRow + rows;
  }

  keep(module: Module): void {
    this.cache.put(module);
  }

  /** Asks for all the lines at once; the bus meters them. */
  private readLines(module: Module, start: number): void {
    const { scheduler, hierarchy } = this.context;
    const { now } = scheduler;
    const { lineShift } = hierarchy.l2;
    const addressOf = (row: number): number =>
      module.address + module.headerBytes + row * Math.ceil(module.rowBits / 8);
    let line = (this.firstRow === 0 ? module.address : addressOf(this.firstRow)) >>> lineShift;
    let arrival = now;
    const end = this.writeRows(module, (row) => {
      for (; line <= (addressOf(row + 1) - 1) >>> lineShift; line++) {
        arrival = Math.max(arrival, now + hierarchy.transfer(line << lineShift, now, now));
      }
      return arrival;
    });
    const portCycles = this.portClock.timeOf(this.timedRows * this.edgesPerRow(module));
    this.transfer = { memoryCycles: Math.max(0, end - start - portCycles) };
    scheduler.post(this.end, end);
  }

  /** Passes the missing rows through the port in order, each once it has arrived, and returns when the last is in. */
  private writeRows(module: Module, arrivalOf: (row: number) => number): number {
    const { portClock } = this;
    const edges = this.edgesPerRow(module);
    for (let row = this.firstRow, edge = 0; row < module.rows; row++) {
      edge = Math.max(edge, portClock.edgeAt(arrivalOf(row))) + edges;
      this.rowEnds[this.timedRows++] = portClock.timeOf(edge);
    }
    return this.rowEnds[this.timedRows - 1];
  }

  private edgesPerRow({ rowBits }: Module): number {
    return Math.ceil(rowBits / (this.context.options.portBits ?? rowBits));
  }
}
