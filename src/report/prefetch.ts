/** Prefetch policies against the bound. */
import { prefetches } from '../experiment/bound.js';
import { type AnyResult, type Bound, countsOf, isProgram, type SweepResult } from '../experiment/results.js';
import { unitOf } from './labels.js';
import type { Pivot } from './pivot.js';
import { count, percent, plural, table } from './text.js';

const KINDS = ['useful', 'late', 'wasted', 'harmful'] as const;

function optimalLabel({ exact }: Bound): string {
  return exact ? 'optimal' : 'optimal (a clairvoyant heuristic)';
}

function gainSentence(bound: Bound, cycles: number): string {
  const { share, onDemand } = bound;
  if (cycles > onDemand.cycles)
    return `It takes ${percent(cycles - onDemand.cycles, onDemand.cycles)} more cycles than no prefetching.`;
  if (share === null) return `There is no share of the gain to give, as ${optimalLabel(bound)} saves no cycles here.`;
  if (share > 1) return `It saves more than ${optimalLabel(bound)}, so the best possible is not known.`;
  return `That is ${percent(share)} of the achievable gain, which is that of ${optimalLabel(bound)}.`;
}

export function prefetchSentences(result: AnyResult): string[] {
  const { prefetches: made, movedRows } = countsOf(result);
  const { bound, config } = result;
  const moves = movedRows > 0 ? [`Defragmentation moved ${plural(movedRows, unitOf(result).noun)}.`] : [];
  if (!prefetches(config)) return moves;
  const kinds = KINDS.map((kind) => `${count(made[kind])} ${kind}`);
  return [
    ...moves,
    `Prefetches: ${count(made.issued)}; ${kinds.slice(0, 3).join(', ')}; of them all, ${kinds[3]}.`,
    bound
      ? gainSentence(bound, countsOf(result).cycles)
      : 'With --bound, a file of calls or a program is also held against the best prefetching.',
  ];
}

/** The run between the two that it is held against. */
export function boundRows(result: AnyResult): string[][] {
  const { bound, config } = result;
  if (bound === undefined) return [];
  const policy = config.reconfig.prefetch;
  const spans = new Map([
    ['none', bound.onDemand],
    [policy, countsOf(result)],
    ['optimal', bound.optimal],
  ]);
  return [
    ['Prefetch', 'Cycles', 'Stalls', 'Stalls left'],
    ...[...spans].map(([name, { cycles, configStallCycles }]) => [
      name === 'optimal' ? optimalLabel(bound) : name,
      count(cycles),
      count(configStallCycles),
      percent(configStallCycles, bound.onDemand.configStallCycles),
    ]),
  ];
}

export function prefetchText(result: AnyResult): string {
  return [...prefetchSentences(result), result.bound && table('lrrr', boundRows(result))].filter(Boolean).join('\n');
}

export function comparesPolicies({ axes, points }: SweepResult<AnyResult>): boolean {
  return points.length > 0 && axes.at(-1) === 'reconfig.prefetch';
}

/** For a sweep whose last axis is the policy: the heading, and a row for each workload under each. */
export function policyRows({ columns, rows }: Pivot<AnyResult>): string[][] {
  const hasPrograms = rows.some(({ results }) => results.some((result) => result && isProgram(result)));
  const body = rows.flatMap(({ workload, results }) => {
    const onDemand = results.find((result) => result?.bound)?.bound?.onDemand;
    return results.map((result, column) => {
      const names = [
        column === 0 ? workload : '',
        `${columns[column]}${result?.bound?.exact === false && columns[column] === 'optimal' ? '*' : ''}`,
      ];
      if (result === null) return [...names, 'failed'];
      const { cycles, configStallCycles, prefetches: made } = countsOf(result);
      const share = result.bound?.share ?? null;
      return [
        ...names,
        ...(hasPrograms ? [isProgram(result) ? result.speedup.toFixed(2) : '-'] : []),
        count(cycles),
        count(configStallCycles),
        onDemand ? percent(configStallCycles, onDemand.configStallCycles) : '-',
        share === null ? '-' : share > 1 ? '>100%' : percent(share),
        ...KINDS.map((kind) => count(made[kind])),
      ];
    });
  });
  const counts = KINDS.map((kind) => `${kind[0].toUpperCase()}${kind.slice(1)}`);
  return [
    ['', 'Prefetch', ...(hasPrograms ? ['Speed-up'] : []), 'Cycles', 'Stalls', 'Left', 'Gain', ...counts],
    ...body,
  ];
}

export function policyNotes(result: SweepResult<AnyResult>): string[] {
  const bounds = result.points.flatMap((point) => point.result?.bound ?? []);
  const key =
    'Left is the stalls against those with no prefetching. Gain is the share of the cycles that optimal saves.';
  const caveat =
    '* Here optimal is a clairvoyant heuristic, and no proven bound: that needs a trace with fixed places and load times.';
  return [
    ...(comparesPolicies(result) ? [key] : []),
    ...(bounds.some(({ exact }) => !exact) ? [caveat.slice(comparesPolicies(result) ? 0 : 2)] : []),
  ];
}
