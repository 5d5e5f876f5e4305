import { Kind, kindOf } from '../../isa/table.js';
import { type Spot, TAKEN } from '../linking/copy.js';
import type { Linked } from '../linking/linker.js';
import type { FlowEdge, FlowNode } from './graph.js';

/** For each edge, where in the copy an instruction would run just when that edge is taken. Undefined if nowhere. */
export function spotFinder(nodes: readonly FlowNode[], { copy, code }: Linked): (edge: FlowEdge) => Spot | undefined {
  const itemAt = new Map(code.addresses.map((address, item) => [address, item]));
  const sources = new Map<number, Set<number>>();
  for (const { from, to } of nodes.flatMap(({ edges }) => edges)) {
    sources.set(to.address, (sources.get(to.address) ?? new Set<number>()).add(from.last));
  }
  const kindAt = (item: number | undefined): Kind | undefined =>
    item === undefined ? undefined : kindOf(copy.items[item].instruction);
  const spotAt = (item: number | undefined, offset = 0): Spot | undefined => {
    const spot = copy.spots[item ?? -1];
    return spot && { ...spot, position: spot.position + offset };
  };

  return ({ from, to, isReturn }) => {
    const [last, first] = [itemAt.get(from.last), itemAt.get(to.address)];
    const kind = kindAt(last);
    const falls = kind !== undefined && kind < Kind.Jump && first === (last ?? 0) + 1;
    if (first !== undefined && (isReturn || falls)) return spotAt(first - 1, 1);
    if (kind === Kind.Jump && !isReturn) return spotAt(last);
    if (first !== undefined && sources.get(to.address)?.size === 1) return spotAt(first);
    const branch = kind === Kind.Branch ? spotAt(last) : undefined;
    return branch && { ...branch, position: TAKEN };
  };
}
