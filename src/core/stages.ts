import { type Batch, Retired, Slot } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import { Cause } from './cycle-stack.js';
import { Claim, Cycles, type Pipeline } from './pipeline.js';

export type Consume = (batch: Batch, from: number, to: number) => void;

/**
 * The rules of docs/machine.md, driven by instructions: in program order, each gets the cycle of each of its stages
 * from what older ones have left in `pipeline`. Nothing visits an idle cycle.
 *
 * It keeps no state of its own and imports no value, so that it can be copied by `specialize`.
 */
export function stagesOf(pipeline: Pipeline, later: (a: number, b: number) => number): Consume {
  const { options, rfuOptions, hierarchy, branchUnit, reconfiguration, rfuSources, rfuLatencies } = pipeline.parts;
  const { window, loadStoreQueue, aluCycles, multiplyCycles, divideCycles, redirectCycles } = options;
  const { fetchWidth, fetchQueue, dispatchWidth, commitWidth, issues, rfuIssues, writeBacks, stores } = pipeline;
  const { stack, ready, fetches, dispatches, commits, memoryCommits, rfuCommits } = pipeline;
  const { schedulerEntries } = rfuOptions;
  const { busyUntil } = reconfiguration;
  const { l1i, l1d } = hierarchy;
  const fetchCycles = l1i.hitCycles;
  const loadCycles = 1 + l1d.hitCycles;
  const mask = commits.length - 1;
  const memoryMask = memoryCommits.length - 1;
  const rfuMask = rfuCommits.length - 1;

  /** The first cycle from `cycle` on in which an instruction has what it needs to dispatch, beside the window. */
  const allocate = (kind: Kind, cycle: number, rfuop: number, address: number): number => {
    if (kind <= Kind.Store) {
      return later(cycle, memoryCommits[(pipeline.memoryPosition + 1 - loadStoreQueue) & memoryMask]);
    }
    if (kind === Kind.Rfu) return configure(rfuop, cycle, address);
    return kind === Kind.System || kind === Kind.Atomic ? later(cycle, pipeline.explained) : cycle;
  };

  const configure = (rfuop: number, cycle: number, address: number): number => {
    const free = later(cycle, rfuCommits[(pipeline.rfuPosition + 1 - schedulerEntries) & rfuMask]);
    const load = reconfiguration.call(rfuop, pipeline.epoch + free);
    return load === undefined ? free : pipeline.awaitLoad(load, free, address);
  };

  /** This and the next two issue an instruction, and return the cycle in which its result is complete. */
  const access = (kind: Kind, address: number, bytes: number, baseReady: number, operandsReady: number): number => {
    const earliest = kind === Kind.Store ? operandsReady : stores.readyFor(address, bytes, operandsReady);
    const issue = (pipeline.lastIssue = issues.book(earliest, Claim.Issue | Claim.MemoryPort));
    if (kind !== Kind.Load) stores.addressesKnown = later(stores.addressesKnown, baseReady);

    const time = pipeline.epoch + issue + loadCycles;
    const now = pipeline.epoch + pipeline.lastDispatch;
    const delay =
      kind === Kind.Store
        ? hierarchy.store(address, time, now)
        : hierarchy.load(address, time, now, kind === Kind.Atomic);
    if (kind === Kind.Load && issue < stores.forwardsUntil) return issue + loadCycles;
    if (delay > 0) pipeline.waitCause = Cause.DataCache;
    return issue + (kind === Kind.Store ? 1 : loadCycles) + delay;
  };

  const multiply = (kind: Kind, operandsReady: number): number => {
    // A division waits for all older users of the multipliers, so that it can never take one from under them.
    const earliest = kind === Kind.Divide ? later(operandsReady, pipeline.lastMultiplyIssue) : operandsReady;
    const issue = (pipeline.lastIssue = issues.book(earliest, Claim.Issue | Claim.Multiplier));
    pipeline.lastMultiplyIssue = later(pipeline.lastMultiplyIssue, issue);
    pipeline.waitCause = Cause.Multiply;
    if (kind === Kind.Multiply) return issue + multiplyCycles;
    for (let cycle = issue + 1; cycle < issue + divideCycles; cycle++) issues.book(cycle, Claim.Multiplier);
    return issue + divideCycles;
  };

  const runRfuop = (rfuop: number, cycle: number): number => {
    let earliest = later(cycle, Math.max(busyUntil[rfuop] - pipeline.epoch, 0) | 0);
    for (let rest = rfuSources[rfuop]; rest !== 0; rest &= (rest - 1) | 0) {
      earliest = later(earliest, ready[31 - Math.clz32(rest & ~(rest - 1))]);
    }
    const issue = (pipeline.lastIssue = bookRfuop(earliest));
    const done = issue + rfuLatencies[rfuop];
    busyUntil[rfuop] = pipeline.epoch + done;
    pipeline.waitCause = Cause.Rfu;
    return done;
  };

  const bookRfuop = (cycle: number): number => {
    for (;;) {
      const offered = rfuIssues.book(cycle, Claim.RfuIssue);
      cycle = issues.book(offered, Claim.Issue);
      if (cycle === offered) return cycle;
      rfuIssues.cancel(offered, Claim.RfuIssue);
      issues.cancel(cycle, Claim.Issue);
    }
  };

  /** Sets where fetch goes on after a control transfer that is resolved in cycle `resolved`. */
  const steer = (address: number, slot: number, shape: number, target: number, resolved: number): void => {
    const next = (slot + ((shape >> 8) & 255)) | 0;
    const mispredicted =
      (shape & 255) === Kind.Branch
        ? branchUnit.missesBranch(address, next, target)
        : branchUnit.missesJump(address, next, target, shape >> 24);
    if (mispredicted) {
      pipeline.nextFetch = resolved + redirectCycles;
      pipeline.lateCause = Cause.Branch;
    } else pipeline.nextFetch += ~target >>> 31;
  };

  /** Notes when the entries that `allocate` took come free. */
  const release = (kind: Kind, address: number, bytes: number, done: number, commit: number): void => {
    if (kind <= Kind.Atomic) {
      memoryCommits[(pipeline.memoryPosition = (pipeline.memoryPosition + 1) & memoryMask)] = commit;
      if (kind !== Kind.Load) stores.add(address, bytes, kind === Kind.Store ? pipeline.lastIssue + 1 : done, commit);
    } else if (kind === Kind.Rfu) rfuCommits[(pipeline.rfuPosition = (pipeline.rfuPosition + 1) & rfuMask)] = commit;
  };

  // The path of a plain integer instruction is written out, because V8 would not inline this many stage calls.
  // `| 0` spares it the checks for overflow.
  return ({ code, slots, data }, from, to) => {
    let commitCycles = 0;
    for (let n = from | 0, end = to | 0; n < end; n = (n + 1) | 0) {
      if (pipeline.lastDispatch > Cycles.Epoch) pipeline.moveEpoch(pipeline.lastDispatch);
      const slot = slots[n];
      const operands = code[slot + Slot.Operands];
      const address = code[(slot + Slot.Address) | 0];
      const shape = code[(slot + Slot.Shape) | 0];
      const kind: Kind = shape & 255;
      const isInteger = kind === Kind.Alu || kind >= Kind.Branch;
      const position = (pipeline.position = (pipeline.position + 1) & mask);

      // A fetch queue that is no longer than a width already holds instructions to that width.
      let fetch = later(pipeline.nextFetch, dispatches[(position - fetchQueue) & mask]);
      if (fetchQueue > fetchWidth) fetch = later(fetch, (fetches[(position - fetchWidth) & mask] + 1) | 0);
      if (!l1i.isNewest(address)) fetch += pipeline.fetchMissCycles = hierarchy.fetch(address, pipeline.epoch + fetch);
      fetches[position] = pipeline.nextFetch = fetch;

      let dispatch = later(
        later((fetch + fetchCycles) | 0, pipeline.lastDispatch),
        commits[(position - window) & mask],
      );
      if (fetchQueue > dispatchWidth)
        dispatch = later(dispatch, (dispatches[(position - dispatchWidth) & mask] + 1) | 0);
      if (!isInteger) dispatch = allocate(kind, dispatch, code[slot + Slot.Immediate], address) | 0;
      if (((dispatch + Cycles.InFlight) | 0) > pipeline.explained) pipeline.explainDispatch(dispatch);
      dispatches[position] = pipeline.lastDispatch = dispatch;
      pipeline.lateCause = Cause.Other;
      pipeline.fetchMissCycles = 0;
      pipeline.waitCause = Cause.Execution;

      const baseReady = later((dispatch + 1) | 0, ready[(operands >> 16) & 31]);
      const operandsReady = later(baseReady, ready[(operands >> 24) & 31]);
      let done: number;
      if (isInteger || kind === Kind.System) {
        done = ((pipeline.lastIssue = issues.book(operandsReady, Claim.Issue | Claim.Alu)) + aluCycles) | 0;
      } else if (kind <= Kind.Atomic) done = access(kind, data[n], (shape >> 16) & 7, baseReady, operandsReady) | 0;
      else if (kind === Kind.Rfu) done = runRfuop(code[slot + Slot.Immediate], operandsReady) | 0;
      else done = multiply(kind, operandsReady) | 0;

      const rd = (operands >> 8) & 63;
      if (rd !== Retired.NoRegister) {
        ready[rd] = done = writeBacks.book(done, Claim.WriteBack | (kind === Kind.Rfu ? Claim.RfuWriteBack : 0));
      }

      const { explained } = pipeline;
      const commit = later((later(done, commits[(position - commitWidth) & mask]) + 1) | 0, explained);
      const cycles = (commit - explained) | 0;
      if (cycles > 1) stack[pipeline.waitCause] += cycles - 1;
      commitCycles = (commitCycles + ((explained - commit) >>> 31)) | 0;
      commits[position] = pipeline.explained = commit;
      pipeline.lastWriteBack = done;
      if (kind >= Kind.Branch) steer(address, slot, shape, data[n], done);
      else if (kind !== Kind.Alu) release(kind, data[n], (shape >> 16) & 7, done, commit);
    }
    stack[Cause.Commit] += commitCycles;
  };
}
