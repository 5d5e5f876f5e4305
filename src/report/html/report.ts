/** The HTML report, for one workload and for a sweep. */
import type { Detail } from '../../experiment/detail.js';
import { type AnyResult, countsOf, isProgram, type PointResult, type SweepPoint } from '../../experiment/results.js';
import type { Profiled } from '../../experiment/stalls/profile.js';
import type { Sweep } from '../../experiment/sweep/sweep.js';
import { hex } from '../../isa/disassemble.js';
import { mappingPicture } from '../array-picture.js';
import { timedPart } from '../figures.js';
import { isPlane, machineLabel, moduleView, nameOf, partLabel, traceLabel } from '../labels.js';
import { cellsOf, measuresOf, pivotsOf, settingsText, SPEEDUP } from '../pivot.js';
import { boundRows, comparesPolicies, policyNotes, policyRows, prefetchSentences } from '../prefetch.js';
import { type AnyProfile, breakdownsOf, evictionRows, mendText } from '../stalls.js';
import { compilationText, exitWarnings, machineText, partsText, syntheticText } from '../sweep-notes.js';
import { failureLines } from '../sweep.js';
import { count, cut, percent, plural, times } from '../text.js';
import { missCurveChart, shareLines, speedupPanels, stackChart } from './charts.js';
import { graphPicture } from './graph.js';
import { type Content, figuresMarkup, type Markup, markup, meter, tableMarkup } from './markup.js';
import { configSection, page } from './page.js';
import { planeChart } from './plane.js';
import { residencyChart } from './residency.js';

const OPEN_RFUOPS = 2;
/** An unrolled loop has far more. */
const DRAWN_NODES = 80;
const SHOWN_CHARACTERS = 1000;
/** Limits for a sweep, which has many of each. */
const SWEEP_RFUOPS = 6;
const CHARTED_TABLES = 8;
const DETAILED_WORKLOADS = 16;

export function profileHtml({ result, detail }: Profiled<AnyProfile>): string {
  const { cycles, configStallCycles, loads } = countsOf(result);
  const program = isProgram(result) ? result : undefined;
  const modules = isProgram(result) ? result.accelerated.rfuops.length : result.modules.length;
  const figures = [
    ...(program
      ? [
          [times(program.speedup), 'speed-up'],
          [count(program.baseline.cycles), 'cycles, baseline'],
        ]
      : []),
    [count(cycles), program ? 'cycles, with RFU' : 'cycles'],
    [percent(configStallCycles, cycles), 'in configuration stalls'],
    [count(loads), `loads of ${plural(modules, program ? 'RFUOP' : 'module')}`],
  ];
  const withModules = modules > 0 && [
    markup`<h2>The array over time</h2>${arrayChart(detail, result)}`,
    stallsSection(result),
    prefetchSection(result),
    program && markup`<h2>RFUOPs</h2>${rfuopsSection(program, detail.rfuops, OPEN_RFUOPS)}`,
  ];
  const note = isProgram(result)
    ? markup`${machineLabel(result.config)}. ${partLabel(result.part)}`
    : `${traceLabel(result)}.`;
  return page(`${nameOf(result)}: RFU profile`, result.host.version, [
    markup`<h1>${nameOf(result)}</h1><p class="note">${note}</p>`,
    figuresMarkup(figures),
    markup`<p class="mend">${mendText(result)}</p>`,
    program && markup`<h2>Cycle stacks</h2>${stackChart([{ name: '', result: program }])}`,
    withModules,
    markup`<h2>Configuration</h2>${configSection(result)}`,
  ]);
}

function prefetchSection(result: AnyResult): Content {
  const sentences = prefetchSentences(result);
  if (sentences.length === 0 && result.bound === undefined) return false;
  return markup`<h2>Prefetching</h2><p>${sentences.join(' ')}</p>${result.bound && tableMarkup(boundRows(result))}`;
}

