import { Kind } from '../isa/table.js';
import {
  add,
  and,
  type Code,
  gt,
  increase,
  load,
  lt,
  ne,
  only,
  select,
  store,
  sub,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import type { Wait } from '../reconfig/observer.js';
import type { Common } from './common.js';
import { Cause } from './cycle-stack.js';
import { IssueStage } from './issue.js';
import type { Memoizable, Snapshot } from './memo/snapshot.js';
import type { Cell, State } from './state.js';
import type { Step } from './step.js';
import type { History } from './stream.js';

/** An instruction that meets no delay issues and writes back in the two cycles after dispatch, and then commits. */
const IN_FLIGHT = 2;
const EPOCH_CYCLES = 1 << 14;
/** In `late`, above the cycles of any fetch. */
const AFTER_MISPREDICTION = 1 << 30;

/** When each of a queue's entries comes free, the next to be taken first. */
class Entries {
  private readonly base: number;
  private readonly next: Cell;

  constructor(
    state: State,
    private readonly count: number,
  ) {
    [this.next, this.base] = [state.cell(), state.times(count)];
  }

  get free(): Code {
    return load(this.base, this.next);
  }

  takeUntil({ procedure }: Step, commit: Code): Code {
    return procedure.with(this.next, (at) => [
      store(this.base, at, commit),
      this.next.set(select(lt(at, 4 * (this.count - 1)), add(at, 4), 0)),
    ]);
  }

  transcribe(snapshot: Snapshot, floor: number): void {
    snapshot.ring(this.base, this.count, floor, this.next);
  }
}

/**
 * The rules of docs/machine.md, driven by instructions: in program order, each gets the cycle of each of its stages
 * from what older ones have left. Nothing visits an idle cycle.
 */
export class OutOfOrder implements Memoizable {
  readonly carried: readonly Cell[];
  readonly tailCycles = 1;
  readonly limit: Cell;
  /** The last cycle that has its cause in the stack. Between instructions, it is the last commit. */
  readonly latest: Cell;
  private readonly nextFetch: Cell;
  private readonly lastDispatch: Cell;
  /** Why the next instruction would come late: the cycles of its own fetch's miss, and `AFTER_MISPREDICTION`. */
  private readonly late: Cell;

  private readonly widths: Readonly<Record<'fetch' | 'dispatch' | 'commit' | 'queue', number>>;
  /** A width of w holds an instruction to a cycle after the w-th before it. */
  private readonly fetches: History;
  private readonly dispatches: History;
  private readonly commits: History;
  private readonly memoryEntries: Entries;
  private readonly rfuEntries: Entries;
  private readonly issue: IssueStage;

  constructor(private readonly common: Common) {
    const { state, stream, parts } = common;
    const { width, fetchWidth, dispatchWidth, commitWidth, fetchQueue, window, loadStoreQueue } = parts.options;
    const [fetch, dispatch, commit] = [fetchWidth ?? width, dispatchWidth ?? width, commitWidth ?? width];
    const queue = fetchQueue ?? fetch * parts.hierarchy.l1i.hitCycles;
    this.widths = { fetch, dispatch, commit, queue };
    this.carried = [this.nextFetch, this.lastDispatch, this.latest] = [0, 0, -1].map((time) => state.timeCell(time));
    [this.limit, this.late] = [state.cell(), state.cell()];
    this.memoryEntries = new Entries(state, loadStoreQueue);
    this.rfuEntries = new Entries(state, parts.rfuOptions.schedulerEntries);
    this.issue = new IssueStage(common);
    this.fetches = stream.history(fetch);
    this.dispatches = stream.history(Math.max(queue, dispatch));
    this.commits = stream.history(Math.max(window, commit));
  }

  time(step: Step): Code {
    const { procedure, kind, rs1, rs2, rs3 } = step;
    const { common, issue: stage } = this;
    const [fetch, dispatch, commit] = this.carried.map((cell) => step.held(cell));
    const [baseReady, rfuReady, issue, done, cause] = Array.from({ length: 5 }, () => procedure.local());
    const flight = { issue, done, cause };
    const writes = kind === Kind.Store || kind === Kind.Atomic;
    return [
      this.fetch(step, fetch),
      this.dispatch(step, fetch, dispatch, commit),
      only(kind === Kind.Prefetch, common.prefetch(step, dispatch)),
      only(kind === Kind.Rfu, this.call(step, dispatch, commit, rfuReady)),
      this.explainDispatch(step, dispatch, commit),
      this.dispatches.add(step, dispatch),
      this.late.set(0),

      baseReady.set(procedure.max(add(dispatch, 1), load(common.ready, rs1))),
      issue.set(procedure.max(baseReady, load(common.ready, rs2))),
      only(kind === Kind.FloatFused, issue.set(procedure.max(issue, load(common.ready, rs3)))),
      only(kind === Kind.Rfu, issue.set(procedure.max(issue, rfuReady))),
      stage.time(step, flight, dispatch),

      this.commit(step, done, commit, stage.causeOf(step, flight)),
      step.trace(fetch, dispatch, issue, done, commit),
      only(writes || kind === Kind.Load, this.memoryEntries.takeUntil(step, commit)),
      only(writes, stage.stores.add(step, baseReady, kind === Kind.Store ? add(issue, 1) : done, commit)),
      only(kind === Kind.Rfu, this.rfuEntries.takeUntil(step, commit)),
      kind >= Kind.Branch ? this.redirect(step, fetch, done) : [],
    ];
  }

  moveOn(): void {
    this.moveEpoch(this.common.state.words[this.lastDispatch.index]);
  }

  settle(): void {
    this.issue.rfu.settle();
  }

  get isRedirected(): Code {
    return this.late;
  }

  /** The first cycle in which the next instruction could be dispatched. */
  rebase(): number {
    const { words } = this.common.state;
    const fetched = words[this.nextFetch.index] + this.common.parts.hierarchy.l1i.hitCycles;
    return (words[this.lastDispatch.index] = Math.max(words[this.lastDispatch.index], fetched));
  }

  /** Each floor is a time that, by the rules below, can hold up no instruction to come. */
  transcribe(snapshot: Snapshot, dispatch: number): void {
    const [fetch, latest] = [snapshot.time(this.nextFetch), snapshot.time(this.latest)];
    snapshot.time(this.lastDispatch);
    snapshot.verbatim(4 * this.late.index, 1);
    if (this.widths.queue > this.widths.fetch) this.fetches.transcribe(snapshot, fetch - 1);
    this.dispatches.transcribe(snapshot, fetch);
    this.commits.transcribe(snapshot, dispatch);
    this.memoryEntries.transcribe(snapshot, dispatch);
    this.rfuEntries.transcribe(snapshot, dispatch);
    this.issue.transcribe(snapshot, dispatch + 1, latest);
  }

  private fetch(step: Step, fetch: Variable): Code {
    const { max } = step.procedure;
    const { fetch: width, queue } = this.widths;
    // A fetch queue that is no longer than a width already holds instructions to that width.
    return [
      fetch.set(max(fetch, this.dispatches.back(step, queue))),
      only(queue > width, fetch.set(max(fetch, add(this.fetches.back(step, width), 1)))),
      this.issue.firstLevel.fetch(step, fetch, (delay) => [increase(fetch, delay), increase(this.late, delay)]),
      only(queue > width, this.fetches.add(step, fetch)),
    ];
  }

  private dispatch(step: Step, fetch: Code, dispatch: Variable, commit: Code): Code {
    const { kind, procedure } = step;
    const { options, hierarchy } = this.common.parts;
    const { dispatch: width, queue } = this.widths;
    const bounds = [this.commits.back(step, options.window), add(fetch, hierarchy.l1i.hitCycles)];
    if (queue > width) bounds.push(add(this.dispatches.back(step, width), 1));
    if (kind === Kind.Load || kind === Kind.Store) bounds.push(this.memoryEntries.free);
    if (kind === Kind.Rfu) bounds.push(this.rfuEntries.free);
    if (kind === Kind.System || kind === Kind.Atomic) bounds.push(commit);
    return dispatch.set(procedure.max(dispatch, ...bounds));
  }

  /** Gives causes to the cycles in which nothing commits because an instruction is dispatched so late. */
  private explainDispatch(step: Step, dispatch: Code, explained: Variable): Code {
    const { procedure } = step;
    const [cycles, missCycles] = [procedure.local(), procedure.local()];
    const cause = select(and(this.late, AFTER_MISPREDICTION), Cause.Branch, Cause.Other);
    return when(gt(add(dispatch, IN_FLIGHT), explained), [
      cycles.set(sub(add(dispatch, IN_FLIGHT), explained)),
      missCycles.set(and(this.late, AFTER_MISPREDICTION - 1)),
      missCycles.set(select(lt(cycles, missCycles), cycles, missCycles)),
      this.common.charge(step, Cause.InstructionCache, missCycles),
      this.common.charge(step, cause, sub(cycles, missCycles)),
      increase(explained, cycles),
    ]);
  }

  private commit(step: Step, done: Code, commit: Variable, cause: Cause | Code): Code {
    const { procedure } = step;
    const own = procedure.max(commit, add(procedure.max(done, this.commits.back(step, this.widths.commit)), 1));
    return procedure.with(own, (cycle) => [
      procedure.with(ne(cycle, commit), (isFirst) => [
        this.common.charge(step, Cause.Commit, isFirst),
        this.common.charge(step, cause, sub(sub(cycle, commit), isFirst)),
      ]),
      commit.set(cycle),
      this.commits.add(step, commit),
    ]);
  }

  /** Where fetch goes on after a control transfer. */
  private redirect(step: Step, fetch: Variable, done: Code): Code {
    const { branchUnit, parts } = this.common;
    const onMiss = [fetch.set(add(done, parts.options.redirectCycles)), this.late.set(AFTER_MISPREDICTION)];
    return branchUnit.predict(step, onMiss, increase(fetch));
  }

  /** Holds up dispatch until an RFUOP is loaded, and finds when its module and its inputs let it issue. */
  private call(step: Step, dispatch: Code, explained: Variable, ready: Variable): Code {
    const { procedure, id, address } = step;
    const { rfu } = this.issue;
    return [
      rfu.call(step, dispatch, ready),
      when(lt(ready, 0), [
        this.explainDispatch(step, dispatch, explained),
        step.released(ready.set(procedure.ask(this.awaitLoad, id, address))),
      ]),
      increase(ready, add(dispatch, 1)),
      rfu.awaitSources(step, ready),
    ];
  }

  /** A load is a stall only for as long as it outlasts the older instructions. */
  private readonly awaitLoad = (id: number, address: number): number => {
    const { parts, state, stack } = this.common;
    const { rfu } = this.issue;
    const load = rfu.wait as Wait;
    const explained = state.epoch + state.words[this.latest.index];
    const start = Math.max(explained, load.start + IN_FLIGHT);
    const stallCycles = Math.max(0, load.end + IN_FLIGHT - start);
    stack[Cause.Rfu] += start - explained;
    stack[Cause.Configuration] += stallCycles;
    parts.reconfiguration.charge(load, stallCycles, address);
    // A load can be longer than local time can count.
    if (load.end - state.epoch > state.words[this.limit.index]) this.moveEpoch(load.end - state.epoch);
    const { words } = state;
    const dispatch = (words[this.lastDispatch.index] = load.end - state.epoch);
    words[this.latest.index] = Math.max(words[this.latest.index], dispatch + IN_FLIGHT);
    return rfu.busyCycles(id, dispatch);
  };

  private moveEpoch(cycles: number): void {
    const { common, issue, latest } = this;
    issue.calendar.moveEpoch(cycles, common.state.words[latest.index] + 1);
    common.moveEpoch(cycles);
    const limit = Math.max(EPOCH_CYCLES, 2 * common.state.words[latest.index]);
    common.state.words[this.limit.index] = limit;
    issue.makeRoomAfter(limit);
  }
}
