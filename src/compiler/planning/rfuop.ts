/** Turns a cone into an RFUOP: its graph, and what it costs. */
import { Reg } from '../../isa/registers.js';
import { keyOf } from '../../rfu/graph.js';
import type { Rfuop } from '../../rfu/image.js';
import { estimateLevels } from '../../rfu/levels.js';
import { conditionOf, constant, flatten, NEGATED, type Term, termOf } from '../terms.js';
import { type Cone, originsOf } from './cones.js';
import type { Value } from './dataflow.js';

/** `registers` holds each of the cone's leaves, in their order. */
export function rfuopOf(cone: Cone, registers: readonly number[]): Rfuop {
  const terms = new Map<Value, Term>(
    cone.leaves.map((leaf, i) => [leaf, { op: 'input', args: [], value: registers[i] }]),
  );
  const depths = new Map<Value, number>();
  for (const member of [...cone.members].reverse()) {
    const args = member.args.map((arg) => (arg.position === Reg.Zero ? constant(0) : known(terms.get(arg))));
    terms.set(member, termOfValue(member, args));
    depths.set(member, 1 + Math.max(...member.args.map((arg) => depths.get(arg) ?? 0)));
  }
  const graph = flatten(known(terms.get(cone.root)));
  const origins = originsOf(cone);
  const replaced = origins.length;
  const criticalPath = Math.min(replaced, known(depths.get(cone.root)));
  return { graph, replaced, criticalPath, levels: estimateLevels(graph), rows: replaced, origins };
}

/** Equal for RFUOPs that one configuration can serve. Moves add to the costs, though the graph has none. */
export function identityOf({ graph, replaced, criticalPath }: Rfuop): string {
  return [replaced, criticalPath, ...graph.map(keyOf)].join(';');
}

function termOfValue({ kind, line }: Value, [a, b, taken, notTaken]: readonly Term[]): Term {
  const { instruction } = known(line);
  if (kind !== 'select') return termOf(instruction, a, b);
  const choices = NEGATED.has(instruction.op) ? [notTaken, taken] : [taken, notTaken];
  return { op: 'select', args: [conditionOf(instruction.op, a, b), ...choices], value: 0 };
}

function known<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('an RFUOP holds something that the array cannot compute');
  return value;
}
