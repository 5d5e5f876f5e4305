/** A published claim with what we measured, and its result. */
import {
  type Band,
  bandsOf,
  decimalsOf,
  endsOf,
  holds,
  type Published,
  type Range,
  rangeOf,
  type Scale,
  type Verdict,
  verdictOf,
} from './verdict.js';

/** The paper's own data; another program in the place of its; or generated data. */
export type InputKind = 'published' | 'substitute' | 'synthetic';

export interface Case {
  readonly name: string;
  readonly value: number;
}

export interface Claim {
  readonly claim: string;
  /** Where the paper has it. */
  readonly source: string;
  readonly scale: Scale;
  readonly published: Published['figure'];
  readonly input: InputKind;
  /** Whether the size of the effect follows from a choice of ours, so that only a trend can be shown. */
  readonly isSizeOurs?: boolean;
  readonly cases: readonly Case[];
  /** What is judged. Without it, every case is. */
  readonly statistic?: (values: readonly number[]) => number;
  /** What else was measured, or is known to differ. It names no cause that the experiment has not shown. */
  readonly note?: string;
}

/** docs/results.md describes each field; none may be renamed or dropped. */
export interface ClaimResult {
  readonly paper: string;
  readonly claim: string;
  readonly source: string;
  readonly published: string;
  readonly measured: string;
  readonly verdict: Verdict;
  readonly input: InputKind;
  readonly rule: string;
  readonly reason: string;
  readonly unit: string;
  readonly publishedRange: Range | null;
  readonly measuredRange: Range;
  readonly cases: readonly Case[];
}

const MAX_NAMED_CASES = 3;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1));
}

export function greatest(values: readonly number[]): number {
  return Math.max(...values);
}

/** The percentage by which `after` is under `before`. */
export function saved(after: number, before: number): number {
  return 100 * (1 - after / before);
}

/** The percentage by which `after` is over `before`. */
export function gained(after: number, before: number): number {
  return 100 * (after / before - 1);
}

function spanText(ends: readonly string[], { unit }: Scale): string {
  const signed = ends.map((end) => end.replace(/^-(?=[0.]*$)/, '').replace('-', '−'));
  return `${[...new Set(signed)].join(' to ')}${unit}`;
}

/** A figure of ours, or the range of several. */
export function figureText(values: readonly number[], scale: Scale, decimals = scale.unit === '×' ? 2 : 1): string {
  return spanText(
    rangeOf(values).map((value) => value.toFixed(decimals)),
    scale,
  );
}

function bandText({ range }: Band, scale: Scale): string {
  return range === null ? `over ${scale.neutral}${scale.unit}` : spanText(range.map(String), scale);
}

/** Where the figure stands against the band that it met, or else the narrowest that it missed. */
function standing(published: Published, judged: readonly Case[], verdict: Verdict, decimals: number): string {
  const { scale } = published;
  const bands = bandsOf(published);
  const met = bands.findIndex((band) => band.verdict === verdict);
  const band = met === 0 ? bands[0] : bands[(met < 0 ? bands.length : met) - 1];
  const text = bandText(band, scale);
  const outside = judged.filter(({ value }) => !holds(band, scale, value));
  const within = band.range ? `within ${text}` : text;
  if (outside.length === 0) return judged.length === 1 ? `It is ${within}.` : `All ${judged.length} are ${within}.`;
  const wider = met < 0 ? '' : `, but within ${bandText(bands[met], scale)}`;
  if (judged.length === 1) return `It is not ${within}${wider}.`;
  const named = outside.map(({ name, value }) => `${name}: ${figureText([value], scale, decimals)}`);
  const which = named.length <= MAX_NAMED_CASES ? ` (${named.join('; ')})` : '';
  return `${outside.length} of ${judged.length} ${outside.length === 1 ? 'is' : 'are'} not ${within}${which}${wider}.`;
}

export function judge(paper: string, own: Claim): ClaimResult {
  const { claim, source, scale, input, cases, statistic, note } = own;
  const atBest = own.isSizeOurs ? 'same trend' : input === 'published' ? 'exact' : 'within range';
  const published: Published = { scale, figure: own.published, atBest };
  if (!cases.every(({ value }) => Number.isFinite(value)))
    throw new Error(`${paper}: a case of "${claim}" has no figure`);
  const judged = statistic ? [{ name: claim, value: statistic(cases.map(({ value }) => value)) }] : cases;
  const values = judged.map(({ value }) => value);
  const verdict = verdictOf(published, values);
  const [ends, bands] = [endsOf(published), bandsOf(published)];
  const decimals = Math.max(scale.unit === '×' ? 2 : 1, ...ends.map(decimalsOf));
  return {
    ...{ paper, claim, source },
    published: ends.length > 0 ? spanText(ends, scale) : bandText(bands[0], scale),
    measured: figureText(values, scale, decimals),
    ...{ verdict, input },
    rule: bands.map((band) => `${band.verdict}: ${bandText(band, scale)}`).join('; '),
    reason: [standing(published, judged, verdict, decimals), note].filter(Boolean).join(' '),
    unit: scale.unit.trim(),
    publishedRange: ends.length > 0 ? rangeOf(ends.map(Number)) : null,
    measuredRange: rangeOf(values),
    cases,
  };
}
