/** The routing resources of the rows, and what it costs to take one. */
import { COLUMNS } from '../array/row.js';

/** Those of one column of one row. The longlines are booked under column 0. */
export const enum Track {
  /** O1 to I1 and O4 to I4, which can stand in for each other. */
  Direct,
  O2,
  O3,
  I2,
  I3,
  Read,
  LonglineA,
  LonglineB,
}

/** The ways through a channel. */
export const enum Via {
  Direct,
  O2ToI2,
  O2ToI3,
  O3ToI3,
  LonglineA,
  LonglineB,
}

export interface Hop {
  readonly row: number;
  readonly from: number;
  readonly to: number;
  readonly via: Via;
}

/** A signal, the cells that it must reach, and how it does. */
export interface Net {
  readonly signal: number;
  /** Of its source. A register is in row -1, though it can be read in any. */
  readonly row: number;
  readonly column: number;
  /** Each a row × `COLUMNS` + a column. */
  readonly sinks: readonly number[];
  /** A row that it must get into, by any column, because cells further down will need it. */
  readonly through: number;
  readonly hops: readonly Hop[];
  readonly tracks: readonly number[];
}

export const TRACKS_PER_ROW = 8 * COLUMNS;
/** By `Track`. The prices follow the delays. */
const CAPACITIES = [2, 1, 1, 1, 1, 2, 1, 1];
const PRICES = [1, 0.6, 0.7, 0.9, 1.1, 0.1, 3.4, 3.3];

export function trackAt(row: number, column: number, track: Track): number {
  return row * TRACKS_PER_ROW + 8 * column + track;
}

/** Negotiated congestion, after McMurchie and Ebeling's PathFinder: a track may be shared, but grows dearer while it is. */
export class Market {
  /** The surcharge for each signal too many. */
  pressure = 0;
  private readonly spare: Int16Array;
  private readonly prices: Float64Array;

  constructor(rows: number) {
    this.spare = new Int16Array(rows * TRACKS_PER_ROW);
    this.prices = new Float64Array(rows * TRACKS_PER_ROW);
    for (let track = 0; track < this.spare.length; track++) this.spare[track] = CAPACITIES[track & 7];
  }

  /** Forgets past congestion. */
  open(rows: number): void {
    for (let track = 0; track < rows * TRACKS_PER_ROW; track++) this.prices[track] = PRICES[track & 7];
  }

  priceOf(track: number): number {
    const spare = this.spare[track];
    return spare > 0 ? this.prices[track] : this.prices[track] + (1 + this.prices[track]) * this.pressure * (1 - spare);
  }

  /** Whether a track is free, and has not been fought over. */
  isQuiet(track: number): boolean {
    return this.spare[track] > 0 && this.prices[track] === PRICES[track & 7];
  }

  book({ tracks }: Net, count: 1 | -1): void {
    for (const track of tracks) this.spare[track] -= count;
  }

  isCongested(net: Net | undefined): boolean {
    return net?.tracks.some((track) => this.spare[track] < 0) ?? false;
  }

  /** A bit for each column in which a row's cell has too many inputs. */
  crowdedColumns(row: number): number {
    let columns = 0;
    for (let column = 0; column < COLUMNS; column++) {
      if ([Track.Direct, Track.I2, Track.I3].some((track) => this.spare[trackAt(row, column, track)] < 0))
        columns |= 1 << column;
    }
    return columns;
  }

  /** Raises the price of each track that is shared, and gives the number of signals too many. */
  settle(rows: number, rise: number): number {
    let excess = 0;
    for (let track = 0; track < rows * TRACKS_PER_ROW; track++) {
      if (this.spare[track] >= 0) continue;
      excess -= this.spare[track];
      this.prices[track] -= rise * this.spare[track];
    }
    return excess;
  }
}
