/** A device as five columns of cells, from the bottom left. A cell is a slot or a piece of channel. Koh's thesis, section 6.6.4. */
import { columnOf, type Device, FRAME_ROWS, rowOf } from './device.js';
import { type Pad, SIDES } from './graph.js';

export const enum Way {
  North,
  East,
  South,
  West,
}

export const WAYS = [Way.North, Way.East, Way.South, Way.West] as const;
export const GRID_COLUMNS = 5;
const STEPS = [GRID_COLUMNS, 1, -GRID_COLUMNS, -1];

export function opposite(way: Way): Way {
  return way ^ 2;
}

export function isVertical(way: Way): boolean {
  return (way & 1) === 0;
}

export function xOf(cell: number): number {
  return cell % GRID_COLUMNS;
}

export function yOf(cell: number): number {
  return Math.floor(cell / GRID_COLUMNS);
}

export function isSlot(cell: number): boolean {
  return (xOf(cell) & yOf(cell) & 1) === 1;
}

export function cellOfSlot(slot: number): number {
  return (2 * rowOf(slot) + 1) * GRID_COLUMNS + 2 * columnOf(slot) + 1;
}

/** A route's passage through a channel cell, by the ways in which it moves. A pad, at the cell's centre, has no way. */
export interface Crossing {
  readonly cell: number;
  readonly into: Way | undefined;
  readonly out: Way | undefined;
}

/** Between neighbours. */
export function wayBetween(from: number, to: number): Way {
  return STEPS.indexOf(to - from);
}

export function crossingsOf(cells: readonly number[]): Crossing[] {
  const crossings = cells.map((cell, at) => ({
    cell,
    into: at > 0 ? wayBetween(cells[at - 1], cell) : undefined,
    out: at + 1 < cells.length ? wayBetween(cell, cells[at + 1]) : undefined,
  }));
  return crossings.filter(({ cell }) => !isSlot(cell));
}

export class Grid {
  readonly cells: number;
  /** The CLB at which each column and each row of cells starts, and then the device's edge. */
  readonly lefts: readonly number[];
  readonly bottoms: readonly number[];

  constructor({ slots, rows, columns, channelWidth }: Device) {
    const starts = (pitch: number, length: number): number[] => [
      0,
      ...Array.from({ length: length / pitch }, (_, at) => [
        at * pitch + channelWidth / 2,
        (at + 1) * pitch - channelWidth / 2,
      ]).flat(),
      length,
    ];
    this.cells = GRID_COLUMNS * (slots + 1);
    this.lefts = starts(columns / 2, columns);
    this.bottoms = starts(FRAME_ROWS, rows);
  }

  /** A cell's CLBs along a way. */
  length(cell: number, way: Way): number {
    const [starts, at] = isVertical(way) ? [this.bottoms, yOf(cell)] : [this.lefts, xOf(cell)];
    return starts[at + 1] - starts[at];
  }

  /** The CLBs of the boundary that a way leads through. */
  breadth(cell: number, way: Way): number {
    return this.length(cell, way ^ 1);
  }

  centre(cell: number): [x: number, y: number] {
    const [x, y] = [xOf(cell), yOf(cell)];
    return [(this.lefts[x] + this.lefts[x + 1]) / 2, (this.bottoms[y] + this.bottoms[y + 1]) / 2];
  }

  /** Undefined at the device's edge. */
  beside(cell: number, way: Way): number | undefined {
    const next = cell + STEPS[way];
    return next >= 0 && next < this.cells && (isVertical(way) || yOf(next) === yOf(cell)) ? next : undefined;
  }

  /** `slot` is the other end of the link. */
  cellOfPad({ at }: Pad, slot: number): number {
    if (at === undefined) return cellOfSlot(slot) + (columnOf(slot) === 0 ? -1 : 1);
    return this.bottoms.findLastIndex((bottom) => bottom <= at.row) * GRID_COLUMNS + 2 * SIDES.indexOf(at.side);
  }
}
