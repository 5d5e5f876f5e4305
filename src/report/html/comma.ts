/** A COMMA plan, with the slots and routed harness of each period. */
import { basename } from 'node:path';
import { stringify } from 'yaml';
import { microseconds } from '../../comma/device.js';
import type { CommaResult, EpochResult, HarnessResult } from '../../experiment/comma/result.js';
import { epochsOf, groupingRows, periodRows, planLabel, planNotes, spanText } from '../comma.js';
import { count, cut, fixed, percent, plural } from '../text.js';
import { CRITICAL_WIRE, harnessPicture, WIRE } from './harness.js';
import { figuresMarkup, legend, type Markup, markup, tableMarkup } from './markup.js';
import { page, STALL } from './page.js';

const OPEN_PERIODS = 4;
const TYPE_CHARACTERS = 18;

export function commaHtml(result: CommaResult): string {
  const { graph, epochs, periods, saving, config, missedLimits } = result;
  const figures = [
    [`${fixed(result.reconfigurationUs)} µs`, 'of reconfiguration'],
    ...(saving === null || config.comma.merge === 'none' ? [] : [[percent(saving), 'saved by merging']]),
    [count(periods), `${periods === 1 ? 'period' : 'periods'} of ${plural(epochs, 'epoch')}`],
    [`${fixed(result.criticalPathNs)} ns`, 'longest wire delay'],
  ];
  const wires = legend([
    ['A route, thicker for more bits, with a dot where it ends and a square for a pad', WIRE],
    ['The slowest', CRITICAL_WIRE],
  ]);
  return page(`${basename(graph)}: COMMA plan`, result.host.version, [
    markup`<h1>${basename(graph)}</h1><p class="note">${planLabel(result)}.</p>`,
    figuresMarkup(figures),
    missedLimits.map(
      ({ module, epoch, loadUs, maxLoadUs }) =>
        markup`<p class="mend">The loads before epoch ${epoch} take ${fixed(loadUs)} µs, over the limit of ${maxLoadUs} for ${module}.</p>`,
    ),
    markup`${tableMarkup(groupingRows(result))}<p class="note">${planNotes(result).join(' ')}</p>`,
    markup`<h2>Periods</h2>${tableMarkup(periodRows(result), 0)}`,
    markup`<h2>Slots and harnesses</h2>${wires}<p class="note">Channels are not to scale. A type in bold is loaded for its epoch.</p>`,
    result.harnesses.map((harness) => periodSection(result, harness)),
    markup`<h2>Configuration</h2><pre>${stringify({ comma: config.comma, seed: config.seed })}</pre>`,
  ]);
}

function periodSection(result: CommaResult, harness: HarnessResult): Markup {
  const epochs = epochsOf(result, harness);
  const facts = [
    `${epochs.length === 1 ? 'epoch' : 'epochs'} ${spanText(harness)}`,
    plural(harness.routes.length, 'route'),
    `${fixed(harness.criticalPathNs)} ns`,
    harness.period === 1
      ? 'in the initial configuration'
      : `loads in ${fixed(microseconds(epochs[0].harnessFrames))} µs`,
  ];
  return markup`<details${harness.period <= OPEN_PERIODS && markup` open`}><summary><b>Period ${harness.period}</b><span>${facts.join(' · ')}</span></summary>
<div class="rfuop">${harnessPicture(result.device, harness, epochs)}<div style="flex:1;min-width:300px">${slotTable(result.device.slots, epochs)}</div></div></details>`;
}

/** The slots go down from the top, as in the picture. */
function slotTable(slots: number, epochs: readonly EpochResult[]): Markup {
  const cellOf = (epoch: EpochResult, slot: number): Markup | false => {
    const entry = epoch.slots.find((own) => own.slot === slot);
    if (entry === undefined) return false;
    const style = entry.loadFrames > 0 ? `color:${STALL};font-weight:600` : '';
    const title = [`${entry.clbs} CLBs`, ...entry.modules].join(', ');
    return markup`<span title="${title}" style="white-space:nowrap;${style}">${cut(entry.type, TYPE_CHARACTERS)}</span>`;
  };
  const order = Array.from({ length: slots }, (_, row) => (slots - 1 - row) ^ 1);
  return tableMarkup(
    [
      ['Slot', ...epochs.map(({ epoch }) => `Epoch\u00a0${epoch}`)],
      ...order.map((slot) => [slot, ...epochs.map((epoch) => cellOf(epoch, slot))]),
      ['Loads,\u00a0µs', ...epochs.map(({ loadUs }) => fixed(loadUs))],
    ],
    Infinity,
  );
}
