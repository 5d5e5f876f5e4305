/** Chu and Liu's directed minimum spanning tree, in the square of the nodes. */

export const NO_EDGE = 2 ** 30;
export const ROOT = -1;

/** By source, the cheapest edge into a node, or into any node of a contracted cycle. */
interface Entries {
  readonly costs: Int32Array;
  readonly targets: Int32Array;
}

/**
 * Gives each node's parent, or `ROOT`. `costsInto` gives the cost of the edge to a node from each node, and last from the
 * root. Every node must be reachable.
 */
export function cheapestTree(size: number, costsInto: (node: number) => Int32Array): Int32Array {
  const root = size;
  /** By node, the outermost cycle that holds it, or itself. Cycles are numbered on from the root. */
  const groups = new Int32Array(size + 1).map((_, node) => node);
  const [outer, sources, targets, paid] = [0, 0, 0, 0].map(() => new Int32Array(2 * size + 1));
  const cycles = new Map<number, Entries>();
  const entriesOf = (group: number): Entries =>
    cycles.get(group) ?? { costs: costsInto(group), targets: new Int32Array(size + 1).fill(group) };
  let last = root;

  const choose = (group: number): void => {
    const entries = entriesOf(group);
    paid[group] = NO_EDGE;
    for (let source = root; source >= 0; source--) {
      if (entries.costs[source] >= paid[group] || groups[source] === group) continue;
      paid[group] = entries.costs[source];
      sources[group] = source;
    }
    if (paid[group] === NO_EDGE) throw new Error('a node cannot be reached');
    targets[group] = entries.targets[sources[group]];
  };
  const contract = (members: readonly number[]): void => {
    const merged = { costs: new Int32Array(size + 1).fill(NO_EDGE), targets: new Int32Array(size + 1) };
    cycles.set(++last, merged);
    for (const member of members) {
      const { costs, targets: into } = entriesOf(member);
      for (let source = 0; source <= root; source++) {
        if (costs[source] === NO_EDGE || costs[source] - paid[member] >= merged.costs[source]) continue;
        merged.costs[source] = costs[source] - paid[member];
        merged.targets[source] = into[source];
      }
      outer[member] = last;
      cycles.delete(member);
    }
    for (let node = 0; node < size; node++) if (outer[groups[node]] === last) groups[node] = last;
  };

  const isRooted = new Uint8Array(2 * size + 1);
  isRooted[root] = 1;
  for (let start = 0; start < size; start++) {
    const path: number[] = [];
    for (let group = groups[start]; isRooted[group] === 0; group = groups[sources[group]]) {
      const seen = path.lastIndexOf(group);
      if (seen >= 0) contract(path.splice(seen));
      choose((group = seen >= 0 ? last : group));
      path.push(group);
    }
    for (const group of path) isRooted[group] = 1;
    cycles.clear();
  }

  // The edge into a cycle replaces the cycle's own edge into that node.
  const parents = new Int32Array(size);
  const isReplaced = new Uint8Array(last + 1);
  for (let group = last; group >= 0; group--) {
    if (group === root || isReplaced[group] === 1) continue;
    parents[targets[group]] = sources[group] === root ? ROOT : sources[group];
    for (let inner = targets[group]; inner !== group; inner = outer[inner]) isReplaced[inner] = 1;
  }
  return parents;
}
