/** Holds configured rows against the graph that they were made from. */
import seedrandom from 'seedrandom';
import { Reg } from '../../isa/registers.js';
import type { ArrayEvaluator } from '../array/evaluate.js';
import { COLUMNS } from '../array/row.js';
import { evaluatorOf } from '../evaluate.js';
import { type Graph, MAX_INPUTS } from '../graph.js';

const CORNERS = [0, 1, -1, 2 ** 31 - 1, -(2 ** 31), 0x55555555, ~0x55555555];

interface Mismatch {
  /** By place in the source vector. */
  readonly inputs: readonly number[];
  readonly expected: number;
  readonly found: number | undefined;
}

/** Random words hardly ever make a comparison turn on a low bit, so most cases are near each other or a constant. */
function* casesFor(graph: Graph, inputs: Int32Array, count: number): Generator<Int32Array> {
  const source = seedrandom.alea('check');
  const draw = (): number => source.int32();
  const pick = (values: readonly number[]): number => values[(draw() >>> 0) % values.length];
  const notable = [
    ...CORNERS,
    ...graph.flatMap(({ op, value }) => (op === 'const' ? [value, -value, value - 1, value + 1] : [])),
  ];
  for (const corner of CORNERS) yield inputs.fill(corner);
  for (let n = 0; n < count; n++) {
    const [base, bit] = [n % 8 < 4 ? draw() : pick(notable), 1 << ((n >> 2) % COLUMNS)];
    const kinds = [
      draw,
      () => pick(notable),
      () => draw() >> draw(),
      () => base ^ (draw() & bit) ^ (n & 4 && draw() & draw() & 1),
    ];
    yield inputs.map(() => (n % 4 === 0 ? draw() : kinds[n % 4 === 1 ? (draw() >>> 0) % 4 : 3]()));
  }
}

/** `sources` are the registers of the source vector, in order. */
export function firstMismatch(
  array: ArrayEvaluator,
  id: number,
  graph: Graph,
  sources: readonly number[],
  cases: number,
): Mismatch | undefined {
  const word = evaluatorOf(graph);
  const registers = new Int32Array(Reg.Count);
  for (const inputs of casesFor(graph, new Int32Array(MAX_INPUTS), cases)) {
    sources.forEach((register, place) => (registers[register] = inputs[place]));
    const [expected, found] = [word(registers), array(inputs, id)];
    if (found !== expected) return { inputs: [...inputs.subarray(0, sources.length)], expected, found };
  }
  return undefined;
}
