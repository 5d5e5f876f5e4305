/** Gives the RFUOPs their bits, and puts those that share logic into one mapping. */
import { sumOf } from '../../kernel/sum.js';
import { forestOf, type Graph, inputsOf } from '../../rfu/graph.js';
import type { Rfuop } from '../../rfu/image.js';
import { configurationOf, type Mapping, mappingOf } from '../../rfu/mapping.js';
import type { Limits } from '../limits.js';

interface Configured {
  /** By ID. */
  readonly rfuops: readonly Rfuop[];
  /** By the ID of a mapping's first RFUOP. */
  readonly bits: ReadonlyMap<number, Uint8Array>;
}

/** By its first ID, the RFUOPs of each mapping. */
type Groups = Map<number, { readonly ids: readonly number[]; readonly mapping: Mapping }>;
type Kinship = (a: readonly Graph[], b: readonly Graph[]) => boolean;

const MAX_OUTPUTS = 4;
/** About the way past the rows of the other results. */
const TOLERATED_LEVELS = 3;

const shareLogic: Kinship = (a, b) => {
  const sources = inputsOf([...a, ...b].flat());
  const operations = (graphs: readonly Graph[]): number =>
    forestOf(graphs, sources).nodes.filter(({ args }) => args.length > 0).length;
  return operations([...a, ...b]) < operations(a) + operations(b);
};

/** The two halves of a permutation have no operation in common, but can share their channels. */
const mayShareRows: Kinship = (a, b) => inputsOf(a.flat()).join() === inputsOf(b.flat()).join() || shareLogic(a, b);

/** Each of `neighbourhoods` is the IDs of RFUOPs that are called together. */
export function configure(
  given: readonly Rfuop[],
  neighbourhoods: readonly (readonly number[])[],
  limits: Limits,
): Configured {
  const { sharing, isInOrder, arrayRows } = limits;
  const graphsOf = (ids: readonly number[]): Graph[] => ids.map((id) => given[id].graph);
  const map = (ids: readonly number[]): Mapping | undefined => {
    const mapping = mappingOf(graphsOf(ids), limits.maxRows, given[ids[0]].isHandWritten ? 'thorough' : 'quick');
    return typeof mapping === 'string' ? undefined : mapping;
  };
  const merged = (before: Groups, own: readonly number[], areKin: Kinship): Groups => {
    const after = new Map(before);
    for (const [first, second] of own.flatMap((a) => own.filter((b) => b > a).map((b) => [a, b]))) {
      const [a, b] = [after.get(first), after.get(second)];
      if (a === undefined || b === undefined) continue;
      const ids = [...a.ids, ...b.ids];
      if (ids.length > MAX_OUTPUTS || inputsOf(graphsOf(ids).flat()).length > limits.maxInputs) continue;
      const mapping = areKin(graphsOf(a.ids), graphsOf(b.ids)) ? map(ids) : undefined;
      if (mapping === undefined || mapping.rows >= a.mapping.rows + b.mapping.rows) continue;
      const isSlower = mapping.delays.some(({ levels }, index) => levels > given[ids[index]].levels + TOLERATED_LEVELS);
      if (sharing === 'always' || !isSlower) after.set(first, { ids, mapping }).delete(second);
    }
    return after;
  };

  let groups: Groups = new Map();
  given.forEach(({ picoseconds }, id) => {
    const mapping = picoseconds === undefined ? undefined : map([id]);
    if (mapping !== undefined) groups.set(id, { ids: [id], mapping });
  });
  for (const neighbours of sharing === 'never' ? [] : neighbourhoods) {
    const own = [...new Set(neighbours)].sort((a, b) => a - b);
    const rowsIn = (all: Groups): number => sumOf(own, (id) => all.get(id)?.mapping.rows ?? 0);
    // Out of order, the RFUOPs of one mapping cannot overlap, so there it must buy more than rows.
    if (sharing === 'always' || isInOrder)
      groups = merged(groups, own, sharing === 'always' ? mayShareRows : shareLogic);
    if (sharing === 'always' || rowsIn(groups) <= arrayRows || rowsIn(groups) > 2 * arrayRows) continue;
    const tighter = merged(groups, own, mayShareRows);
    if (rowsIn(tighter) <= arrayRows) groups = tighter;
  }

  const rfuops = [...given];
  const bits = new Map<number, Uint8Array>();
  for (const [owner, { ids, mapping }] of groups) {
    bits.set(owner, configurationOf(mapping, graphsOf(ids), ids));
    ids.forEach((id, index) => {
      rfuops[id] = {
        ...given[id],
        ...mapping.delays[index],
        rows: mapping.rows,
        ...(id !== owner && { sharesWith: owner }),
      };
    });
  }
  return { rfuops, bits };
}
