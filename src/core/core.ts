import { Retired, type Batch, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import type { Hierarchy } from '../memories/hierarchy.js';
import type { Load, Reconfiguration } from '../reconfig/reconfiguration.js';
import type { RfuOptions } from '../rfu/options.js';
import type { BranchUnit } from './branch-unit.js';
import { Calendar, Resource } from './calendar.js';
import { Cause, CAUSES } from './cycle-stack.js';
import { later, shiftAll, shifted, Time, timeRing } from './local-time.js';
import type { CoreOptions } from './options.js';
import { StoreQueue } from './store-queue.js';

/** The cycles of one instruction's stages. */
export interface Stages {
  readonly address: number;
  readonly fetch: number;
  readonly dispatch: number;
  readonly issue: number;
  readonly writeBack: number;
  readonly commit: number;
}

export interface CoreParts {
  readonly options: CoreOptions;
  readonly rfuOptions: RfuOptions;
  readonly hierarchy: Hierarchy;
  readonly branchUnit: BranchUnit;
  readonly reconfiguration: Reconfiguration;
  /** By RFUOP: a bit for each source register, and the latency. */
  readonly rfuSources: Int32Array;
  readonly rfuLatencies: Int32Array;
}

/** An instruction that meets no delay issues and writes back in the two cycles after dispatch, and then commits. */
const enum Pipeline {
  Depth = 2,
}

/**
 * The out-of-order pipeline of docs/machine.md. It is instruction-driven: in program order, each instruction gets the
 * cycle of each of its stages from what older ones have left. Nothing visits an idle cycle. Times are local.
 */
export class Core {
  instructions = 0;
  /** Cycles by `Cause`. They sum to `cycles`. */
  readonly stack = new Float64Array(CAUSES.length);
  /** Called for each instruction while it is set. */
  tracer: ((stages: Stages) => void) | undefined = undefined;

  private readonly options: CoreOptions;
  private readonly hierarchy: Hierarchy;
  private readonly branchUnit: BranchUnit;
  private readonly reconfiguration: Reconfiguration;
  private readonly calendar: Calendar;
  private readonly stores: StoreQueue;
  private readonly fetchWidth: number;
  private readonly dispatchWidth: number;
  private readonly commitWidth: number;
  private readonly fetchQueue: number;

  /** When each register's latest value is written back. */
  private readonly ready = new Int32Array(Retired.NoRegister + 1).fill(Time.LongAgo);
  /** The stages of the latest instructions. A width of w holds an instruction to a cycle after the w-th before it. */
  private readonly fetches: Int32Array;
  private readonly dispatches: Int32Array;
  private readonly commits: Int32Array;
  private readonly memoryCommits: Int32Array;
  private readonly rfuCommits: Int32Array;
  private position = 0;
  private memoryPosition = 0;
  private rfuPosition = 0;

  private epoch = 0;
  private nextFetch = 0;
  private fetchLine = -1;
  private lastDispatch = 0;
  private lastMultiplyIssue: number = Time.LongAgo;
  /** The last cycle that has its cause in the stack. Between instructions, it is the last commit. */
  private explained = -1;
  /** What has held up the instruction in hand. */
  private mispredicted = false;
  private fetchMissCycles = 0;
  private waitCause = Cause.Execution;
  private issueCycle = 0;

  constructor(private readonly parts: CoreParts) {
    const { options, rfuOptions, hierarchy } = parts;
    const { width } = options;
    this.options = options;
    this.hierarchy = hierarchy;
    this.branchUnit = parts.branchUnit;
    this.reconfiguration = parts.reconfiguration;
    this.fetchWidth = options.fetchWidth ?? width;
    this.dispatchWidth = options.dispatchWidth ?? width;
    this.commitWidth = options.commitWidth ?? width;
    this.fetchQueue = options.fetchQueue ?? this.fetchWidth * hierarchy.l1i.hitCycles;
    const reach = Math.max(options.window, this.fetchQueue, this.fetchWidth, this.dispatchWidth, this.commitWidth);
    this.fetches = timeRing(reach);
    this.dispatches = timeRing(reach);
    this.commits = timeRing(reach);
    this.memoryCommits = timeRing(options.loadStoreQueue);
    this.rfuCommits = timeRing(rfuOptions.schedulerEntries);
    this.stores = new StoreQueue(options.loadStoreQueue);

    const capacities = new Uint8Array(8);
    capacities[Resource.Issue] = options.issueWidth ?? width;
    capacities[Resource.Alu] = options.alus;
    capacities[Resource.Multiplier] = options.multipliers;
    capacities[Resource.MemoryPort] = options.memoryPorts;
    capacities[Resource.RfuIssue] = rfuOptions.issueWidth;
    capacities[Resource.WriteBack] = options.writebackWidth ?? width;
    capacities[Resource.RfuWriteBack] = rfuOptions.writebackWidth;
    this.calendar = new Calendar(capacities);
  }

  /** From the first fetch, in cycle 0, to the last commit. */
  get cycles(): number {
    return this.epoch + this.explained + 1;
  }

  /** Times the instructions of `batch` from `from` up to `to`. */
  consume(batch: Batch, from = 0, to = batch.count): void {
    const { code, slots, data } = batch;
    const { calendar, ready, options, fetches, dispatches, commits, stack } = this;
    const { fetchWidth, fetchQueue, dispatchWidth, commitWidth } = this;
    const { window, aluCycles } = options;
    const { hitCycles: fetchCycles, lineShift } = this.hierarchy.l1i;
    const mask = commits.length - 1;
    let position = this.position;
    let commitCycles = 0;

    // The path of a plain integer instruction is written out, because V8 would not inline this many stage calls.
    for (let n = from; n < to; n++) {
      const slot = slots[n];
      const operands = code[slot + Slot.Operands];
      const address = code[slot + Slot.Address];
      const shape = code[slot + Slot.Shape];
      const kind: Kind = shape & 255;
      const rd = (operands >> 8) & 63;
      position = (position + 1) & mask;
      if (this.lastDispatch > calendar.halfway) this.moveEpoch(this.lastDispatch);

      let fetch = later(fetches[(position - fetchWidth) & mask] + 1, dispatches[(position - fetchQueue) & mask]);
      fetch = later(fetch, this.nextFetch);
      if (address >>> lineShift !== this.fetchLine) fetch += this.fetchNewLine(address, fetch);
      fetches[position] = this.nextFetch = fetch;

      let dispatch = later(dispatches[(position - dispatchWidth) & mask] + 1, commits[(position - window) & mask]);
      dispatch = later(dispatch, later(fetch + fetchCycles, this.lastDispatch));
      const isInteger = kind === Kind.Alu || kind >= Kind.Branch;
      if (!isInteger) dispatch = this.allocate(kind, dispatch, code[slot + Slot.Immediate], address);
      if (dispatch + Pipeline.Depth > this.explained) this.explainDispatch(dispatch + Pipeline.Depth - this.explained);
      dispatches[position] = this.lastDispatch = dispatch;
      this.mispredicted = false;
      this.fetchMissCycles = 0;
      this.waitCause = Cause.Execution;

      const baseReady = later(dispatch + 1, ready[(operands >> 16) & 31]);
      const operandsReady = later(baseReady, ready[operands >> 24]);
      let done: number;
      if (isInteger || kind === Kind.System) {
        done = (this.issueCycle = calendar.bookPair(operandsReady, Resource.Issue, Resource.Alu)) + aluCycles;
      } else if (kind <= Kind.Atomic) done = this.access(kind, data[n], (shape >> 16) & 7, baseReady, operandsReady);
      else if (kind === Kind.Rfu) done = this.runRfuop(code[slot + Slot.Immediate], operandsReady);
      else done = this.multiply(kind, operandsReady);

      if (rd !== Retired.NoRegister) {
        ready[rd] = done =
          kind === Kind.Rfu
            ? calendar.bookPair(done, Resource.WriteBack, Resource.RfuWriteBack)
            : calendar.book(done, Resource.WriteBack);
      }
      if (kind >= Kind.Branch) this.steer(address, slot, shape, data[n], done);

      const { explained } = this;
      const commit = later(later(done, commits[(position - commitWidth) & mask]) + 1, explained);
      if (commit > explained + 1) stack[this.waitCause] += commit - explained - 1;
      commitCycles += (explained - commit) >>> 31;
      commits[position] = this.explained = commit;
      if (!isInteger) this.release(kind, data[n], (shape >> 16) & 7, done, commit);
      if (this.tracer !== undefined) this.trace(address, position, done);
    }
    this.position = position;
    this.instructions += to - from;
    this.hierarchy.l1i.accesses += to - from;
    stack[Cause.Commit] += commitCycles;
  }

  private fetchNewLine(address: number, cycle: number): number {
    this.fetchLine = address >>> this.hierarchy.l1i.lineShift;
    return (this.fetchMissCycles = this.hierarchy.fetch(address, this.epoch + cycle));
  }

  /** The first cycle from `cycle` on in which an instruction has what it needs to dispatch, beside the window. */
  private allocate(kind: Kind, cycle: number, rfuop: number, address: number): number {
    if (kind === Kind.Load || kind === Kind.Store) {
      const { memoryCommits } = this;
      const oldest = this.memoryPosition + 1 - this.options.loadStoreQueue;
      return later(cycle, memoryCommits[oldest & (memoryCommits.length - 1)]);
    }
    if (kind === Kind.Rfu) {
      const { rfuCommits } = this;
      const oldest = this.rfuPosition + 1 - this.parts.rfuOptions.schedulerEntries;
      const free = later(cycle, rfuCommits[oldest & (rfuCommits.length - 1)]);
      const load = this.reconfiguration.call(rfuop, this.epoch + free);
      return load === undefined ? free : this.awaitLoad(load, free, address);
    }
    return kind === Kind.System || kind === Kind.Atomic ? later(cycle, this.explained) : cycle;
  }

  /** A load is a stall only for as long as it outlasts the older instructions, which go on committing. */
  private awaitLoad(load: Load, requested: number, address: number): number {
    const explainUpTo = (time: number, cause: Cause): number => {
      const cycles = Math.max(0, time + Pipeline.Depth - this.epoch - this.explained);
      this.stack[cause] += cycles;
      return cycles;
    };
    if (requested + Pipeline.Depth > this.explained) this.explainDispatch(requested + Pipeline.Depth - this.explained);
    this.explained += explainUpTo(load.start, Cause.Rfu);
    const stallCycles = explainUpTo(load.end, Cause.Configuration);
    this.reconfiguration.charge(load, stallCycles, address);
    // A load can be longer than local time can count.
    if (load.end - this.epoch > this.calendar.halfway) this.moveEpoch(load.end - this.epoch);
    const dispatch = (load.end - this.epoch) | 0;
    this.explained = later(this.explained, dispatch + Pipeline.Depth);
    return dispatch;
  }

  /** Gives causes to the `cycles` in which nothing commits because the instruction in hand was dispatched late. */
  private explainDispatch(cycles: number): void {
    const missCycles = Math.min(cycles, this.fetchMissCycles);
    this.stack[Cause.InstructionCache] += missCycles;
    this.stack[this.mispredicted ? Cause.Branch : Cause.Other] += cycles - missCycles;
    this.explained += cycles;
  }

  /** This and the next two issue an instruction, and return the cycle in which its result is complete. */
  private access(kind: Kind, address: number, bytes: number, baseReady: number, operandsReady: number): number {
    const { stores, hierarchy } = this;
    const earliest = kind === Kind.Store ? operandsReady : stores.readyFor(address, bytes, operandsReady);
    const issue = (this.issueCycle = this.calendar.bookPair(earliest, Resource.Issue, Resource.MemoryPort));
    const hit = issue + 1 + hierarchy.l1d.hitCycles;
    if (kind !== Kind.Load) stores.addressesKnown = later(stores.addressesKnown, baseReady);

    const time = this.epoch + hit;
    const now = this.epoch + this.lastDispatch;
    const delay =
      kind === Kind.Store
        ? hierarchy.store(address, time, now)
        : hierarchy.load(address, time, now, kind === Kind.Atomic);
    hierarchy.l1d.accesses++;
    if (kind === Kind.Load && issue < stores.forwardsUntil) return hit;
    if (delay > 0) this.waitCause = Cause.DataCache;
    return (kind === Kind.Store ? issue + 1 : hit) + delay;
  }

  private multiply(kind: Kind, operandsReady: number): number {
    const { calendar, options } = this;
    // A division waits for all older users of the multipliers, so that it can never take one from under them.
    const earliest = kind === Kind.Divide ? later(operandsReady, this.lastMultiplyIssue) : operandsReady;
    const issue = (this.issueCycle = calendar.bookPair(earliest, Resource.Issue, Resource.Multiplier));
    this.lastMultiplyIssue = later(this.lastMultiplyIssue, issue);
    this.waitCause = Cause.Multiply;
    if (kind === Kind.Multiply) return issue + options.multiplyCycles;
    for (let cycle = issue + 1; cycle < issue + options.divideCycles; cycle++)
      calendar.book(cycle, Resource.Multiplier);
    return issue + options.divideCycles;
  }

  private runRfuop(rfuop: number, cycle: number): number {
    const { busyUntil } = this.reconfiguration;
    let earliest = later(cycle, Math.max(busyUntil[rfuop] - this.epoch, 0) | 0);
    for (let rest = this.parts.rfuSources[rfuop]; rest !== 0; rest &= rest - 1) {
      earliest = later(earliest, this.ready[31 - Math.clz32(rest & -rest)]);
    }
    this.issueCycle = this.calendar.bookPair(earliest, Resource.Issue, Resource.RfuIssue);
    const done = this.issueCycle + this.parts.rfuLatencies[rfuop];
    busyUntil[rfuop] = this.epoch + done;
    this.waitCause = Cause.Rfu;
    return done;
  }

  /** Sets where fetch goes on after a control transfer that is resolved in cycle `resolved`. */
  private steer(address: number, slot: number, shape: number, target: number, resolved: number): void {
    const next = slot + ((shape >> 8) & 255);
    this.mispredicted =
      (shape & 255) === Kind.Branch
        ? this.branchUnit.missesBranch(address, next, target)
        : this.branchUnit.missesJump(address, next, target, shape >> 24);
    if (this.mispredicted) this.nextFetch = resolved + this.options.redirectCycles;
    else this.nextFetch += ~target >>> 31;
  }

  /** Notes when the entries that `allocate` took come free. */
  private release(kind: Kind, address: number, bytes: number, done: number, commit: number): void {
    if (kind <= Kind.Atomic) {
      this.memoryPosition = (this.memoryPosition + 1) & (this.memoryCommits.length - 1);
      this.memoryCommits[this.memoryPosition] = commit;
      if (kind !== Kind.Load) this.stores.add(address, bytes, kind === Kind.Store ? this.issueCycle : done - 1, commit);
    } else if (kind === Kind.Rfu) {
      this.rfuPosition = (this.rfuPosition + 1) & (this.rfuCommits.length - 1);
      this.rfuCommits[this.rfuPosition] = commit;
    }
  }

  private trace(address: number, position: number, writeBack: number): void {
    const { epoch } = this;
    this.tracer?.({
      address: address >>> 0,
      fetch: epoch + this.fetches[position],
      dispatch: epoch + this.lastDispatch,
      issue: epoch + this.issueCycle,
      writeBack: epoch + writeBack,
      commit: epoch + this.explained,
    });
  }

  private moveEpoch(cycles: number): void {
    this.epoch += cycles;
    this.nextFetch = shifted(this.nextFetch, cycles);
    this.lastDispatch = shifted(this.lastDispatch, cycles);
    this.lastMultiplyIssue = shifted(this.lastMultiplyIssue, cycles);
    this.explained = shifted(this.explained, cycles);
    for (const times of [
      this.ready,
      this.fetches,
      this.dispatches,
      this.commits,
      this.memoryCommits,
      this.rfuCommits,
    ]) {
      shiftAll(times, cycles);
    }
    this.calendar.shift(cycles);
    this.stores.shift(cycles);
  }
}