export function sweepHtml({ result, details }: Sweep): string {
  const { description = 'Sweep', axes, points, host } = result;
  const axis = axes.at(-1) ?? '';
  const [pivots, timed] = [pivotsOf(result), timedPart(result)];
  const largest = points.reduce((most, point) => Math.max(most, (point.result && SPEEDUP.of(point.result)) ?? 0), 0);
  const sections = measuresOf(result).map((measure) => [
    markup`<h2>${measure.title}${axis && `, by ${axis}`}</h2>`,
    pivots.map((pivot, index) => [
      pivot.title && markup`<h3>${pivot.title}</h3>`,
      index < CHARTED_TABLES &&
        (measure === SPEEDUP
          ? speedupPanels(pivot, largest)
          : pivot.columns.length > 1 && shareLines(pivot, measure, axis)),
      markup`<details${index >= CHARTED_TABLES || pivot.columns.length === 1 ? markup` open` : ''}><summary>Table</summary>${tableMarkup(cellsOf(pivot, measure, axis))}</details>`,
    ]),
  ]);
  const shown = [...details].flatMap(([point, detail]) =>
    point.result ? { point, result: point.result, detail } : [],
  );
  const settings = [...new Set(shown.map(({ point }) => settingsText(point.set)))];
  const where =
    settings.length > 1 ? 'Each at the point that is named under Workloads.' : settings[0] && `At ${settings[0]}.`;
  const programs = shown.flatMap(({ point, result: own }) =>
    isProgram(own) ? { name: point.workload, result: own } : [],
  );
  const policies = comparesPolicies(timed) && [
    markup`<h2>Prefetch policies</h2>`,
    pivotsOf(timed).map((pivot) => [pivot.title && markup`<h3>${pivot.title}</h3>`, tableMarkup(policyRows(pivot), 2)]),
  ];
  const stacks = shown.length > 0 && [
    programs.length > 0 && markup`<h2>Cycle stacks</h2><p class="note">${where}</p>${stackChart(programs)}`,
    markup`<h2>Workloads</h2>`,
    shown
      .slice(0, DETAILED_WORKLOADS)
      .map(({ point, result: own, detail }, index) => workloadSection(point, own, detail, index === 0)),
    shown.length > DETAILED_WORKLOADS &&
      markup`<p class="note">For the others, run <code>rfusim profile --html</code>.</p>`,
  ];
  return page(description, host.version, [
    markup`<h1>${description}</h1><p class="note">${plural(points.length, 'point')}. ${machineText(result)} ${compilationText(timed)} ${partsText(timed.points).join(' ')} ${syntheticText(points)}</p>`,
    [...failureLines(result), ...exitWarnings(timed)].map((line) => markup`<p class="mend">${line}</p>`),
    policies,
    policyNotes(timed).map((line) => markup`<p class="note">${line}</p>`),
    sections,
    stacks,
  ]);
}

function workloadSection(
  { workload, set }: SweepPoint<AnyResult>,
  result: AnyResult,
  detail: Detail,
  open: boolean,
): Markup {
  const facts = isProgram(result)
    ? [times(result.speedup), plural(result.accelerated.rfuops.length, 'RFUOP')]
    : [plural(result.cycles, 'cycle'), plural(result.modules.length, 'module')];
  const summary = [...facts, settingsText(set)].filter(Boolean);
  const body = (detail.rfuops.length > 0 || !isProgram(result)) && [
    arrayChart(detail, result),
    isProgram(result) && rfuopsSection(result, detail.rfuops.slice(0, SWEEP_RFUOPS), 1),
  ];
  return markup`<details${open && markup` open`}><summary><b>${workload}</b><span>${summary.join(' · ')}</span></summary>${body}${configSection(result)}</details>`;
}

function stallsSection(result: AnyProfile): Content {
  const total = countsOf(result).configStallCycles;
  const tables = breakdownsOf(result).map(({ title, rows }) =>
    tableMarkup([
      [title, 'Cycles', 'Share', ''],
      ...rows.map(([label, cycles]) => [label, count(cycles), percent(cycles, total), meter(cycles, total)]),
    ]),
  );
  const curve =
    result.missCurve.length > 0 &&
    markup`<div><h3>Misses against array size</h3><p class="note">The line is an LRU array without fragmentation.</p>${missCurveChart(result)}</div>`;
  const evictions =
    result.evictions.length > 0 && markup`<div><h3>Who evicted whom</h3>${tableMarkup(evictionRows(result), 2)}</div>`;
  return markup`<h2>Configuration stalls</h2><div class="pair">${total > 0 && tables}${curve}${evictions}</div>`;
}

function rfuopsSection(result: PointResult, drawn: Detail['rfuops'], open: number): Content {
  const { rfuops } = result.accelerated;
  const sections = drawn.map(({ id, graph, replaced, configuration }, index) => {
    const { executions, rows, latency, loads, stallCycles, expression } = rfuops[id];
    const facts = [
      plural(executions, 'execution'),
      plural(rows, 'row'),
      `latency ${latency}`,
      plural(loads, 'load'),
      plural(stallCycles, 'stall cycle'),
    ];
    const listing = replaced.map(({ address, text }) => `${hex(address)}  ${text}`).join('\n');
    return markup`<details${index < open && markup` open`}><summary>${moduleView(result, id).label}<span>${facts.join(' · ')}</span></summary>
<div class="rfuop"><pre>${listing}</pre>${graph.length <= DRAWN_NODES && graphPicture(graph)}</div><p><code>${cut(expression, SHOWN_CHARACTERS)}</code></p>${configuration && mappingPicture(configuration)}</details>`;
  });
  return [
    sections,
    rfuops.length > drawn.length &&
      markup`<p class="note">These are the busiest ${drawn.length} of ${rfuops.length}; the JSON result has all.</p>`,
  ];
}

function arrayChart({ timeline }: Detail, result: AnyResult): Markup {
  return !isProgram(result) && isPlane(result) ? planeChart(timeline, result) : residencyChart(timeline, result);
}
