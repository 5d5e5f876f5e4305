/** The RFUOPs that do several turns of a kernel at once, on whole words. */
import { Reg } from '../../isa/registers.js';
import { COMPARISONS, type GraphNode, inputsOf, type Operator } from '../../rfu/graph.js';
import type { Rfuop } from '../../rfu/image.js';
import { estimateLevels } from '../../rfu/levels.js';
import { routedCostsOf } from '../../rfu/mapping.js';
import type { Limits } from '../limits.js';
import { constant, flatten, type Term, TermTable } from '../terms.js';
import { type Kernel, WORD_BYTES } from './kernel.js';

/** In a graph, the inputs from `Reg.Count` on: the result so far, and then each word of each load. */
export const PARTIAL = Reg.Count;
const MAX_WORDS = 2;

export function wordInput(load: number, word: number): number {
  return PARTIAL + 1 + MAX_WORDS * load + word;
}

/** Each RFUOP after the first takes the result of the one before: as `PARTIAL`, or in its carried register. */
export interface Result {
  readonly target: { readonly register: number } | { readonly store: number; readonly word: number };
  readonly rfuops: readonly Rfuop[];
}

export function wordsOf(bytes: number, lanes: number): number[] {
  return Array.from({ length: (bytes * lanes) / WORD_BYTES }, (_, word) => word);
}

/** Or why the lanes do not fit, even one at a time. `origins` are the loop's instructions. */
export function resultsOf(kernel: Kernel, limits: Limits, origins: readonly number[]): Result[] | string {
  const { stores, carried, registers, lanes } = kernel;
  const jobs = [
    ...stores.flatMap(({ bytes, value }, store) =>
      wordsOf(bytes, lanes).map((word) => {
        const count = WORD_BYTES / bytes;
        return { target: { store, word }, value, first: word * count, count };
      }),
    ),
    ...carried.map((register) => ({ target: { register }, value: registers[register], first: 0, count: lanes })),
  ];
  const results: Result[] = [];
  for (const { target, value, first, count } of jobs) {
    /** As few RFUOPs as route. */
    const rfuopsFor = (from: number, length: number): Rfuop[] | string => {
      const whole = costed(
        packed(kernel, target, value, from, length, from > first),
        countsOf(value, length, target),
        limits,
      );
      if (typeof whole !== 'string') return [{ ...whole, origins }];
      if (length === 1) return `has a turn whose RFUOP ${whole}`;
      const low = rfuopsFor(from, length / 2);
      const high = typeof low === 'string' ? low : rfuopsFor(from + length / 2, length / 2);
      return typeof low === 'string' || typeof high === 'string' ? high : [...low, ...high];
    };
    const rfuops = rfuopsFor(first, count);
    if (typeof rfuops === 'string') return rfuops;
    results.push({ target, rfuops });
  }
  return results;
}

function packed(
  kernel: Kernel,
  target: Result['target'],
  value: Term,
  from: number,
  length: number,
  hasPartial: boolean,
): Term {
  const terms = new TermTable();
  const input = (number: number): Term => terms.of({ op: 'input', args: [], value: number });
  const make = (op: Operator, ...args: Term[]): Term => terms.of({ op, args, value: 0 });
  const shift = (op: Operator, term: Term, by: number): Term =>
    by === 0 ? term : terms.of({ op, args: [term], value: by });
  const masked = (term: Term, bytes: number): Term => make('and', term, constant(2 ** (8 * bytes) - 1));
  const own = 'register' in target ? target.register : undefined;
  let result = own !== undefined ? input(own) : hasPartial ? input(PARTIAL) : undefined;

  for (let lane = from; lane < from + length; lane++) {
    const leaf = (number: number): Term => {
      if (number === own && result !== undefined) return result;
      if (number < Reg.Count) return make('add', input(number), constant(lane * (kernel.steps.get(number) ?? 0)));
      const { bytes, isSigned } = kernel.loads[number - Reg.Count];
      const word = input(wordInput(number - Reg.Count, Math.floor((lane * bytes) / WORD_BYTES)));
      const low = 8 * ((lane * bytes) % WORD_BYTES);
      return isSigned
        ? shift('sra', shift('shl', word, 32 - low - 8 * bytes), 32 - 8 * bytes)
        : masked(shift('shr', word, low), bytes);
    };
    const known = new Map<Term, Term>();
    const visit = (term: Term): Term => {
      const made =
        known.get(term) ?? (term.op === 'input' ? leaf(term.value) : terms.of({ ...term, args: term.args.map(visit) }));
      known.set(term, made);
      return made;
    };
    const turn = visit(value);
    if ('register' in target) result = turn;
    else {
      const { bytes } = kernel.stores[target.store];
      const field = shift('shl', masked(turn, bytes), 8 * ((lane * bytes) % WORD_BYTES));
      // The mapper must know that the result so far has nothing in the lanes to come.
      const below = result && lane === from ? masked(result, (lane * bytes) % WORD_BYTES) : result;
      result = below === undefined ? field : make('or', below, field);
    }
  }
  return result ?? value;
}

type Counts = Pick<Rfuop, 'replaced' | 'criticalPath'>;

/** `turn` is what one lane computes. Its operations stand for the original's instructions. */
function countsOf(turn: Term, lanes: number, target: Result['target']): Counts {
  const nodes = flatten(turn);
  // A comparison and its select are one branch.
  const steps = nodes.map(({ op, args }, index) => {
    const isTest = COMPARISONS.has(op) && nodes.some((user) => user.op === 'select' && user.args[0] === index);
    return args.length === 0 || isTest ? 0 : 1;
  });
  const longestFrom = (starts: (leaf: GraphNode) => boolean): number => {
    const depths: number[] = [];
    for (const [index, node] of nodes.entries()) {
      const isStart = node.args.length === 0 && starts(node);
      depths.push(isStart ? 0 : steps[index] + Math.max(...node.args.map((arg) => depths[arg])));
    }
    return Math.max(0, depths[nodes.length - 1]);
  };
  // Each lane after the first adds the chain from the carried register to its next value.
  const recurrence = longestFrom(
    ({ op, value }) => op === 'input' && 'register' in target && value === target.register,
  );
  return {
    replaced: lanes * Math.max(1, steps.filter(Boolean).length),
    criticalPath:
      Math.max(
        1,
        longestFrom(() => true),
      ) +
      (lanes - 1) * recurrence,
  };
}

function costed(term: Term, { replaced, criticalPath }: Counts, limits: Limits): Omit<Rfuop, 'origins'> | string {
  const graph = flatten(term);
  if (inputsOf(graph).length > limits.maxInputs) return `has more than ${limits.maxInputs} inputs`;
  if (!limits.isRouted)
    return replaced > limits.maxRows
      ? `has more than ${limits.maxRows} rows`
      : { graph, replaced, criticalPath, levels: estimateLevels(graph), rows: replaced };
  // A mapping does not depend on which registers it reads, but they must be registers.
  const inputs = inputsOf(graph);
  const renamed = graph.map((node) =>
    node.op === 'input' ? { ...node, value: 1 + inputs.indexOf(node.value) } : node,
  );
  const routed = routedCostsOf(renamed, limits.maxRows, 'quick');
  return typeof routed === 'string' ? routed : { graph, replaced, criticalPath, ...routed };
}
