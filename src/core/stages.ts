import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Kind, Op } from '../isa/table.js';
import { Cause } from './cycle-stack.js';
import type { Later } from './local-time.js';
import { Claim, Cycles, type Pipeline } from './pipeline.js';
import type { Tracer } from './processor.js';

/** Times the batch's instructions from `from` up to `to`, or until the epoch must move. Returns where it stopped. */
export type Run = (from: number, to: number) => number;

/**
 * The rules of docs/machine.md, driven by instructions: in program order, each gets the cycle of each of its stages
 * from what older ones have left in `pipeline`. Nothing visits an idle cycle.
 *
 * It keeps no state of its own and imports no value, so that it can be copied by `specialize`.
 */
export function stagesOf(
  pipeline: Pipeline,
  { code, origins, slots, data }: Batch,
  later: Later,
  tracer?: Tracer,
): Run {
  const { options, rfuOptions, hierarchy, branchUnit, reconfiguration, rfuOwners, rfuSources, rfuLatencies } =
    pipeline.parts;
  const { window, loadStoreQueue, aluCycles, multiplyCycles, divideCycles, redirectCycles } = options;
  const { fetchWidth, fetchQueue, dispatchWidth, commitWidth, issues, rfuIssues, writeBacks, stores } = pipeline;
  const { stack, ready, fetches, dispatches, commits, memoryCommits, rfuCommits, rfuCalls } = pipeline;
  const { floatIssues, floatLatencies } = pipeline;
  const { schedulerEntries } = rfuOptions;
  const { busyUntil } = reconfiguration;
  const { l1i, l1d } = hierarchy;
  const fetchCycles = l1i.hitCycles;
  const loadCycles = 1 + l1d.hitCycles;
  const mask = commits.length - 1;
  const memoryMask = memoryCommits.length - 1;
  const rfuMask = rfuCommits.length - 1;

  /** This and the next four issue an instruction, and return the cycle in which its result is complete. */
  const load = (address: number, bytes: number, cycle: number, writes: boolean): number => {
    const issue = issues.book(stores.readyFor(address, bytes, cycle), Claim.Issue | Claim.MemoryPort);
    const hit = (pipeline.lastIssue = issue) + loadCycles;
    const delay = hierarchy.load(address, pipeline.epoch + hit, pipeline.epoch + pipeline.lastDispatch, writes);
    const waits = delay > 0 && issue >= stores.forwardsUntil;
    pipeline.waitCause = waits ? Cause.DataCache : Cause.Execution;
    return waits ? hit + delay : hit;
  };

  const store = (address: number, cycle: number): number => {
    const issue = (pipeline.lastIssue = issues.book(cycle, Claim.Issue | Claim.MemoryPort));
    const delay = hierarchy.store(address, pipeline.epoch + issue + loadCycles, pipeline.epoch + pipeline.lastDispatch);
    pipeline.waitCause = delay > 0 ? Cause.DataCache : Cause.Execution;
    return issue + 1 + delay;
  };

  const multiply = (kind: Kind, cycle: number): number => {
    // A division waits for all older users of the multipliers, so that it can never take one from under them.
    const earliest = kind === Kind.Divide ? later(cycle, pipeline.lastMultiplyIssue) : cycle;
    const issue = (pipeline.lastIssue = issues.book(earliest, Claim.Issue | Claim.Multiplier));
    pipeline.lastMultiplyIssue = later(pipeline.lastMultiplyIssue, issue);
    pipeline.waitCause = Cause.Multiply;
    if (kind === Kind.Multiply) return issue + multiplyCycles;
    for (let held = issue + 1; held < issue + divideCycles; held++) issues.book(held, Claim.Multiplier);
    return issue + divideCycles;
  };

  const float = (kind: Kind, slot: number, cycle: number): number => {
    let issue = cycle;
    if (kind === Kind.FloatFused) issue = later(issue, ready[code[slot + Slot.Immediate] >> 8]);
    else if (kind >= Kind.FloatDivide) issue = later(issue, pipeline.lastFloatMultiplyIssue);
    const unit = kind === Kind.FloatAdd ? Claim.FloatAdder : Claim.FloatMultiplier;
    issue = pipeline.lastIssue = floatIssues.bookWith(issue, unit, issues, Claim.Issue);
    if (kind !== Kind.FloatAdd) pipeline.lastFloatMultiplyIssue = later(pipeline.lastFloatMultiplyIssue, issue);
    pipeline.waitCause = Cause.Execution;
    const done = issue + floatLatencies[kind];
    if (kind >= Kind.FloatDivide) for (let held = issue + 1; held < done; held++) floatIssues.book(held, unit);
    return done;
  };

  const runRfuop = (rfuop: number, cycle: number): number => {
    const module = rfuOwners[rfuop];
    rfuCalls[rfuop]++;
    let issue = later(cycle, Math.max(busyUntil[module] - pipeline.epoch, 0) | 0);
    for (let rest = rfuSources[rfuop]; rest !== 0; rest &= rest - 1) {
      issue = later(issue, ready[31 - Math.clz32(rest & ~(rest - 1))]);
    }
    issue = pipeline.lastIssue = rfuIssues.bookWith(issue, Claim.RfuIssue, issues, Claim.Issue);
    const done = issue + rfuLatencies[rfuop];
    busyUntil[module] = pipeline.epoch + done;
    pipeline.waitCause = Cause.Rfu;
    return done;
  };

  const prefetch = (slot: number, dispatch: number): void => {
    const op: Op = code[slot + Slot.Operands] & 255;
    const [id, address] = [code[slot + Slot.Immediate], code[slot + Slot.Address]];
    reconfiguration.prefetch(id, pipeline.epoch + dispatch, op === Op.PrefetchMore, address);
  };

  /** Notes when the entry that an instruction took beside the window's comes free, and what a store offers to loads. */
  const release = (n: number, shape: number, baseReady: number, done: number, commit: number): void => {
    const kind: Kind = shape & 255;
    if (kind === Kind.Rfu) rfuCommits[(pipeline.rfuPosition = (pipeline.rfuPosition + 1) & rfuMask)] = commit;
    if (kind > Kind.Atomic) return;
    memoryCommits[(pipeline.memoryPosition = (pipeline.memoryPosition + 1) & memoryMask)] = commit;
    if (kind === Kind.Load) return;
    stores.add(data[n], (shape >> 16) & 15, baseReady, kind === Kind.Store ? pipeline.lastIssue + 1 : done, commit);
  };

  // This loop is dense because a run spends most of its time here. The stages are written out, since V8 would not
  // inline this many calls; their state is in locals; and `| 0` spares the checks for overflow.
  return (from, to) => {
    const end = to | 0;
    const epochCycles = pipeline.epochCycles | 0;
    let n = from | 0;
    let position = pipeline.position & mask;
    let fetch = pipeline.nextFetch | 0;
    let dispatch = pipeline.lastDispatch | 0;
    let commit = pipeline.explained | 0;
    let lateCause: Cause = pipeline.lateCause | 0;
    let commitCycles = 0;

    for (; n < end && dispatch <= epochCycles; n = (n + 1) | 0) {
      const slot = slots[n];
      const address = code[(slot + Slot.Address) | 0];
      const shape = code[(slot + Slot.Shape) | 0];
      const kind: Kind = shape & 255;
      position = (position + 1) & mask;

      // Fetch. A fetch queue that is no longer than a width already holds instructions to that width.
      const queueFree = dispatches[(position - fetchQueue) & mask];
      if (queueFree > fetch) fetch = queueFree;
      if (fetchQueue > fetchWidth) fetch = later(fetch, (fetches[(position - fetchWidth) & mask] + 1) | 0);
      let missCycles = 0;
      const origin = origins === undefined ? address : origins[slot >> 2];
      if (!l1i.isNewest(origin)) fetch += missCycles = hierarchy.fetch(origin, pipeline.epoch + fetch) | 0;
      if (fetchQueue > fetchWidth) fetches[position] = fetch;

      // Dispatch.
      dispatch = later(dispatch, (fetch + fetchCycles) | 0);
      if (fetchQueue > dispatchWidth)
        dispatch = later(dispatch, (dispatches[(position - dispatchWidth) & mask] + 1) | 0);
      const windowFree = commits[(position - window) & mask];
      if (windowFree > dispatch) dispatch = windowFree;
      if (kind !== Kind.Alu && kind < Kind.Branch) {
        if (kind <= Kind.Store) {
          dispatch = later(dispatch, memoryCommits[(pipeline.memoryPosition + 1 - loadStoreQueue) & memoryMask]);
        } else if (kind === Kind.Rfu) {
          dispatch = later(dispatch, rfuCommits[(pipeline.rfuPosition + 1 - schedulerEntries) & rfuMask]);
          const wait = reconfiguration.call(rfuOwners[code[slot + Slot.Immediate]], pipeline.epoch + dispatch);
          if (wait !== undefined) {
            pipeline.nextFetch = fetch;
            pipeline.explained = pipeline.explainDispatch(dispatch, commit, missCycles, lateCause);
            dispatch = pipeline.awaitLoad(wait, address) | 0;
            fetch = pipeline.nextFetch | 0;
            commit = pipeline.explained | 0;
          }
        } else if (kind === Kind.System || kind === Kind.Atomic) dispatch = later(dispatch, commit);
        else if (kind === Kind.Prefetch) prefetch(slot, dispatch);
        pipeline.lastDispatch = dispatch;
      }
      if (((dispatch + Cycles.InFlight) | 0) > commit)
        commit = pipeline.explainDispatch(dispatch, commit, missCycles, lateCause) | 0;
      dispatches[position] = dispatch;
      lateCause = Cause.Other;

      // Issue and write-back.
      const operands = code[slot + Slot.Operands];
      const baseReady = later((dispatch + 1) | 0, ready[(operands >> 16) & Retired.RegisterMask]);
      const allReady = later(baseReady, ready[(operands >> 24) & Retired.RegisterMask]);
      let done: number;
      if (kind === Kind.Alu || kind >= Kind.System) {
        const issue = issues.book(allReady, Claim.Issue | Claim.Alu);
        if (tracer !== undefined) pipeline.lastIssue = issue;
        done = (issue + aluCycles) | 0;
      } else if (kind === Kind.Store) done = store(data[n], allReady) | 0;
      else if (kind <= Kind.Atomic) done = load(data[n], (shape >> 16) & 15, allReady, kind === Kind.Atomic) | 0;
      else if (kind === Kind.Rfu) done = runRfuop(code[slot + Slot.Immediate], allReady) | 0;
      else if (kind <= Kind.Divide) done = multiply(kind, allReady) | 0;
      else done = float(kind, slot, allReady) | 0;
      const rd = (operands >> 8) & Retired.RegisterMask;
      if (rd !== Retired.NoRegister) {
        ready[rd] = done = writeBacks.book(
          done,
          kind === Kind.Rfu ? Claim.WriteBack | Claim.RfuWriteBack : Claim.WriteBack,
        );
      }

      // Commit.
      if (done >= commit || commits[(position - commitWidth) & mask] === commit) {
        if (done > commit) {
          stack[kind === Kind.Alu || kind >= Kind.System ? Cause.Execution : pipeline.waitCause] += (done - commit) | 0;
          commit = done;
        }
        commit = (commit + 1) | 0;
        commitCycles = (commitCycles + 1) | 0;
      }
      commits[position] = commit;
      if (tracer !== undefined) tracer(pipeline.absolute(address, fetch, dispatch, done, commit));
      if (kind === Kind.Alu) continue;
      if (kind < Kind.Branch) {
        release(n, shape, baseReady, done, commit);
        continue;
      }

      // Where fetch goes on after a control transfer.
      const next = (slot + ((shape >> 8) & 255)) | 0;
      const target = data[n];
      if (
        kind === Kind.Branch
          ? branchUnit.missesBranch(address, next, target)
          : branchUnit.missesJump(address, next, target, shape >> 24)
      ) {
        fetch = (done + redirectCycles) | 0;
        lateCause = Cause.Branch;
      } else fetch = (fetch + (~target >>> 31)) | 0;
    }

    pipeline.position = position;
    pipeline.nextFetch = fetch;
    pipeline.lastDispatch = dispatch;
    pipeline.explained = commit;
    pipeline.lateCause = lateCause;
    stack[Cause.Commit] += commitCycles;
    return n;
  };
}
