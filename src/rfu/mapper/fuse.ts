/** Lets a carry chain's own row give the result, where no more than the chain's inputs go into it. */
import { COLUMNS } from '../array/row.js';
import { isSame, signalsOf, substituted, wire } from './logic.js';
import { type Block, type Cell, inputsOfCell, lutsOf } from './netlist.js';
import { canShare, producersOf, routedSignals } from './pack.js';

/** `whole` gives each chain with the cells that pruning took. */
export function fused(given: readonly Block[], whole: ReadonlyMap<Block, readonly Cell[]>): Block[] {
  let blocks = [...given];
  for (let result of given.filter(({ output }) => output !== undefined)) {
    const read = routedSignals([result]);
    const chains = blocks.filter(
      ({ cells, output }) =>
        output === undefined && cells.length > 1 && cells.flatMap(lutsOf).some(({ signal = -1 }) => read.has(signal)),
    );
    for (const chain of chains) {
      const others = blocks.filter((block) => block !== chain && block !== result);
      const joint = joined(result, chain, whole.get(chain) ?? chain.cells, routedSignals(others));
      if (joint === undefined || dependsOnItself(joint, others)) continue;
      blocks = [...others, joint];
      result = joint;
    }
  }
  return blocks;
}

function joined(result: Block, chain: Block, stages: readonly Cell[], readElsewhere: Set<number>): Block | undefined {
  const sums = new Map(stages.flatMap(({ f2 }) => (f2 ? [[f2.signal, f2.logic] as const] : [])));
  const cells = [...result.cells];
  if (chain.cells.slice(COLUMNS - chain.column).length > 0) return undefined;
  let isCarrying = false;
  for (let index = Math.min(stages.length, COLUMNS - chain.column) - 1; index >= 0; index--) {
    const [stage, own] = [stages[index], cells[chain.column + index]];
    const logic = own.f2 && substituted(own.f2.logic, (signal) => sums.get(signal) ?? wire(signal));
    if (logic === undefined) return undefined;
    const isRead = (signal = -1): boolean => readElsewhere.has(signal);
    const f1 = isCarrying || isRead(stage.f1?.signal) ? stage.f1 : undefined;
    const keepsSum = isRead(stage.f2?.signal);
    if (!f1 && !keepsSum && !logic.inputs.includes(stage.carryIn ?? -1)) {
      cells[chain.column + index] = { ...own, f2: { ...own.f2, logic } };
      if (!canShare(own.f1, { logic }) || (own.carryIn !== undefined && logic !== own.f2?.logic)) return undefined;
      continue;
    }
    if ((f1 && own.f1) || own.carryIn !== undefined || own.f2?.signal !== undefined) return undefined;
    if (keepsSum && !(stage.f2 && isSame(logic, stage.f2.logic))) return undefined;
    const f2 = { logic, signal: keepsSum ? stage.f2?.signal : undefined };
    const operands = signalsOf(f1 ? [logic, f1.logic] : [logic]).filter((signal) => signal !== stage.carryIn);
    if (stage.carryIn === undefined ? !canShare(f1 ?? own.f1, f2) : operands.length > 2) return undefined;
    cells[chain.column + index] = { f1: f1 ?? own.f1, f2, carryIn: stage.carryIn };
    isCarrying = true;
  }
  const own = new Set(stages.flatMap(lutsOf).map(({ signal }) => signal));
  return cells.some((cell) => inputsOfCell(cell).some((signal) => own.has(signal))) ? undefined : { ...result, cells };
}

function dependsOnItself(joint: Block, others: readonly Block[]): boolean {
  const producers = producersOf([...others, joint]);
  const reached = new Set<Block>();
  const reach = (block: Block): void => {
    for (const signal of routedSignals([block])) {
      const producer = producers.get(signal);
      if (producer !== undefined && !reached.has(producer)) reach((reached.add(producer), producer));
    }
  };
  reach(joint);
  return reached.has(joint);
}
