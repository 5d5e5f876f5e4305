import { Retired } from '../isa/retired.js';
import { Op } from '../isa/table.js';
import { add, type Code, increase, load, shl, store, type Value, when } from '../kernel/wasm/code.js';
import { BranchUnit } from './branch-unit.js';
import { type Cause, CAUSES } from './cycle-stack.js';
import type { CoreParts } from './processor.js';
import { type Cell, State } from './state.js';
import type { Question, Step } from './step.js';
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
  /** Set when an answer that a part has vouched for no longer holds. */
  hasReneged = false;

  constructor(readonly parts: CoreParts) {
    this.rfuCalls = new Float64Array(parts.rfuLatencies.length);
    this.branchUnit = new BranchUnit(this.state, parts.options.predictor, parts.predictor);
  }

  charge({ procedure }: Step, cause: Cause | Code, cycles: Value): Code {
    const first = 4 * this.charged[0].index;
    if (typeof cause === 'number') return increase(this.charged[cause], cycles);
    return procedure.with(shl(cause, 2), (at) => store(first, at, add(load(first, at), cycles)));
  }

  moveEpoch(cycles: number): void {
    this.state.moveEpoch(cycles);
    this.stream.moveEpoch(cycles);
  }

  prefetch(step: Step, time: Code): Code {
    return step.ask(this.prefetching, [time]);
  }

  /** After a jump, with the run's cycles so far in local time. */
  timeLink(step: Step, cycles: Code): Code {
    return this.parts.linkTimer ? when(step.link, step.ask(this.linking, [cycles])) : [];
  }

  private readonly linking: Question<'origin'> = {
    fields: ['origin'],
    choices: 1,
    put: ({ procedure, origin }, [cycles], reply) => [procedure.tell(this.tellLink, origin, cycles), reply(0)],
  };

  private readonly tellLink = (origin: number, cycles: number): void =>
    this.parts.linkTimer?.(origin >>> 0, this.state.epoch + cycles);

  private readonly prefetching: Question<'id' | 'op' | 'address'> = {
    fields: ['id', 'op', 'address'],
    choices: 1,
    put: ({ procedure, id, op, address }, [time], reply) => [
      procedure.tell(this.askPrefetch, id, op, address, time),
      reply(0),
    ],
  };

  private readonly askPrefetch = (id: number, op: Op, address: number, time: number): void =>
    this.parts.reconfiguration.prefetch(id, this.state.epoch + time, op === Op.PrefetchMore, address);
}
