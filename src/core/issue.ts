import { Retired } from '../isa/retired.js';
import { Kind } from '../isa/table.js';
import {
  add,
  block,
  type Code,
  ge,
  increase,
  jump,
  jumpIf,
  loop,
  ne,
  only,
  store,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import { Calendar } from './calendar.js';
import type { Common } from './common.js';
import { Cause } from './cycle-stack.js';
import { FirstLevel } from './first-level.js';
import type { Snapshot } from './memo/snapshot.js';
import { floatLatencies } from './options.js';
import { RfuCalls } from './rfu-calls.js';
import type { Cell } from './state.js';
import type { Step } from './step.js';
import { StoreQueue } from './store-queue.js';

type Unit = 'alu' | 'memoryPort' | 'multiplier' | 'floatAdder' | 'floatMultiplier' | 'rfuIssue';
type Resource = Unit | 'issue' | 'writeBack' | 'rfuWriteBack';

/** The times of the instruction in hand. */
export interface Flight {
  /** It comes in as the first cycle in which the operands are ready. */
  readonly issue: Variable;
  readonly done: Variable;
  /** Why it would commit late, if it accesses memory. */
  readonly cause: Variable;
}

/** Issue, execution and write-back in the out-of-order host. */
export class IssueStage {
  readonly calendar: Calendar<Resource>;
  readonly firstLevel: FirstLevel;
  readonly stores: StoreQueue;
  readonly rfu: RfuCalls;
  /** An instruction books nothing later than this after the older ones' last commit, or after a delay of its own. */
  readonly slackCycles: number;
  private readonly lastMultiply: Cell;
  private readonly lastFloatMultiply: Cell;

  constructor(private readonly common: Common) {
    const { state, parts } = common;
    const { options, rfuOptions, rfuLatencies, hierarchy } = parts;
    const issue = options.issueWidth ?? options.width;
    const writeBack = options.writebackWidth ?? options.width;
    const under = (width: number, units: number): number | undefined => (units < width ? units : undefined);
    const hasRfu = rfuLatencies.length > 0;
    this.calendar = new Calendar(state, {
      issue,
      writeBack,
      alu: under(issue, options.alus),
      memoryPort: under(issue, options.memoryPorts),
      floatAdder: under(issue, options.floatAdders),
      multiplier: options.multipliers,
      floatMultiplier: options.floatMultipliers,
      rfuIssue: hasRfu ? under(issue, rfuOptions.issueWidth) : undefined,
      rfuWriteBack: hasRfu ? under(writeBack, rfuOptions.writebackWidth) : undefined,
    });
    const { aluCycles, multiplyCycles, divideCycles, redirectCycles } = options;
    const latencies = [aluCycles, multiplyCycles, divideCycles, ...floatLatencies(options), ...rfuLatencies];
    const stages = 8;
    this.slackCycles =
      stages + redirectCycles + hierarchy.l1i.hitCycles + hierarchy.l1d.hitCycles + Math.max(...latencies);
    this.firstLevel = new FirstLevel(common, (cycle) => this.makeRoomAfter(cycle));
    this.stores = new StoreQueue(state, options.loadStoreQueue);
    this.rfu = new RfuCalls(common);
    [this.lastMultiply, this.lastFloatMultiply] = [state.timeCell(), state.timeCell()];
  }

  makeRoomAfter(cycle: number): void {
    this.calendar.makeRoom(cycle + this.slackCycles);
  }

  /** No instruction to come issues before `earliest`, and none has booked anything after `latest`. */
  transcribe(snapshot: Snapshot, earliest: number, latest: number): void {
    snapshot.table(this.common.ready, Retired.Constant, earliest);
    for (const { index } of [this.lastMultiply, this.lastFloatMultiply, this.stores.addressesKnown])
      snapshot.table(4 * index, 1, earliest);
    this.makeRoomAfter(latest);
    this.calendar.transcribe(snapshot, earliest, latest + 1);
  }

  time(step: Step, flight: Flight, dispatch: Code): Code {
    const { procedure, kind, rd } = step;
    const { done } = flight;
    const buses: Resource[] = kind === Kind.Rfu ? ['writeBack', 'rfuWriteBack'] : ['writeBack'];
    const writeBack = [this.calendar.book(procedure, done, ...buses), store(this.common.ready, rd, done)];
    return [this.execute(step, flight, dispatch), when(ne(rd, 4 * Retired.NoRegister), writeBack)];
  }

  /** Why an instruction would commit late, once it is dispatched. */
  causeOf({ kind }: Step, { cause }: Flight): Cause | Code {
    if (kind >= Kind.Load && kind <= Kind.Atomic) return cause;
    if (kind === Kind.Multiply || kind === Kind.Divide) return Cause.Multiply;
    return kind === Kind.Rfu ? Cause.Rfu : Cause.Execution;
  }

  private execute(step: Step, flight: Flight, dispatch: Code): Code {
    const { procedure, kind } = step;
    const { issue, done } = flight;
    const { options } = this.common.parts;
    const onto = (unit: Unit, cycles: number | Code): Code => [
      this.calendar.book(procedure, issue, 'issue', unit),
      done.set(add(issue, cycles)),
    ];
    // A division waits for all older users of its units, so that it can never take one from under them.
    const shared = (unit: Unit, last: Cell, cycles: number, holds: boolean): Code => [
      only(holds, issue.set(procedure.max(issue, last))),
      onto(unit, cycles),
      last.set(procedure.max(last, issue)),
      only(holds, this.occupy(step, flight, unit)),
    ];
    const floatCycles = floatLatencies(options)[kind];
    switch (kind) {
      case Kind.Load:
      case Kind.Store:
      case Kind.Atomic:
        return this.access(step, flight, dispatch);
      case Kind.Multiply:
        return shared('multiplier', this.lastMultiply, options.multiplyCycles, false);
      case Kind.Divide:
        return shared('multiplier', this.lastMultiply, options.divideCycles, true);
      case Kind.FloatAdd:
        return onto('floatAdder', floatCycles);
      case Kind.FloatMultiply:
      case Kind.FloatFused:
      case Kind.FloatDivide:
      case Kind.FloatRoot:
        return shared('floatMultiplier', this.lastFloatMultiply, floatCycles, kind >= Kind.FloatDivide);
      case Kind.Rfu:
        return [onto('rfuIssue', this.rfu.latencyOf(step)), this.rfu.occupy(step, done)];
      default:
        return onto('alu', options.aluCycles);
    }
  }

  private access(step: Step, { issue, done, cause }: Flight, dispatch: Code): Code {
    const { procedure, kind } = step;
    const hit = add(issue, 1 + this.common.parts.hierarchy.l1d.hitCycles);
    const isStore = kind === Kind.Store;
    return [
      only(!isStore, this.stores.hold(step, issue)),
      this.calendar.book(procedure, issue, 'issue', 'memoryPort'),
      done.set(isStore ? add(issue, 1) : hit),
      cause.set(Cause.Execution),
      this.firstLevel.access(step, hit, dispatch, (delay) => {
        const wait = [increase(done, delay), cause.set(Cause.DataCache)];
        return isStore ? wait : this.stores.unlessForwarded(step, issue, wait);
      }),
    ];
  }

  /** Books a unit for the cycles between issue and the result. */
  private occupy({ procedure }: Step, { issue, done }: Flight, unit: Unit): Code {
    const [cycle, next, end] = [procedure.local(), Symbol(), Symbol()] as const;
    const turn = [
      increase(cycle),
      jumpIf(ge(cycle, done), end),
      this.calendar.book(procedure, cycle, unit),
      jump(next),
    ];
    return block(end, cycle.set(issue), loop(next, turn));
  }
}
