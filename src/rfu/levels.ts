import type { Graph, GraphNode } from './graph.js';

/**
 * Transistor levels. Ye, Moshovos, Hauck and Banerjee (section 5.2) give about 18 for an add and 4 for other
 * operations; the two 1s are what their Table 1 leaves for the way out of the array and for a shift.
 */
const LEVELS = { carry: 18, lookup: 4, shift: 1, output: 1 } as const;

const LOOKUP_INPUTS = 4;

/** Estimates the critical path through the array without placing anything. */
export function estimateLevels(graph: Graph): number {
  const arrival: number[] = [];
  /** The bits of each node that can be 1. */
  const ones: number[] = [];
  for (const node of graph) {
    // A select first compares its condition with zero, which is free if that is one bit, as a branch's is.
    const testOf = (arg: number, place: number): number =>
      node.op === 'select' && place === 0 && graph[arg].op !== 'const' ? comparisonLevels(countOnes(ones[arg])) : 0;
    const latest = Math.max(0, ...node.args.map((arg, place) => arrival[arg] + testOf(arg, place)));
    const varies = node.args.some((arg) => graph[arg].op !== 'const');
    arrival.push(varies ? latest + delayOf(node, graph, ones) : 0);
    ones.push(possibleOnes(node, ones));
  }
  // Even pure wiring passes through one cell to reach the result bus.
  return Math.max(arrival[graph.length - 1], LEVELS.lookup) + LEVELS.output;
}

function delayOf({ op, args }: GraphNode, graph: Graph, ones: readonly number[]): number {
  const variable = args.filter((arg) => graph[arg].op !== 'const');
  switch (op) {
    case 'add':
    case 'sub':
      return LEVELS.carry;
    case 'and':
    case 'or':
    case 'xor':
      // A constant mask or inversion folds into the next cell's lookup table.
      return variable.length < 2 ? 0 : LEVELS.lookup;
    case 'shl':
    case 'shr':
    case 'sra':
      return LEVELS.shift;
    case 'eq':
    case 'lt':
    case 'ltu': {
      const bits = variable.reduce((sum, arg) => sum + countOnes(ones[arg]), 0);
      const signTest = op === 'lt' && ones[args[1]] === 0;
      return signTest ? 0 : comparisonLevels(bits);
    }
    default:
      return LEVELS.lookup;
  }
}

function comparisonLevels(bits: number): number {
  return bits <= 1 ? 0 : bits <= LOOKUP_INPUTS ? LEVELS.lookup : LEVELS.carry;
}

function possibleOnes({ op, args, value }: GraphNode, ones: readonly number[]): number {
  const [a, b, c] = args.map((arg) => ones[arg]);
  switch (op) {
    case 'const':
      return value;
    case 'and':
      return a & b;
    case 'or':
    case 'xor':
      return a | b;
    case 'select':
      return b | c;
    case 'shl':
      return a << value;
    case 'shr':
      return (a >>> value) | 0;
    case 'sra':
      return a >> value;
    case 'eq':
    case 'lt':
    case 'ltu':
      return 1;
    default:
      return -1;
  }
}

function countOnes(word: number): number {
  return word === 0 ? 0 : 1 + countOnes(word & (word - 1));
}
