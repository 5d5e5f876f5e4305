/** A trace's timing, for a terminal. */
import type { TracePointResult } from '../experiment/results.js';
import type { Generated } from '../experiment/trace/generate.js';
import { traceLabel } from './labels.js';
import { prefetchText } from './prefetch.js';
import { count, cut, paragraphs, percent, plural, printable, restLine, table } from './text.js';

const TOP_MODULES = 16;

export function replayText(result: TracePointResult): string {
  const { trace, cycles, configStallCycles, calls, misses, loads, modules, utilization } = result;
  const heading = `${trace}: ${count(cycles)} cycles, ${percent(configStallCycles, cycles)} of them configuration stalls`;
  const summary =
    `${plural(calls, 'call')}, of which ${count(misses)} waited; ${plural(loads, 'load')}; ` +
    `${plural(configStallCycles, 'stall cycle')}; the array is ${percent(utilization)} full.`;
  const top = [...modules].sort((a, b) => b.stallCycles - a.stallCycles).slice(0, TOP_MODULES);
  const isPlaced = modules.some(({ at }) => at !== undefined);
  const list = table('lrrrrr', [
    ['Module', 'Size', ...(isPlaced ? ['At'] : []), 'Calls', 'Loads', 'Stalls'],
    ...top.map((m) => [
      cut(m.name, 32),
      m.width === undefined ? m.size : `${m.width}x${m.height}`,
      ...(m.at === undefined ? [] : [m.at]),
      m.calls,
      m.loads,
      m.stallCycles,
    ]),
  ]);
  const rest = restLine(modules.length - top.length);
  return paragraphs(
    `${printable(heading)}\n${printable(traceLabel(result))}`,
    `${summary}\n${list}${rest}`,
    prefetchText(result),
  );
}

export function generatedText({ trace, callsFile, modules, calls }: Generated): string {
  return paragraphs(
    printable(`${trace}: ${plural(modules, 'module')}, and ${plural(calls, 'synthetic call')} in ${callsFile}`),
  );
}
