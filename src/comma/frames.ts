/** The frames that a reconfiguration writes. Koh's thesis, sections 6.6.6 and 8.2.3. */
import { COLUMN_FRAMES, type Device } from './device.js';
import { crossingsOf, Grid, isVertical, opposite, Way, xOf, yOf } from './grid.js';
import type { CommaOptions } from './options.js';
import type { Route } from './router.js';

const [CLB_FRAMES, BEND_FRAMES, VERTICAL_FRAMES] = [2, 2, 4];
/** The other two of a column's frames are its logic. */
const ROUTING_FRAMES = 20;

export function relaxed(frames: number, { relaxation }: Pick<CommaOptions, 'relaxation'>): number {
  return Math.ceil(Number((frames / relaxation).toPrecision(12)));
}

/** For any load into a slot whose largest circuit has `largestClbs`. */
export function slotFrames(device: Device, largestClbs: number, options: CommaOptions): number {
  const columns = options.slotLoad === 'whole-slot' ? device.slotColumns : Math.ceil(largestClbs / device.slotRows);
  return relaxed(COLUMN_FRAMES * columns, options);
}

/**
 * From one harness to another: the routes that are added, removed or changed in width. The thesis charges for a
 * "connection", which may be a route or each wire of it.
 */
export function harnessFrames(
  device: Device,
  before: readonly Route[],
  after: readonly Route[],
  unit = 'route',
): number {
  const grid = new Grid(device);
  const frames = new Int32Array((device.slots / 2) * device.columns);
  const turns = new Int32Array(grid.cells);
  const connections = changesOf(before, after).flatMap(({ cells, bits }) =>
    new Array<readonly number[]>(unit === 'wire' ? Math.abs(bits) : 1).fill(cells),
  );
  for (const { cell, into, out } of connections.flatMap(crossingsOf)) {
    // A channel between two rows of slots lies in two rows of frames, and is charged to the lower.
    const first = Math.max(0, (yOf(cell) - 1) >> 1) * device.columns + grid.lefts[xOf(cell)];
    const width = grid.length(cell, Way.East);
    const sides = [into === undefined ? into : opposite(into), out].filter((side) => side !== undefined);
    const from = sides.includes(Way.West) ? 0 : Math.floor(width / 2);
    const to = sides.includes(Way.East) ? width : Math.ceil(width / 2);
    const isAcross = !sides.every(isVertical);
    if (isAcross) for (let column = from; column < to; column++) frames[first + column] += CLB_FRAMES;
    if (sides.some(isVertical))
      frames[first + (turns[cell]++ % width)] += VERTICAL_FRAMES + (isAcross ? BEND_FRAMES : 0);
  }
  return frames.reduce((sum, column) => sum + Math.min(column, ROUTING_FRAMES), 0);
}

function changesOf(before: readonly Route[], after: readonly Route[]): Pick<Route, 'cells' | 'bits'>[] {
  const growth = new Map<string, Pick<Route, 'cells' | 'bits'>>();
  for (const [sign, routes] of [[-1, before] as const, [1, after] as const]) {
    for (const { from, to, bits, cells } of routes) {
      const key = [from, to, ...cells].join();
      growth.set(key, { cells, bits: (growth.get(key)?.bits ?? 0) + sign * bits });
    }
  }
  return [...growth.values()].filter(({ bits }) => bits !== 0);
}
