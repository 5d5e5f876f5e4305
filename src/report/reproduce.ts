import type { ClaimResult } from '../experiment/reproduce/claim.js';
import type { ReproduceResult } from '../experiment/reproduce/reproduce.js';
import { VERDICTS } from '../experiment/reproduce/verdict.js';
import { paragraphs, plural, table } from './text.js';

const WIDTH = 110;

function wrapped(text: string, indent = ''): string {
  const line = new RegExp(`\\S.{0,${WIDTH - indent.length - 1}}(?= |$)|\\S+`, 'g');
  return (text.match(line) ?? []).map((own) => indent + own).join('\n');
}

function claimText({ claim, source, published, measured, verdict, input, rule, reason }: ClaimResult): string {
  const figures = `Published ${published} (${source}); ours ${measured}, on ${input} input: ${verdict}`;
  return [wrapped(claim, '  '), ...[figures, reason, `Rule: ${rule}.`].map((text) => wrapped(text, '    '))].join('\n');
}

/** Each paper in full, and then all the claims in a table. */
export function reproduceText({ papers, claims }: ReproduceResult): string {
  const sections = papers.flatMap(({ paper, authors, title, setup }) => [
    `${wrapped(`${paper}: ${authors}, "${title}"`)}\n${wrapped(setup, '  ')}`,
    ...claims.filter((own) => own.paper === paper).map(claimText),
  ]);
  const rows = claims.map(({ paper, claim, published, measured, input, verdict }, index) => [
    paper === claims[index - 1]?.paper ? '' : paper,
    ...[claim, published, measured, input, verdict],
  ]);
  const tally = VERDICTS.map((verdict) => `${claims.filter((own) => own.verdict === verdict).length} ${verdict}`);
  return paragraphs(
    ...sections,
    table('llrrll', [['Paper', 'Claim', 'Published', 'Ours', 'Input', 'Verdict'], ...rows]),
    `${plural(claims.length, 'claim')}: ${tally.join(', ')}.`,
  );
}
