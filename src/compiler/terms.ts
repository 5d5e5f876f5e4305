import { Op } from '../isa/table.js';
import { type Graph, type GraphNode, keyOf, type Operator } from '../rfu/graph.js';

/** A graph's node that holds its operands. */
export interface Term extends Omit<GraphNode, 'args'> {
  readonly args: readonly Term[];
}

// prettier-ignore
export const OPERATORS = new Map<Op, Operator>([
  [Op.Add, 'add'], [Op.Sub, 'sub'], [Op.And, 'and'], [Op.Or, 'or'], [Op.Xor, 'xor'], [Op.Slt, 'lt'], [Op.Sltu, 'ltu'],
  [Op.Addi, 'add'], [Op.Andi, 'and'], [Op.Ori, 'or'], [Op.Xori, 'xor'], [Op.Slti, 'lt'], [Op.Sltiu, 'ltu'],
  [Op.Slli, 'shl'], [Op.Srli, 'shr'], [Op.Srai, 'sra'],
  [Op.Beq, 'eq'], [Op.Bne, 'eq'], [Op.Blt, 'lt'], [Op.Bge, 'lt'], [Op.Bltu, 'ltu'], [Op.Bgeu, 'ltu'],
]);
export const NEGATED = new Set([Op.Bne, Op.Bge, Op.Bgeu]);

/** Numbers the nodes depth first, so that the order of the original instructions leaves no mark. */
export function flatten(result: Term): Graph {
  const graph: GraphNode[] = [];
  const indices = new Map<Term | string, number>();
  const visit = (term: Term): number => {
    const seen = indices.get(term);
    if (seen !== undefined) return seen;
    const { op, value, entries } = term;
    const node = { op, args: term.args.map(visit), value, ...(entries && { entries }) };
    const key = keyOf(node);
    const index = indices.get(key) ?? graph.push(node) - 1;
    indices.set(key, index).set(term, index);
    return index;
  };
  visit(result);
  return graph;
}
