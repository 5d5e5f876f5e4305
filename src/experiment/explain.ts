/** Hot regions as they stand in the original file and in the rewritten one. */
import type { Region } from '../compiler/explain.js';
import { instructionAt } from '../compiler/flow.js';
import type { Program } from '../guest/program.js';
import { disassemble } from '../isa/disassemble.js';
import { Op } from '../isa/table.js';
import type { CodeLine, RegionExplanation } from './results.js';

function lineAt({ elf }: Program, address: number): CodeLine {
  const instruction = instructionAt(elf, address);
  return {
    address,
    text: disassemble(instruction, address),
    ...(instruction.op === Op.Rfuop && { rfuop: instruction.imm }),
  };
}

/** `instructions` are those of the profile. */
export function explanationsOf(
  regions: readonly Region[],
  original: Program,
  rewritten: Program,
  instructions: number,
): RegionExplanation[] {
  return regions.map(({ blocks, instructions: own, ...rest }) => {
    const before: CodeLine[] = [];
    for (const { address, end } of blocks)
      for (let at = address; at < end; at += instructionAt(original.elf, at).bytes) before.push(lineAt(original, at));
    const holds = (at: number): boolean => blocks.some(({ address, end }) => at >= address && at < end);
    const after = (rewritten.image?.origins ?? []).filter(([, old]) => holds(old)).map(([at]) => lineAt(rewritten, at));
    const { address } = blocks[0];
    return {
      function: original.functionAt(address) ?? null,
      address,
      share: own / instructions,
      ...rest,
      before,
      after: after.some(({ rfuop }) => rfuop !== undefined) ? after : null,
    };
  });
}
