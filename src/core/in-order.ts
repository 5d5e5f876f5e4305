import { Retired } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import { add, type Code, gt, increase, load, only, store, sub, type Value, when } from '../kernel/wasm/code.js';
import type { Common } from './common.js';
import { Cause } from './cycle-stack.js';
import { FirstLevel } from './first-level.js';
import { floatLatencies } from './options.js';
import { type Cell, LONG_AGO } from './state.js';
import type { Pipeline, Step } from './step.js';

/** Fetch and decode come before an instruction's issue, and memory and write-back after it. */
const STAGES_BEFORE = 2;
const STAGES_AFTER = 2;
const EPOCH_CYCLES = 1 << 20;

/** The single-issue host of Hauck, Fry, Hosler and Kao, whose loaded RFUOPs compute all the time. See docs/machine.md. */
export class InOrder implements Pipeline {
  readonly carried: readonly Cell[];
  readonly tailCycles = STAGES_AFTER;
  readonly limit: Cell;
  /** The first cycle in which the next instruction could issue. */
  readonly latest: Cell;
  /** The same, with the redirect after a misprediction. */
  private readonly redirected: Cell;
  /** When every floating-point operation so far has raised its flags. */
  private readonly floatsDone: Cell;
  /** By register, what a wait for it is charged to. */
  private readonly causes: number;
  private readonly firstLevel: FirstLevel;

  constructor(private readonly common: Common) {
    const { state } = common;
    this.carried = [this.latest] = [state.timeCell(STAGES_BEFORE)];
    this.limit = state.cell(EPOCH_CYCLES);
    [this.redirected, this.floatsDone] = [state.timeCell(), state.timeCell()];
    this.causes = state.reserve(Retired.RegisterMask + 1);
    this.firstLevel = new FirstLevel(common, () => {});
  }

  time(step: Step): Code {
    const { procedure, kind, rd, rs1, rs2, rs3 } = step;
    const { common, causes } = this;
    const { options } = common.parts;
    const next = step.held(this.latest);
    const [fetch, dispatch, issue, done] = Array.from({ length: 4 }, () => procedure.local());
    const awaitRegister = (register: Code): Code =>
      this.hold(step, load(common.ready, register), load(causes, register));
    const isFloat = kind >= Kind.FloatAdd && kind <= Kind.FloatRoot;
    // The tracer sees the epoch after a configuration load.
    const awaitRfuop = procedure.with(procedure.ask(this.awaitRfuop, step.id, step.address), (moved) =>
      [fetch, dispatch].map((time) => time.set(sub(time, moved))),
    );
    return [
      this.hold(step, this.redirected, Cause.Branch),
      fetch.set(sub(next, STAGES_BEFORE)),
      this.firstLevel.fetch(step, fetch, (delay) => this.hold(step, add(next, delay), Cause.InstructionCache)),
      dispatch.set(sub(next, 1)),
      awaitRegister(rs1),
      awaitRegister(rs2),
      only(kind === Kind.FloatFused, awaitRegister(rs3)),
      only(kind === Kind.Rfu, step.released(awaitRfuop)),
      only(kind === Kind.System, this.hold(step, this.floatsDone, Cause.Execution)),

      issue.set(next),
      increase(next),
      common.charge(step, Cause.Commit, 1),
      done.set(add(issue, this.latencyOf(kind))),
      only(
        kind >= Kind.Load && kind <= Kind.Atomic,
        this.firstLevel.access(step, done, issue, (delay) => [
          this.hold(step, add(next, delay), Cause.DataCache),
          increase(done, delay),
        ]),
      ),
      only(kind === Kind.Divide, this.hold(step, done, Cause.Multiply)),
      only(isFloat, this.floatsDone.set(procedure.max(this.floatsDone, done))),
      only(isFloat && kind >= Kind.FloatDivide, this.hold(step, done, Cause.Execution)),
      only(kind === Kind.Prefetch, common.prefetch(step, issue)),
      kind >= Kind.Branch
        ? common.branchUnit.predict(step, this.redirected.set(add(next, options.redirectCycles)))
        : [],
      store(common.ready, rd, done),
      store(causes, rd, kind === Kind.Multiply ? Cause.Multiply : Cause.Execution),
      step.trace(fetch, dispatch, issue, done, procedure.max(add(done, 1), add(issue, STAGES_AFTER))),
    ];
  }

  moveOn(): void {
    const { common } = this;
    if (common.state.epoch === 0) common.stack[Cause.Other] += STAGES_BEFORE + STAGES_AFTER;
    common.moveEpoch(common.state.words[this.latest.index]);
  }

  private latencyOf(kind: Kind): number {
    const { options, hierarchy } = this.common.parts;
    if (kind >= Kind.Load && kind <= Kind.Atomic) return 1 + hierarchy.l1d.hitCycles;
    if (kind === Kind.Multiply) return options.multiplyCycles;
    if (kind === Kind.Divide) return options.divideCycles;
    return kind === Kind.Rfu ? 1 : floatLatencies(options)[kind] || options.aluCycles;
  }

  private hold(step: Step, until: Value, cause: Cause | Code): Code {
    const next = step.held(this.latest);
    return step.procedure.with(until, (cycle) =>
      when(gt(cycle, next), [this.common.charge(step, cause, sub(cycle, next)), next.set(cycle)]),
    );
  }

  /**
   * It issues in the last cycle of its latency, which runs from its load or from the latest write to an input. Returns
   * how far the epoch has moved, or as much of that as a local time can show.
   */
  private readonly awaitRfuop = (id: number, address: number): number => {
    const { common } = this;
    const { state, stack, parts } = common;
    const { reconfiguration, rfuOwners, rfuInputs, rfuLatencies } = parts;
    const { words, epoch } = state;
    const module = rfuOwners[id];
    let next = epoch + words[this.latest.index];
    const hold = (until: number, cause: Cause): void => {
      stack[cause] += Math.max(0, until - next);
      next = Math.max(next, until);
    };
    common.rfuCalls[id]++;
    const wait = reconfiguration.call(module, next);
    if (wait !== undefined) {
      reconfiguration.charge(wait, wait.end - next, address);
      hold(wait.end, Cause.Configuration);
    }
    let since = Math.max(reconfiguration.port.readySince[module], epoch + LONG_AGO);
    for (let rest = rfuInputs[id]; rest !== 0; rest &= rest - 1) {
      const register = 31 - Math.clz32(rest & -rest);
      const ready = epoch + words[(common.ready >> 2) + register];
      hold(ready, words[(this.causes >> 2) + register]);
      since = Math.max(since, ready);
    }
    hold(since + rfuLatencies[id] - 1, Cause.Rfu);
    reconfiguration.busyUntil[module] = next + 1;
    const moved = next - epoch > EPOCH_CYCLES ? next - epoch : 0;
    if (moved > 0) common.moveEpoch(moved);
    words[this.latest.index] = next - state.epoch;
    return Math.min(moved, -LONG_AGO);
  };
}
