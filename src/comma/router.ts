/** Global routing and the wires' delay. Koh's thesis, Algorithm 3 and equations 6.1 and 6.2. */
import TinyQueue from 'tinyqueue';
import { columnOf, type Device, rowOf } from './device.js';
import { type Arc, isPad, type Pad } from './graph.js';
import { cellOfSlot, crossingsOf, Grid, isSlot, opposite, Way, wayBetween, WAYS } from './grid.js';
import type { CommaOptions } from './options.js';
import { distanceOf } from './placement/problem.js';

/** Some or all of an arc's bits, between slots and pads. */
export interface Route extends Arc {
  /** From end to end, the slots' own included. */
  readonly cells: readonly number[];
  readonly delayNs: number;
}

export interface Harness {
  readonly routes: readonly Route[];
  readonly criticalPathNs: number;
  /** The share of the fullest boundary's usable wires. */
  readonly peakUse: number;
}

/** The arc that found no way, and how many of its bits were left. */
export interface Blocked {
  readonly blocked: Arc;
  readonly bitsLeft: number;
}

const CLB_NS = 0.08;
/** Through wide slice macros, in and out together. */
const SLOT_BITS_PER_CLB = 24;
/** In CLBs: so little that it only breaks ties, of which a grid has many. */
const BEND = 1 / 1024;

/** A boundary is `4 × cell + way`. A channel's counts the wires that leave by it, and a slot's all that cross it. */
export class Router {
  private readonly grid: Grid;
  private readonly centres: (readonly [x: number, y: number])[];
  /** By boundary: the wires that saturate it, and the cell beyond it. */
  private readonly saturated: Float64Array;
  private readonly beyond: (number | undefined)[];
  private readonly used: Float64Array;

  constructor(
    private readonly device: Device,
    private readonly pads: readonly Pad[],
    private readonly options: Pick<CommaOptions, 'wiresPerClb' | 'saturation' | 'congestion'>,
  ) {
    const grid = (this.grid = new Grid(device));
    this.centres = Array.from({ length: grid.cells }, (_, cell) => grid.centre(cell));
    this.used = new Float64Array(4 * grid.cells);
    this.beyond = Array.from(this.used, (_, at) => grid.beside(at >> 2, at & 3));
    this.saturated = this.used.map((_, at) => {
      const perClb = isSlot(at >> 2) ? SLOT_BITS_PER_CLB : options.saturation * options.wiresPerClb;
      return rounded(perClb * grid.breadth(at >> 2, at & 3));
    });
  }

  /** The longest arcs go first. A bus splits where a boundary fills, and nothing is ripped up. */
  route(arcs: readonly Arc[]): Harness | Blocked {
    const { device, pads, used, saturated } = this;
    const lengthOf = ({ from, to }: Arc): number =>
      isPad(from) ? distanceOf(device, pads, to, from) : distanceOf(device, pads, from, to);
    const pieces: Omit<Route, 'delayNs'>[] = [];
    used.fill(0);
    for (const arc of arcs.toSorted((a, b) => lengthOf(b) - lengthOf(a) || a.from - b.from || a.to - b.to)) {
      for (let bitsLeft = arc.bits; bitsLeft > 0;) {
        const cells = this.pathFor(arc);
        if (cells === undefined) return { blocked: arc, bitsLeft };
        const boundaries = boundariesOf(cells);
        const bits = Math.min(bitsLeft, ...boundaries.map((boundary) => this.spare(boundary)));
        for (const boundary of boundaries) used[boundary] += bits;
        pieces.push({ from: arc.from, to: arc.to, bits, cells });
        bitsLeft -= bits;
      }
    }
    const routes = pieces.map((piece) => ({ ...piece, delayNs: this.delayOf(piece.cells) }));
    return {
      routes,
      criticalPathNs: routes.reduce((most, { delayNs }) => Math.max(most, delayNs), 0),
      // A narrow boundary may have no usable wire at all.
      peakUse: used.reduce((most, bits, at) => Math.max(most, bits && bits / Math.floor(saturated[at])), 0),
    };
  }

