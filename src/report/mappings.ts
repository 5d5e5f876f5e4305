/** The RFUOPs of a compilation and their mappings, for a terminal. */
import type { Config } from '../experiment/config.js';
import type { CompileResult, MapResult, RefusedRfuop, RfuopSummary } from '../experiment/results.js';
import { hex } from '../isa/disassemble.js';
import { placeLabel } from './labels.js';
import { cut, paragraphs, plural, printable, restLine, table } from './text.js';

export const EXPRESSION_WIDTH = 64;
const SHOWN_REFUSALS = 12;

const OUTCOMES: Readonly<Record<RefusedRfuop['outcome'], string>> = {
  split: 'Split',
  software: 'Left in software',
  estimated: 'Only estimated',
};

export function noRfuops({ compiler }: Config): string {
  if (compiler.passes.length === 0) return 'No RFUOPs: compiler.passes is empty.';
  const mend =
    compiler.selection === 'profit' ? ', or nothing that would pay (compiler.selection=all shows which)' : '';
  return `No RFUOPs: the hot code has nothing that the passes can combine${mend}.`;
}

/** Its rows; or for an RFUOP that has no rows of its own, whose it shares. */
export function rowsCell({ rows, sharesWith }: RfuopSummary): string | number {
  return sharesWith === undefined ? rows : `in ${sharesWith}'s`;
}

function heading(name: string, rfuops: readonly RfuopSummary[]): string {
  const rows = rfuops.reduce((sum, rfuop) => sum + (rfuop.sharesWith === undefined ? rfuop.rows : 0), 0);
  return `${printable(name)}: ${plural(rfuops.length, 'RFUOP')} in ${plural(rows, 'row')}`;
}

function refusalsText(refused: readonly RefusedRfuop[]): string {
  const lines = refused
    .slice(0, SHOWN_REFUSALS)
    .map(({ function: name, address, replaced, reason, outcome }) =>
      printable(
        `${OUTCOMES[outcome]}: ${plural(replaced, 'instruction')} at ${hex(address)}${name ? ` in ${name}` : ''}, whose RFUOP ${reason}.`,
      ),
    );
  return lines.join('\n') + restLine(refused.length - lines.length);
}

export function compileText({ rfuops, refused, config }: CompileResult, output: string): string {
  const at = rfuops.some((rfuop) => rfuop.at !== undefined) ? ['At'] : [];
  const list = table(`rl${'r'.repeat(6 + at.length)}l`, [
    ['ID', 'Function', 'Inputs', 'Replaced', 'Path', 'Levels', 'Rows', ...at, 'Latency', 'Expression'],
    ...rfuops.map((r) => [
      String(r.id),
      cut(placeLabel(r), 32),
      ...[r.inputs, r.replaced, r.criticalPath, r.levels, rowsCell(r), ...at.map(() => r.at ?? 0), r.latency],
      cut(r.expression, EXPRESSION_WIDTH),
    ]),
  ]);
  return paragraphs(heading(output, rfuops), rfuops.length === 0 ? noRfuops(config) : list, refusalsText(refused));
}

export function mapText({ program, rfuops, refused, config }: MapResult): string {
  const list = table('rlrlrlrlrrl', [
    ['ID', 'Function', 'Rows', '', 'Levels', '', 'Latency', '', 'ns', 'Cells', 'Expression'],
    ...rfuops.map((r) => [
      String(r.id),
      cut(placeLabel(r), 24),
      ...[rowsCell(r), `(${r.estimate.rows})`, r.levels, `(${r.estimate.levels})`],
      ...[r.latency, r.estimate.latency === null ? '' : `(${r.estimate.latency})`],
      ...[r.nanoseconds?.toFixed(1) ?? '', r.cells],
      cut(r.expression, EXPRESSION_WIDTH),
    ]),
  ]);
  const key = `Estimates are in brackets. Latency is in cycles under ${config.rfu.latencyModel}, and ns are the test chip's.`;
  const body = rfuops.length > 0 ? `${list}\n${key}` : refused.length === 0 ? noRfuops(config) : undefined;
  return paragraphs(heading(program, rfuops), body, refusalsText(refused));
}
