import { Kind } from '../isa/table.js';
import {
  add,
  block,
  type Code,
  eq,
  ge,
  gt,
  increase,
  jump,
  jumpBy,
  jumpIf,
  labelled,
  load,
  loop,
  result,
  type Variable,
} from '../kernel/wasm/code.js';
import { Procedure } from '../kernel/wasm/procedure.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import type { Common } from './common.js';
import type { InstructionTable } from './instructions.js';
import type { Cell } from './state.js';
import type { Pipeline, Question, Reply, Step } from './step.js';

const KINDS = Array.from({ length: Kind.IndirectJump + 1 }, (_, kind): Kind => kind);
/** The host predicts a few plain branches better than one that has many targets. */
const COMMONEST = [Kind.Alu, Kind.Branch, Kind.Load, Kind.Store];

/** Comes between the rules and the parts that they ask. */
export interface Monitor {
  ask(step: Step, question: Question, times: readonly Code[], reply: Reply): Code;
  released(): Code;
  /** Follows each instruction, and may `stop` the loop. */
  after(step: Step, stop: Code): Code;
}

export interface LoopOptions {
  /** Takes an address and five local times. */
  readonly tracer?: (address: number, ...times: number[]) => void;
  readonly monitor?: Monitor;
}

/**
 * A function that times the stream's instructions up to a position, or until the pipeline's limit, and returns where it
 * stopped. It has a copy of the rules for each kind of instruction.
 */
export function timingLoop(common: Common, pipeline: Pipeline, table: InstructionTable, options: LoopOptions): Routine {
  const { state, stream } = common;
  const { tracer, monitor } = options;
  const procedure = new Procedure(1);
  const [end] = procedure.parameters;
  const cells = [stream.position, ...pipeline.carried];
  const locals = cells.map(() => procedure.local());
  const held = (cell: Cell): Variable => locals[cells.indexOf(cell)];
  const take = cells.map((cell) => held(cell).set(cell));
  const putBack = cells.map((cell) => cell.set(held(cell)));

  const position = held(stream.position);
  const entry = procedure.local();
  const { kind, ...fields } = table.fieldsOf(entry);
  const [next, stop, timed] = [Symbol(), Symbol(), Symbol()];
  const rulesFor = (own: Kind): Code => {
    const step: Step = {
      ...fields,
      kind: own,
      procedure,
      position,
      data: load(stream.data, position),
      ask: (question, times, reply = () => []) =>
        monitor ? monitor.ask(step, question, times, reply) : question.put(step, times, reply),
      held,
      released: (call) => [monitor?.released() ?? [], putBack, call, take],
      trace: (...times) => (tracer ? procedure.tell(tracer, fields.address, ...times) : []),
    };
    return [
      pipeline.time(step),
      own >= Kind.Jump ? common.timeLink(step, add(held(pipeline.latest), pipeline.tailCycles)) : [],
      monitor?.after(step, [increase(position, 4), jump(stop)]) ?? [],
      jump(timed),
    ];
  };
  const labels = KINDS.map(() => Symbol());
  const choose = procedure.with(kind, (own): Code => [
    COMMONEST.map((common) => jumpIf(eq(own, common), labels[common])),
    jumpBy(own, labels),
  ]);
  const rules = KINDS.map((own) => [labels[own], rulesFor(own)] as const);
  const turn = loop(
    next,
    jumpIf(ge(position, end), stop),
    jumpIf(gt(held(pipeline.latest), pipeline.limit), stop),
    table.find(procedure, load(stream.slots, position), entry),
    block(timed, labelled(choose, rules)),
    increase(position, 4),
    jump(next),
  );
  return procedure.build([take, block(stop, turn), putBack, result(position)], state.memory);
}
