/** Routed mappings, as the compiler asks for them: checked, and remembered whatever registers they read. */
import { criticalPathOf, LEVELS, PICOSECONDS } from './array/delay.js';
import { arrayEvaluatorOf } from './array/evaluate.js';
import { decodeRows, encodeRows, NO_OUTPUT, type Row } from './array/row.js';
import { expressionOf } from './expression.js';
import { forestOf, type Graph, inputsOf, keyOf } from './graph.js';
import { firstMismatch } from './mapper/check.js';
import { mapForest } from './mapper/map.js';

interface Delay {
  readonly levels: number;
  readonly picoseconds: number;
}

/** The rows of one or more graphs. `configurationOf` makes them ready to load. */
export interface Mapping {
  readonly rows: number;
  /** By graph. */
  readonly delays: readonly Delay[];
  /** Its IDs are the graphs' indices, and its source vector is in the order in which they name their registers. */
  readonly bits: Uint8Array;
}

/** Follows "it". */
export type Refusal = string;

/** A search asks for thousands of mappings, but a function that was written for the array deserves its fewest rows. */
const EFFORTS = {
  quick: [{ patience: 6, maxSteps: 1e6 }],
  thorough: [
    { patience: 150, maxSteps: 2e6 },
    { patience: 12, maxSteps: 4e7 },
  ],
};
type Effort = keyof typeof EFFORTS;

/** No mapping is made longer, however large the array. */
export const MAX_MAPPING_ROWS = 256;
const REMEMBERED = 1 << 14;
/** For each of the many mappings that are only considered, and for one that goes into a file. */
const FIRST_CASES = 64;
const FINAL_CASES = 2048;

const remembered = new Map<string, Mapping | Refusal>();

function registersInOrder(graphs: readonly Graph[]): number[] {
  return [...new Set(graphs.flat().flatMap(({ op, value }) => (op === 'input' ? value : [])))];
}

export function mappingOf(graphs: readonly Graph[], rowLimit: number, effort: Effort): Mapping | Refusal {
  const sources = registersInOrder(graphs);
  const forest = forestOf(graphs, sources);
  const maxRows = Math.min(rowLimit, MAX_MAPPING_ROWS);
  const key = [maxRows, effort, ...forest.roots, ...forest.nodes.map(keyOf)].join(';');
  let result = remembered.get(key);
  for (const own of result === undefined ? EFFORTS[effort] : []) {
    const rows = mapForest(forest, { ...own, maxRows });
    if (rows === 'rows') result = `does not route within ${maxRows} ${maxRows === 1 ? 'row' : 'rows'}`;
    else if (rows === 'congestion') result = 'does not route: too many signals need the same columns';
    else {
      const bits = checked(encodeRows(rows), graphs, [...graphs.keys()], sources, FIRST_CASES);
      result = { rows: rows.length, delays: graphs.map((_, id) => delayOf(rows, id)), bits };
      break;
    }
  }
  if (result === undefined) throw new Error('no effort was made');
  if (remembered.size === REMEMBERED) remembered.clear();
  remembered.set(key, result);
  return result;
}

/** What one graph takes in a mapping of its own. */
export function routedCostsOf(
  graph: Graph,
  rowLimit: number,
  effort: Effort,
): (Delay & Pick<Mapping, 'rows'>) | Refusal {
  const mapping = mappingOf([graph], rowLimit, effort);
  return typeof mapping === 'string' ? mapping : { ...mapping.delays[0], rows: mapping.rows };
}

function delayOf(rows: readonly Row[], id: number): Delay {
  const [levels, picoseconds] = [LEVELS, PICOSECONDS].map((delays) =>
    Math.max(1, criticalPathOf(rows, id, delays).delay),
  );
  return { levels, picoseconds };
}

/** The rows' bits with these IDs in the CAM, for a source vector in ascending order. */
export function configurationOf({ bits }: Mapping, graphs: readonly Graph[], ids: readonly number[]): Uint8Array {
  const sources = inputsOf(graphs.flat());
  const places = registersInOrder(graphs).map((register) => sources.indexOf(register));
  const rows = decodeRows(bits);
  for (const row of rows) {
    for (const reads of [row.readA, row.readB]) reads.set(reads.map((place) => places[place] ?? 0));
    if (row.output !== NO_OUTPUT) row.output = ids[row.output];
  }
  return checked(encodeRows(rows), graphs, ids, sources, FINAL_CASES);
}

function checked(
  bits: Uint8Array,
  graphs: readonly Graph[],
  ids: readonly number[],
  sources: readonly number[],
  cases: number,
): Uint8Array {
  const array = arrayEvaluatorOf(decodeRows(bits));
  graphs.forEach((graph, index) => {
    const wrong = firstMismatch(array, ids[index], graph, sources, cases);
    if (wrong === undefined) return;
    const { found, expected, inputs } = wrong;
    throw new Error(
      `the mapping of ${expressionOf(graph)} gives ${found} and not ${expected} for ${inputs.join(', ')}`,
    );
  });
  return bits;
}
