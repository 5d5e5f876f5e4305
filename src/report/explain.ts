/** `compile --explain`, for a terminal. */
import type { CodeLine, CompileResult, RegionExplanation } from '../experiment/results.js';
import { hex } from '../isa/disassemble.js';
import { cut, paragraphs, percent, plural, printable } from './text.js';

const TEXT_WIDTH = 28;
const EXPRESSION_WIDTH = 72;
const LONGEST_INSTRUCTION_BYTES = 4;

function listing(title: string, lines: readonly CodeLine[], { rfuops }: CompileResult): string[] {
  const rows = lines.flatMap(({ address, text, rfuop }, index) => {
    const isApart = index > 0 && address - lines[index - 1].address > LONGEST_INSTRUCTION_BYTES;
    const code =
      rfuop === undefined ? text : `${text.padEnd(TEXT_WIDTH)} ${cut(rfuops[rfuop].expression, EXPRESSION_WIDTH)}`;
    return [...(isApart ? ['    ...'] : []), `    ${hex(address)}  ${code}`];
  });
  return [`  ${title}`, ...rows];
}

function refusalText({
  candidate,
  address,
  replaced,
  register,
  reason,
}: RegionExplanation['refusals'][number]): string {
  if (candidate === 'loop') return `The loop at ${hex(address)} is not packed: it ${reason}.`;
  if (candidate === 'branch') return `The branch at ${hex(address)} stays: it ${reason}.`;
  return `No RFUOP${register ? ` for ${register}` : ''} of ${plural(replaced ?? 0, 'instruction')} at ${hex(address)}: it ${reason}.`;
}

function regionText(region: RegionExplanation, result: CompileResult): string {
  const { function: name, address, share, lanes, before, after, refusals } = region;
  const outcome = after === null ? 'unchanged' : lanes === undefined ? 'rewritten' : `packed, ${lanes} turns at once`;
  return [
    `${name === null ? 'Code' : printable(name)} at ${hex(address)}: ${percent(share)} of the instructions; ${outcome}`,
    ...listing(after === null ? 'Code' : 'Before', before, result),
    ...(after === null ? [] : listing('After', after, result)),
    ...refusals.map((refusal) => `  ${refusalText(refusal)}`),
  ].join('\n');
}

/** Follows the list of RFUOPs. It is empty if no explanation was asked for. */
export function explanationText(result: CompileResult): string {
  const parts = result.regions?.map((region) => regionText(region, result));
  if (parts === undefined) return '';
  return `\n${paragraphs(...(parts.length > 0 ? parts : ['No region is hot enough for a pass (compiler.hotShare).']))}`;
}
