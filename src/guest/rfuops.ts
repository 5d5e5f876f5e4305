/** How a guest computes its RFUOPs. */
import { hex } from '../isa/disassemble.js';
import { REGISTER_NAMES } from '../isa/registers.js';
import { arrayEvaluatorOf } from '../rfu/array/evaluate.js';
import { decodeRows } from '../rfu/array/row.js';
import { loadedConfiguration } from '../rfu/configurations.js';
import { type Evaluator, evaluatorOf } from '../rfu/evaluate.js';
import { type Graph, MAX_INPUTS } from '../rfu/graph.js';
import type { Program } from './program.js';

/** By ID. */
export interface Rfuops {
  readonly evaluators: readonly Evaluator[];
  /** Of those that translated code may compute by itself. */
  readonly graphs: readonly (Graph | undefined)[];
}

/** With `checksArray`, each call also goes through the configuration's bits, which must give the same. */
export function rfuopsOf(program: Program, checksArray: boolean): Rfuops {
  const isPlain = (graph: Graph): boolean => !checksArray && graph.every(({ op }) => op !== 'table');
  return {
    evaluators: evaluatorsOf(program, checksArray),
    graphs: (program.image?.rfuops ?? []).map(({ graph }) => (isPlain(graph) ? graph : undefined)),
  };
}

function evaluatorsOf({ elf, image }: Program, checksArray: boolean): Evaluator[] {
  return (image?.rfuops ?? []).map(({ graph }, id) => {
    const word = evaluatorOf(graph);
    const configuration = checksArray && image && loadedConfiguration(elf, image, id);
    if (!configuration) return word;
    const { sources, bits } = configuration;
    const array = arrayEvaluatorOf(decodeRows(bits));
    const inputs = new Int32Array(MAX_INPUTS);
    return (registers) => {
      for (let place = 0; place < sources.length; place++) inputs[place] = registers[sources[place]];
      const [expected, found] = [word(registers), array(inputs, id)];
      if (found === expected) return expected;
      const given = sources.map((register) => `${REGISTER_NAMES[register]} = ${hex(registers[register])}`).join(', ');
      const gives = found === undefined ? 'no one result' : hex(found);
      throw new Error(
        `${elf.name}: --check-array: the bits of RFUOP ${id} give ${gives} and not ${hex(expected)}, for ${given}`,
      );
    };
  });
}
