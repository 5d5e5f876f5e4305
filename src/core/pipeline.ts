import { Retired } from '../isa/retired.js';
import type { Wait } from '../reconfig/observer.js';
import { Calendar, Horizon, Lane } from './calendar.js';
import { Cause, CAUSES } from './cycle-stack.js';
import { later, shiftAll, shifted, Time, timeRing } from './local-time.js';
import { floatLatencies } from './options.js';
import type { CoreParts, Stages } from './processor.js';
import { StoreQueue } from './store-queue.js';

/** What an instruction claims in a calendar. */
export const enum Claim {
  /** In `issues`. */
  Issue = Lane.First,
  Alu = Lane.Second,
  Multiplier = Lane.Third,
  MemoryPort = Lane.Fourth,
  /** In `floatIssues`. */
  FloatAdder = Lane.First,
  FloatMultiplier = Lane.Second,
  /** In `rfuIssues`. */
  RfuIssue = Lane.First,
  /** In `writeBacks`. */
  WriteBack = Lane.First,
  RfuWriteBack = Lane.Second,
}

export const enum Cycles {
  /** An instruction that meets no delay issues and writes back in the two cycles after dispatch, and then commits. */
  InFlight = 2,
}

/** All that the instructions so far have left for the next one, and the causes of the cycles so far. Times are local. */
export class Pipeline {
  /** Cycles by `Cause`. */
  readonly stack = new Float64Array(CAUSES.length);
  /** When each register's latest value is written back. */
  readonly ready = new Int32Array(Retired.RegisterMask + 1).fill(Time.LongAgo);
  readonly rfuCalls: Float64Array;
  readonly floatLatencies: Int32Array;
  readonly fetchWidth: number;
  readonly dispatchWidth: number;
  readonly commitWidth: number;
  readonly fetchQueue: number;
  readonly issues: Calendar;
  readonly floatIssues: Calendar;
  readonly rfuIssues: Calendar;
  readonly writeBacks: Calendar;
  readonly stores: StoreQueue;

  /** The stages of the latest instructions. A width of w holds an instruction to a cycle after the w-th before it. */
  readonly fetches: Int32Array;
  readonly dispatches: Int32Array;
  readonly commits: Int32Array;
  readonly memoryCommits: Int32Array;
  readonly rfuCommits: Int32Array;
  position = 0;
  memoryPosition = 0;
  rfuPosition = 0;

  epoch = 0;
  /** The epoch moves when dispatch passes this cycle, which leaves half of a calendar for what is in flight. */
  epochCycles: number = Horizon.FirstCycles >> 1;
  nextFetch = 0;
  lastDispatch = 0;
  lastIssue = 0;
  lastMultiplyIssue: number = Time.LongAgo;
  lastFloatMultiplyIssue: number = Time.LongAgo;
  /** The last cycle that has its cause in the stack. Between instructions, it is the last commit. */
  explained = -1;

  /** Why the next instruction would come late, if not by its own fetch. */
  lateCause = Cause.Other;
  /** Why the instruction in hand would commit late, once it is dispatched. Integer ones leave this stale. */
  waitCause = Cause.Execution;

  constructor(readonly parts: CoreParts) {
    const { options, rfuOptions, hierarchy } = parts;
    const { width } = options;
    this.rfuCalls = new Float64Array(parts.rfuLatencies.length);
    this.floatLatencies = floatLatencies(options);
    this.fetchWidth = options.fetchWidth ?? width;
    this.dispatchWidth = options.dispatchWidth ?? width;
    this.commitWidth = options.commitWidth ?? width;
    this.fetchQueue = options.fetchQueue ?? this.fetchWidth * hierarchy.l1i.hitCycles;
    this.issues = new Calendar([options.issueWidth ?? width, options.alus, options.multipliers, options.memoryPorts]);
    this.floatIssues = new Calendar([options.floatAdders, options.floatMultipliers]);
    this.rfuIssues = new Calendar([rfuOptions.issueWidth]);
    this.writeBacks = new Calendar([options.writebackWidth ?? width, rfuOptions.writebackWidth]);
    this.stores = new StoreQueue(options.loadStoreQueue);
    const reach = Math.max(options.window, this.fetchQueue, this.fetchWidth, this.dispatchWidth, this.commitWidth);
    this.fetches = timeRing(reach);
    this.dispatches = timeRing(reach);
    this.commits = timeRing(reach);
    this.memoryCommits = timeRing(options.loadStoreQueue);
    this.rfuCommits = timeRing(rfuOptions.schedulerEntries);
  }

  /**
   * Gives causes to the cycles after `explained` in which nothing commits because an instruction is dispatched so late,
   * and returns the last of them. Up to `missCycles` are its fetch's, and the rest go to `cause`.
   */
  explainDispatch(dispatch: number, explained: number, missCycles: number, cause: Cause): number {
    const cycles = Math.max(0, dispatch + Cycles.InFlight - explained);
    const fetchCycles = Math.min(cycles, missCycles);
    this.stack[Cause.InstructionCache] += fetchCycles;
    this.stack[cause] += cycles - fetchCycles;
    return explained + cycles;
  }

  /** Returns the cycle in which a load ends. It is a stall only for as long as it outlasts the older instructions. */
  awaitLoad(load: Wait, address: number): number {
    const explained = this.epoch + this.explained;
    const start = Math.max(explained, load.start + Cycles.InFlight);
    const stallCycles = Math.max(0, load.end + Cycles.InFlight - start);
    this.stack[Cause.Rfu] += start - explained;
    this.stack[Cause.Configuration] += stallCycles;
    this.parts.reconfiguration.charge(load, stallCycles, address);
    // A load can be longer than local time can count.
    if (load.end - this.epoch > this.epochCycles) this.moveEpoch(load.end - this.epoch);
    const dispatch = (load.end - this.epoch) | 0;
    this.explained = later(this.explained, dispatch + Cycles.InFlight);
    return dispatch;
  }

  absolute(address: number, fetch: number, dispatch: number, writeBack: number, commit: number): Stages {
    const { epoch } = this;
    return {
      address: address >>> 0,
      fetch: epoch + fetch,
      dispatch: epoch + dispatch,
      issue: epoch + this.lastIssue,
      writeBack: epoch + writeBack,
      commit: epoch + commit,
    };
  }

  moveEpoch(cycles: number): void {
    this.epoch += cycles;
    this.nextFetch = shifted(this.nextFetch, cycles);
    this.lastDispatch = shifted(this.lastDispatch, cycles);
    this.lastMultiplyIssue = shifted(this.lastMultiplyIssue, cycles);
    this.lastFloatMultiplyIssue = shifted(this.lastFloatMultiplyIssue, cycles);
    this.explained = shifted(this.explained, cycles);
    const { ready, fetches, dispatches, commits, memoryCommits, rfuCommits } = this;
    for (const times of [ready, fetches, dispatches, commits, memoryCommits, rfuCommits]) shiftAll(times, cycles);
    for (const part of [this.issues, this.floatIssues, this.rfuIssues, this.writeBacks, this.stores])
      part.shift(cycles);
    this.epochCycles = Math.max(this.issues.horizon, this.writeBacks.horizon) >> 1;
  }
}
