import { Kind } from '../isa/table.js';
import {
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
import type { Pipeline, Step } from './step.js';

const KINDS = Array.from({ length: Kind.IndirectJump + 1 }, (_, kind): Kind => kind);
/** The host predicts a few plain branches better than one that has many targets. */
const COMMONEST = [Kind.Alu, Kind.Branch, Kind.Load, Kind.Store];

/**
 * A function that times the stream's instructions up to a position, or until the pipeline's limit, and returns where it
 * stopped. It has a copy of the rules for each kind of instruction. `tracer` takes an address and five local times.
 */
export function timingLoop(
  { state, stream }: Common,
  pipeline: Pipeline,
  table: InstructionTable,
  tracer?: (address: number, ...times: number[]) => void,
): Routine {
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
  const step: Omit<Step, 'kind'> = {
    ...fields,
    procedure,
    position,
    data: load(stream.data, position),
    held,
    released: (call) => [putBack, call, take],
    trace: (...times) => (tracer ? procedure.tell(tracer, fields.address, ...times) : []),
  };
  const [next, stop, timed] = [Symbol(), Symbol(), Symbol()];
  const labels = KINDS.map(() => Symbol());
  const choose = procedure.with(kind, (own): Code => [
    COMMONEST.map((common) => jumpIf(eq(own, common), labels[common])),
    jumpBy(own, labels),
  ]);
  const rules = KINDS.map((own) => [labels[own], [pipeline.time({ ...step, kind: own }), jump(timed)]] as const);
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
