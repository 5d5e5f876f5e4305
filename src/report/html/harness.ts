/** A device with its slots and one routed harness. */
import type { Device } from '../../comma/device.js';
import { cellOfSlot, GRID_COLUMNS, isSlot, isVertical, Way, wayBetween, xOf, yOf } from '../../comma/grid.js';
import type { EpochResult, HarnessResult, RouteResult } from '../../experiment/comma/result.js';
import { cut, plural } from '../text.js';
import { type Markup, markup } from './markup.js';
import { COLOURS, STALL } from './page.js';

export const [WIRE, CRITICAL_WIRE] = [COLOURS[0], STALL];

type Point = [x: number, y: number];

/** In pixels. Channels are drawn wider than they are, so that their wires can be told apart. */
const [SLOT_WIDTH, SLOT_HEIGHT, CHANNEL, MARGIN] = [104, 46, 44, 2];
const LABEL_CHARACTERS = 14;

export function harnessPicture(device: Device, harness: HarnessResult, epochs: readonly EpochResult[]): Markup {
  const [width, height] = [3 * CHANNEL + 2 * SLOT_WIDTH, CHANNEL + (device.slots / 2) * (SLOT_HEIGHT + CHANNEL)];
  const centreOf = (cell: number): Point => [
    (CHANNEL + xOf(cell) * (SLOT_WIDTH + CHANNEL)) / 2,
    height - (CHANNEL + yOf(cell) * (SLOT_HEIGHT + CHANNEL)) / 2,
  ];
  const paths = harness.routes.map(({ cells }) => cells.map(([x, y]) => y * GRID_COLUMNS + x));
  const offsets = trackOffsets(paths);
  const wires = harness.routes.map((route, index) => {
    const points = pointsOf(paths[index], offsets[index], centreOf);
    const isCritical = route.delayNs === harness.criticalPathNs;
    return { isCritical, drawn: wire(route, points, isCritical ? CRITICAL_WIRE : WIRE) };
  });
  const slots = Array.from({ length: device.slots }, (_, slot) => {
    const [x, y] = centreOf(cellOfSlot(slot));
    const held = epochs.flatMap(({ slots: own }) => own.filter((entry) => entry.slot === slot).map(({ type }) => type));
    const types = [...new Set(held)];
    const label = types.length > 1 ? `${types.length} types` : (types.at(0) ?? 'idle');
    return markup`<g><title>${cut(types.join(', '), 400)}</title><rect x="${x - SLOT_WIDTH / 2}" y="${y - SLOT_HEIGHT / 2}" width="${SLOT_WIDTH}" height="${SLOT_HEIGHT}" rx="3" fill="var(--page)" stroke="var(--muted)"/><text x="${x}" y="${y - 4}" font-size="10.5" fill="var(--muted)">slot ${slot}</text><text x="${x}" y="${y + 11}" fill="var(--ink)">${cut(label, LABEL_CHARACTERS)}</text></g>`;
  });
  const drawn = wires.sort((a, b) => +a.isCritical - +b.isCritical).map((one) => one.drawn);
  return markup`<svg role="img" aria-label="The harness of period ${harness.period}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-size="12" text-anchor="middle"><rect width="${width}" height="${height}" fill="var(--panel)"/>${slots}${drawn}</svg>`;
}

/** A straight run of a path, along one line of cells. */
interface Run {
  readonly line: string;
  readonly low: number;
  readonly high: number;
  track: number;
}

/** For each path and step, how far it lies from the middle of its channel. Runs that overlap get different tracks. */
function trackOffsets(paths: readonly (readonly number[])[]): number[][] {
  const runsOf = paths.map((cells) => {
    const ways = cells.slice(1).map((cell, at) => wayBetween(cells[at], cell));
    const runs: Run[] = [];
    for (let start = 0, end = 1; start < ways.length; end++) {
      if (ways[end] === ways[start]) continue;
      const [a, b] = [cells[start], cells[end]];
      const line = isVertical(ways[start]) ? `x${xOf(a)}` : `y${yOf(a)}`;
      const run = { line, low: Math.min(a, b), high: Math.max(a, b), track: 0 };
      for (; start < end; start++) runs.push(run);
    }
    return runs;
  });
  const lines = new Map<string, number[]>();
  for (const run of [...new Set(runsOf.flat())].sort((a, b) => a.low - b.low)) {
    const ends = lines.get(run.line) ?? [];
    const free = ends.findIndex((end) => end < run.low || (end === run.low && isSlot(end)));
    ends[(run.track = free < 0 ? ends.length : free)] = run.high;
    lines.set(run.line, ends);
  }
  return runsOf.map((runs) =>
    runs.map(({ line, track }) => ((track + 0.5) / (lines.get(line)?.length ?? 1) - 0.5) * (CHANNEL - 2 * MARGIN)),
  );
}

/** A path's corners. It starts and ends at a slot's edge, or at a pad. */
function pointsOf(cells: readonly number[], offsets: readonly number[], centreOf: (cell: number) => Point): Point[] {
  return cells.map((cell, at) => {
    const point = centreOf(cell);
    const steps = [at - 1, at].filter((step) => step >= 0 && step + 1 < cells.length);
    const shift: Point = [0, 0];
    for (const step of steps) {
      const way = wayBetween(cells[step], cells[step + 1]);
      shift[isVertical(way) ? 0 : 1] = offsets[step];
      const sign = (way === Way.East || way === Way.South ? 1 : -1) * (step === at ? 1 : -1);
      if (isSlot(cell)) shift[isVertical(way) ? 1 : 0] = (sign * (isVertical(way) ? SLOT_HEIGHT : SLOT_WIDTH)) / 2;
    }
    // A pad at the device's side is drawn outside the wires that pass it.
    const side = [0, GRID_COLUMNS - 1].indexOf(xOf(cell));
    if (steps.length === 1 && side >= 0 && shift[0] === 0) shift[0] = (2 * side - 1) * (CHANNEL / 2 - 2 * MARGIN);
    return [point[0] + shift[0], point[1] + shift[1]];
  });
}

function wire({ from, to, bits, delayNs }: RouteResult, points: readonly Point[], colour: string): Markup {
  const nameOf = (end: number | string): string => (typeof end === 'number' ? `slot ${end}` : `pad ${end}`);
  const text = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  const [x, y] = text[text.length - 1].split(',');
  const pads = [from, to].map(
    (end, at) =>
      typeof end === 'string' && markup`<path d="M${text.at(-at)}m-3.5,-3.5h7v7h-7z" fill="var(--ink)" stroke="none"/>`,
  );
  return markup`<g stroke="${colour}"><title>${nameOf(from)} to ${nameOf(to)}: ${plural(bits, 'bit')}, ${delayNs.toFixed(2)} ns</title><polyline points="${text.join(' ')}" fill="none" stroke-opacity="0.85" stroke-width="${Math.min(3.5, 0.5 + Math.log2(bits) / 3).toFixed(2)}"/><circle cx="${x}" cy="${y}" r="1.5" fill="${colour}"/>${pads}</g>`;
}
