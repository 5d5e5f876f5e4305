/** The one rule for every claim. Its bands follow from what was published, and never from what we measure. */

export const VERDICTS = ['exact', 'within range', 'same trend', 'differs'] as const;
export type Verdict = (typeof VERDICTS)[number];

export type Range = readonly [low: number, high: number];

export interface Scale {
  readonly unit: '×' | '%' | ' points';
  /** The figure if the technique did nothing. A figure's distance from this is its effect. */
  readonly neutral: number;
  /** What no effect can pass. */
  readonly limit?: number;
}

export const SPEEDUP: Scale = { unit: '×', neutral: 1 };
export const CHANGE: Scale = { unit: '%', neutral: 0 };
export const SAVING: Scale = { unit: '%', neutral: 0, limit: 100 };
export const SHARE_LEFT: Scale = { unit: '%', neutral: 100, limit: 0 };
export const GAP: Scale = { unit: ' points', neutral: 0 };

export interface Published {
  readonly scale: Scale;
  /** A figure or a range, as text so as to keep its printed decimals; or `positive`, if only the direction is given. */
  readonly figure: 'positive' | `${number}` | readonly [low: `${number}`, high: `${number}`];
  /** The best verdict that our input can earn. */
  readonly atBest: Exclude<Verdict, 'differs'>;
}

export interface Band {
  readonly verdict: Verdict;
  /** Its ends count. Null is for anything over the neutral figure. */
  readonly range: Range | null;
}

/** Of a lone figure's effect, or of its distance from the limit if that is less. */
const NEAR_SHARE = 0.1;
const TREND_FACTOR = 2;

export function rangeOf(values: readonly number[]): Range {
  return [Math.min(...values), Math.max(...values)];
}

/** The printed figures; none for a direction. */
export function endsOf({ figure }: Published): readonly string[] {
  return figure === 'positive' ? [] : [figure].flat();
}

export function decimalsOf(text: string): number {
  return text.split('.').at(1)?.length ?? 0;
}

/** The best first. Each holds the one before it. */
export function bandsOf(published: Published): Band[] {
  const ends = endsOf(published);
  if (ends.length === 0) return [{ verdict: 'same trend', range: null }];
  const { neutral, limit } = published.scale;
  const around = (margin: (end: number) => number[]): number[] => ends.flatMap((end) => margin(Number(end)));
  const half = 0.5 / 10 ** Math.max(...ends.map(decimalsOf));
  const rounding = around((end) => [end - half, end + half]);
  const near = around((end) => {
    const margin = NEAR_SHARE * Math.min(Math.abs(end - neutral), Math.abs(end - (limit ?? Infinity)));
    return ends.length === 1 ? [end - margin, end + margin] : [];
  });
  const trend = around((end) => [1 / TREND_FACTOR, TREND_FACTOR].map((factor) => neutral + factor * (end - neutral)));
  const possible = (value: number): number =>
    limit === undefined ? value : limit > neutral ? Math.min(value, limit) : Math.max(value, limit);
  // Without the rounding, 1 + 0.21 ÷ 2 would not be 1.105.
  const spanOf = (values: number[]): Range => rangeOf(values.map((value) => Number(possible(value).toFixed(9))));
  const bands: Band[] = [
    { verdict: 'exact', range: spanOf(rounding) },
    { verdict: 'within range', range: spanOf([...rounding, ...near]) },
    { verdict: 'same trend', range: spanOf([...rounding, ...trend]) },
  ];
  // To lie inside a published range is not to give it exactly.
  return bands.slice(Math.max(VERDICTS.indexOf(published.atBest), ends.length - 1));
}

export function holds({ range }: Band, { neutral }: Scale, value: number): boolean {
  return range === null ? value > neutral : value >= range[0] && value <= range[1];
}

/** That of the first band that holds every value. */
export function verdictOf(published: Published, values: readonly number[]): Verdict {
  if (values.length === 0 || !values.every(Number.isFinite)) throw new Error('an experiment gave no figure');
  const band = bandsOf(published).find((own) => values.every((value) => holds(own, published.scale, value)));
  return band?.verdict ?? 'differs';
}
