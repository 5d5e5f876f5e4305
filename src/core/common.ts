import { Retired } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { add, type Code, increase, load, shl, store, type Value } from '../kernel/wasm/code.js';
import { BranchUnit } from './branch-unit.js';
import { type Cause, CAUSES } from './cycle-stack.js';
import type { CoreParts } from './processor.js';
import { type Cell, LONG_AGO, State } from './state.js';
import type { Step } from './step.js';
import { Stream } from './stream.js';

/** The state that both kinds of host have. */
export class Common {
  readonly state = new State();
  /** Cycles by `Cause`, and the tallies that the generated code adds to. */
  readonly stack = new Float64Array(CAUSES.length);
  readonly charged: readonly Cell[] = CAUSES.map((_, cause) =>
    this.state.tally((count) => (this.stack[cause] += count)),
  );
  /** By register, when its latest value can be used. */
  readonly ready = this.state.times(Retired.RegisterMask + 1);
  readonly stream = new Stream(this.state);
  readonly rfuCalls: Float64Array;
  readonly branchUnit: BranchUnit;

  constructor(readonly parts: CoreParts) {
    this.rfuCalls = new Float64Array(parts.rfuLatencies.length);
    this.branchUnit = new BranchUnit(this.state, parts.options.predictor, parts.predictor);
  }

  charge({ procedure }: Step, cause: Cause | Code, cycles: Value): Code {
    const first = 4 * this.charged[0].index;
    if (typeof cause === 'number') return increase(this.charged[cause], cycles);
    return procedure.with(shl(cause, 2), (at) => store(first, at, add(load(first, at), cycles)));
  }

  /** The latest cycle from which some registers can be used. There is a bit for each. */
  readyAmong(registers: number): number {
    const { words } = this.state;
    let latest = LONG_AGO;
    for (let rest = registers; rest !== 0; rest &= rest - 1) {
      latest = Math.max(latest, words[(this.ready >> 2) + 31 - Math.clz32(rest & -rest)]);
    }
    return latest;
  }

  moveEpoch(cycles: number): void {
    this.state.moveEpoch(cycles);
    this.stream.moveEpoch(cycles);
  }

  prefetch({ procedure, id, op, address }: Step, time: Value): Code {
    return procedure.tell(this.askPrefetch, id, op, address, time);
  }

  private readonly askPrefetch = (id: number, op: Op, address: number, time: number): void =>
    this.parts.reconfiguration.prefetch(id, this.state.epoch + time, op === Op.PrefetchMore, address);
}