  private spare(boundary: number): number {
    return Math.floor(this.saturated[boundary]) - this.used[boundary];
  }

  private pathFor({ from, to }: Arc): number[] | undefined {
    const cellOf = (end: number, other: number): number =>
      isPad(end) ? this.grid.cellOfPad(this.pads[~end], other) : cellOfSlot(end);
    for (const exits of isPad(from) || isPad(to) ? [WAYS] : exitsOf(from, to)) {
      const path = this.search(cellOf(from, to), exits, cellOf(to, from));
      if (path !== undefined) return path;
    }
    return undefined;
  }

  /** A*, from centre to centre. A state is `4 × cell + the way in which it was entered`. */
  private search(start: number, exits: readonly Way[], goal: number): number[] | undefined {
    const { centres, beyond } = this;
    const apart = (a: number, b: number): number =>
      Math.abs(centres[a][0] - centres[b][0]) + Math.abs(centres[a][1] - centres[b][1]);
    const reached = new Map<number, number>();
    const queue = new TinyQueue<Step>([], (a, b) => a.bound - b.bound || b.cost - a.cost || a.state - b.state);
    const leave = (cell: number, way: Way, cost: number, previous?: Step): void => {
      const next = beyond[4 * cell + way];
      if (next === undefined || next === start || this.spare(4 * cell + way) <= 0) return;
      if (isSlot(next) && (next !== goal || this.spare(4 * next + opposite(way)) <= 0)) return;
      const [state, total] = [4 * next + way, cost + apart(cell, next)];
      if (total >= (reached.get(state) ?? Infinity)) return;
      reached.set(state, total);
      queue.push({ state, cost: total, bound: total + apart(next, goal), previous });
    };
    for (const way of exits) leave(start, way, 0);
    for (let step = queue.pop(); step !== undefined; step = queue.pop()) {
      const [cell, into] = [step.state >> 2, step.state & 3];
      if (cell === goal) return [start, ...cellsTo(step)];
      for (const way of WAYS) if (way !== opposite(into)) leave(cell, way, step.cost + (way === into ? 0 : BEND), step);
    }
    return undefined;
  }

  private delayOf(cells: readonly number[]): number {
    const { grid, used, saturated, options } = this;
    let clbs = 0;
    for (const { cell, into, out } of crossingsOf(cells)) {
      const half = (way: Way | undefined): number => (way === undefined ? 0 : grid.length(cell, way) / 2);
      // A wire that ends at a pad leaves by no boundary, and is as slow as at the one before.
      const boundary = out === undefined ? boundariesOf(cells.slice(-2))[0] : 4 * cell + out;
      clbs += (half(into) + half(out)) * (1 + (options.congestion * used[boundary]) / saturated[boundary]);
    }
    return rounded(CLB_NS * clbs);
  }
}

interface Step {
  readonly state: number;
  readonly cost: number;
  readonly bound: number;
  readonly previous: Step | undefined;
}

function cellsTo({ state, previous }: Step): number[] {
  return [...(previous ? cellsTo(previous) : []), state >> 2];
}

function boundariesOf(cells: readonly number[]): number[] {
  return cells.slice(1).flatMap((cell, at) => {
    const way = wayBetween(cells[at], cell);
    return [4 * cells[at] + way, ...(isSlot(cell) ? [4 * cell + opposite(way)] : [])];
  });
}

/** The sides by which a wire may leave its slot, from the most preferred. This keeps the centre for those that need it. */
function exitsOf(from: number, to: number): Way[][] {
  const rise = rowOf(to) - rowOf(from);
  const direct = rise === 0 ? [Way.North, Way.South] : [rise > 0 ? Way.North : Way.South];
  const [outer, centre] = columnOf(from) === 0 ? [[Way.West], [Way.East]] : [[Way.East], [Way.West]];
  if (columnOf(from) !== columnOf(to)) return [centre, direct, outer];
  return Math.abs(rise) === 1 ? [direct, outer, centre] : [outer, direct, centre];
}

/** Without the error of binary fractions, which would cost a wire or break a limit that is just met. */
function rounded(value: number): number {
  return Math.round(value * 1e6) / 1e6;
}
