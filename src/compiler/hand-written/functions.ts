/** The functions named `rfuop_*`, each of which becomes one RFUOP. */
import { InputError } from '../../input/errors.js';
import { type Elf, symbolAt } from '../../isa/elf.js';
import { REGISTER_NAMES, registerSet, registersIn } from '../../isa/registers.js';
import { Op } from '../../isa/table.js';
import { sumOf } from '../../kernel/sum.js';
import { CAM_IDS } from '../../rfu/array/row.js';
import { inputsOf } from '../../rfu/graph.js';
import type { Rfuop } from '../../rfu/image.js';
import { MAX_MAPPING_ROWS, routedCostsOf } from '../../rfu/mapping.js';
import type { Routine } from '../analysis/routines.js';
import { ARGUMENTS, type Block, calleeOf, type Flow, instructionAt, successorsOf } from '../flow.js';
import type { Limits } from '../limits.js';
import type { Profile } from '../profile.js';
import { flatten } from '../terms.js';
import { lift, type Lifted } from './lift.js';
import { isSecondResultRead, staysInFrame } from './second-result.js';
import { Unmappable } from './values.js';

interface HandWritten {
  /** By address. */
  readonly functions: ReadonlyMap<number, Rfuop>;
  /** Whether a routine runs only within them, and so no longer at all. */
  readonly isReplaced: (routine: Routine) => boolean;
  /** Whether it ran a call of one that is too short to be changed in place. */
  readonly needsCopy: (routine: Routine) => boolean;
  readonly notices: string[];
}

export function isHandWritten(name: string): boolean {
  return name.startsWith('rfuop_');
}

/** Their first blocks, all the blocks that they can reach, and the others that call them. */
export function handWrittenCode(elf: Elf, flow: Flow): { entries: Block[]; blocks: Set<Block>; callers: Block[] } {
  const named = elf.symbols.filter(({ name, isFunction }) => isFunction && isHandWritten(name));
  const entries = [...new Set(named.flatMap(({ address }) => flow.blocks.get(address) ?? []))];
  const blocks = new Set(entries);
  for (const block of blocks) {
    const onward = successorsOf(block).filter((address) => staysInFrame(flow, block, address));
    for (const address of [...onward, calleeOf(block) ?? -1]) blocks.add(flow.blocks.get(address) ?? block);
  }
  const callers = entries.flatMap(({ address, predecessors }) =>
    predecessors.filter((caller) => calleeOf(caller) === address && !blocks.has(caller)),
  );
  return { entries, blocks, callers };
}

export function cannotMap(elf: Elf, address: number, cause: string): InputError {
  return new InputError(`${elf.name}: ${symbolAt(elf, address)?.name} cannot be an RFUOP: ${cause}`);
}

export function handWritten(
  elf: Elf,
  flow: Flow,
  routines: readonly Routine[],
  profile: Profile,
  limits: Limits,
): HandWritten {
  const { entries, blocks, callers } = handWrittenCode(elf, flow);
  const directTo = ({ predecessors, address }: Block): Block[] =>
    predecessors.filter(({ target }) => target === address);
  const comesByPointer = (block: Block): boolean => {
    // A call that the linker left as `auipc` and `jalr` counts as an arrival too.
    const unrelaxed = directTo(block).filter(({ last }) => instructionAt(elf, last).op === Op.Jalr);
    const known = sumOf(unrelaxed, ({ last }) => profile.counts.get(last) ?? 0);
    return (profile.arrivals.get(block.address) ?? 0) > known;
  };
  const comesFromOutside = (block: Block): boolean =>
    directTo(block).some((from) => !blocks.has(from)) || comesByPointer(block);
  const pointerCalls = (block: Block): Block[] =>
    comesByPointer(block) && flow.functionEdges.has(block.address)
      ? [...flow.blocks.values()].filter(
          ({ exit, target, last }) => exit === 'call' && target === undefined && profile.executed.has(last),
        )
      : [];
  const givesTwoWords = (entry: Block, { second }: Lifted): boolean =>
    second !== 'kept' && isSecondResultRead({ elf, flow, routines, pointerCalls }, entry, second === 'left unread');
  const stemOf = ({ address }: Block): string | undefined => symbolAt(elf, address)?.name.split('.')[0];
  const ran = new Set(entries.filter(({ address }) => profile.executed.has(address)).map(stemOf));
  // One that only others call is a part of each of those, and one whose clones have all its calls is dead.
  const own = entries.filter((entry) => comesFromOutside(entry) || !ran.has(stemOf(entry)));
  if (own.length > CAM_IDS) throw new InputError(`${elf.name}: it has more than ${CAM_IDS} rfuop_ functions`);
  const idle = own.filter((entry) => !ran.has(stemOf(entry)));
  return {
    functions: new Map(own.map((entry) => [entry.address, rfuopOf(elf, entry, limits, givesTwoWords)])),
    isReplaced({ address }) {
      const first = flow.blocks.get(address);
      return first !== undefined && blocks.has(first) && (entries.includes(first) || !comesFromOutside(first));
    },
    needsCopy: (routine) =>
      callers.some(
        ({ address, last, end }) => routine.blocks.has(address) && end - last < 4 && profile.executed.has(last),
      ),
    notices: idle.map(
      ({ address }) =>
        `${symbolAt(elf, address)?.name} was never called; if it was inlined, mark it __attribute__((noinline))`,
    ),
  };
}

function rfuopOf(
  elf: Elf,
  entry: Block,
  limits: Limits,
  givesTwoWords: (entry: Block, lifted: Lifted) => boolean,
): Rfuop {
  const { address } = entry;
  try {
    const lifted = lift(elf, address);
    const { result, length, addresses } = lifted;
    const graph = flatten(result);
    const inputs = inputsOf(graph);
    const [stray] = registersIn(registerSet(inputs) & ~ARGUMENTS);
    if (stray !== undefined) throw new Unmappable(`depends on ${REGISTER_NAMES[stray]}, which is no argument`);
    if (inputs.length > limits.maxInputs) throw new Unmappable(`has ${inputs.length} inputs, over compiler.maxInputs`);
    if (givesTwoWords(entry, lifted)) throw new Unmappable('returns more than one word');
    const routed = routedCostsOf(graph, limits.maxRows, 'thorough');
    if (typeof routed === 'string') {
      const mayGrow = routed.includes('within') && limits.maxRows < MAX_MAPPING_ROWS;
      throw new Unmappable(`${routed}; split it${mayGrow ? ', or raise rfu.rows and compiler.maxRows' : ''}`);
    }
    const criticalPath = Math.max(1, Math.min(length, result.depth));
    return { graph, replaced: length, criticalPath, ...routed, origins: addresses, isHandWritten: true };
  } catch (error) {
    throw error instanceof Unmappable ? cannotMap(elf, address, `it ${error.message}`) : error;
  }
}
