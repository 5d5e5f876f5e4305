/** The cheapest route for one net. Signals only go down, so it is a dynamic program from each sink up. */
import { COLUMNS, O2_REACH, O3_REACH, TOP_COLUMN } from '../array/row.js';
import { type Hop, type Market, type Net, Track, trackAt, TRACKS_PER_ROW, Via } from './tracks.js';

/** A longline's price is shared among up to this many sinks. */
const SHARERS = 3;

export class Search {
  /** Columns looked at so far: a measure of effort that is the same on every host. */
  steps = 0;
  /** By track and by cell: `stamp` if the net in hand has it. */
  private readonly ownTracks: Int32Array;
  private readonly ownCells: Int32Array;
  private stamp = 0;
  /** By row and line, the column from which the net drives a longline that it has. */
  private readonly drivers: Int8Array;
  /** By cell: the best way on from the outputs above it, as a `Via` × `COLUMNS` + the column that it leads to. */
  private readonly ways: Uint8Array;
  /** By column of the row in hand: the cost on to the sink from its cell, from O2 and from O3, and those two ways. */
  private readonly fromCell = new Float64Array(COLUMNS);
  private readonly fromO2 = new Float64Array(COLUMNS);
  private readonly fromO3 = new Float64Array(COLUMNS);
  private readonly o2Ways = new Uint8Array(COLUMNS);
  private readonly o3Ways = new Uint8Array(COLUMNS);
  /** The columns that are searched. */
  private low = 0;
  private high = 0;
  private hops: Hop[] = [];
  private tracks: number[] = [];

  constructor(
    private readonly market: Market,
    rows: number,
  ) {
    this.ownTracks = new Int32Array(rows * TRACKS_PER_ROW);
    this.ownCells = new Int32Array(rows * COLUMNS);
    this.drivers = new Int8Array(2 * rows);
    this.ways = new Uint8Array(rows * COLUMNS);
  }

  /** The net with the hops that it has, and with routes to the sinks that it lacks. It must not be booked. */
  complete(net: Net): Net {
    this.stamp++;
    [this.hops, this.tracks] = [[], [...net.tracks]];
    for (const track of net.tracks) this.ownTracks[track] = this.stamp;
    for (const hop of net.hops) this.note(hop);
    let [low, high] = [net.column, net.column];
    for (const sink of net.sinks) {
      low = Math.min(low, sink % COLUMNS);
      high = Math.max(high, sink % COLUMNS);
    }
    const distanceOf = (sink: number): number => Math.abs((sink % COLUMNS) - net.column);
    const sinks =
      net.sinks.length > 1
        ? [...net.sinks].sort((a, b) => (a >> 5) - (b >> 5) || distanceOf(b) - distanceOf(a))
        : net.sinks;
    [this.low, this.high] = [Math.max(0, low - O3_REACH), Math.min(TOP_COLUMN, high + O3_REACH)];
    sinks.forEach((sink, index) => {
      if (this.ownCells[sink] === this.stamp) return;
      const [row, column] = [sink >> 5, sink % COLUMNS];
      if (!this.goesStraight(net, row, column))
        this.follow(net, row, this.cheapestStart(net, row, column, column, Math.min(SHARERS, sinks.length - index)));
    });
    const { through } = net;
    if (
      through > net.row &&
      !this.hops.some(({ row }) => row === through) &&
      !this.goesStraight(net, through, net.column)
    )
      this.follow(net, through, this.cheapestStart(net, through, this.low, this.high, 1));
    return { ...net, hops: this.hops, tracks: this.tracks };
  }

  private priceOf(track: number): number {
    return this.ownTracks[track] === this.stamp ? 0 : this.market.priceOf(track);
  }

  /** Whether the signal is among those that the outputs above a cell choose from. */
  private isAbove(net: Net, row: number, column: number): boolean {
    if (net.row >= 0 && net.row === row - 1) return column === net.column;
    return row > 0 && this.ownCells[(row - 1) * COLUMNS + column] === this.stamp;
  }

  /** Takes the way that most signals go, if it is free: down from the cell or the register just above. */
  private goesStraight(net: Net, row: number, column: number): boolean {
    const isRead = net.row < 0 && net.column === column && this.market.isQuiet(trackAt(row, column, Track.Read));
    if (!(isRead || this.isAbove(net, row, column)) || !this.market.isQuiet(trackAt(row, column, Track.Direct)))
      return false;
    if (isRead) this.take(trackAt(row, column, Track.Read));
    this.take(trackAt(row, column, Track.Direct));
    this.note({ row, from: column, to: column, via: Via.Direct });
    return true;
  }

  /** Gives the cell above which the route leaves the net, and fills in `ways`. The loops are plain, as routing is all here. */
  private cheapestStart(net: Net, sinkRow: number, firstSink: number, lastSink: number, sharers: number): number {
    const { low, high, fromCell, fromO2, fromO3, o2Ways, o3Ways, ways, market } = this;
    let best = Infinity;
    let start = -1;
    let first = firstSink;
    let last = lastSink;
    fromCell.fill(0, first, last + 1);
    for (let row = sinkRow; row > net.row && first <= last; row--) {
      const base = row * TRACKS_PER_ROW;
      let viaI2 = Infinity;
      let viaI3 = Infinity;
      let toA = 0;
      let toB = 0;
      for (let column = low; column <= high; column++) {
        fromO2[column] = fromO3[column] = Infinity;
        if (column < first || column > last) fromCell[column] = Infinity;
      }
      for (let to = first; to <= last; to++) {
        if (fromCell[to] === Infinity) continue;
        const i2 = fromCell[to] + market.priceOf(base + 8 * to + Track.I2);
        const i3 = fromCell[to] + market.priceOf(base + 8 * to + Track.I3);
        const near = i2 <= i3 ? i2 : i3;
        const nearWay = (i2 <= i3 ? Via.O2ToI2 : Via.O2ToI3) * COLUMNS + to;
        for (let from = Math.max(low, to - O2_REACH); from <= high && from <= to + O2_REACH; from++) {
          if (near >= fromO2[from]) continue;
          fromO2[from] = near;
          o2Ways[from] = nearWay;
        }
        for (let from = Math.max(low, to - O3_REACH); from <= high && from <= to + O3_REACH; from++) {
          if (i3 >= fromO3[from]) continue;
          fromO3[from] = i3;
          o3Ways[from] = Via.O3ToI3 * COLUMNS + to;
        }
        if (i2 < viaI2) toA = to;
        if (i3 < viaI3) toB = to;
        viaI2 = Math.min(viaI2, i2);
        viaI3 = Math.min(viaI3, i3);
      }
      const lineA = viaI2 + this.priceOf(base + Track.LonglineA) / sharers;
      const lineB = viaI3 + this.priceOf(base + Track.LonglineB) / sharers;
      const driverA = this.ownTracks[base + Track.LonglineA] === this.stamp ? this.drivers[2 * row] : -1;
      const driverB = this.ownTracks[base + Track.LonglineB] === this.stamp ? this.drivers[2 * row + 1] : -1;

      first = COLUMNS;
      last = -1;
      const isLast = row === net.row + 1;
      for (let from = low; from <= high; from++) {
        if (isLast && from !== net.column) continue;
        const at = base + 8 * from;
        let cost = fromCell[from] + market.priceOf(at + Track.Direct);
        let way = Via.Direct * COLUMNS + from;
        const takesA = lineA < fromO2[from] && (driverA < 0 || driverA === from);
        const takesB = lineB < fromO3[from] && (driverB < 0 || driverB === from);
        const o2 = (takesA ? lineA : fromO2[from]) + this.priceOf(at + Track.O2);
        const o3 = (takesB ? lineB : fromO3[from]) + this.priceOf(at + Track.O3);
        if (o2 < cost) way = takesA ? Via.LonglineA * COLUMNS + toA : o2Ways[from];
        if (o3 < cost && o3 < o2) way = takesB ? Via.LonglineB * COLUMNS + toB : o3Ways[from];
        cost = Math.min(cost, o2, o3);
        ways[row * COLUMNS + from] = way;
        const isThere = this.isAbove(net, row, from);
        const whole = isThere
          ? cost
          : net.row < 0 && from === net.column
            ? cost + this.priceOf(at + Track.Read)
            : Infinity;
        if (whole < best) start = row * COLUMNS + from;
        best = Math.min(best, whole);
        fromCell[from] = isThere ? Infinity : cost;
      }
      for (let column = low; column <= high && !isLast; column++) {
        // Another hop costs at least 1.
        if (fromCell[column] + 1 >= best) fromCell[column] = Infinity;
        else first = Math.min(first, (last = column));
      }
      this.steps += high - low + 1;
    }
    return start;
  }

  private follow(net: Net, sinkRow: number, start: number): void {
    let [row, from] = [start >> 5, start % COLUMNS];
    if (!this.isAbove(net, row, from)) this.take(trackAt(row, from, Track.Read));
    for (; row <= sinkRow; row++) {
      const way = this.ways[row * COLUMNS + from];
      const [via, to]: [Via, number] = [way >> 5, way % COLUMNS];
      if (via !== Via.Direct)
        this.take(trackAt(row, from, via === Via.O3ToI3 || via === Via.LonglineB ? Track.O3 : Track.O2));
      if (via >= Via.LonglineA) this.take(trackAt(row, 0, via === Via.LonglineA ? Track.LonglineA : Track.LonglineB));
      this.take(trackAt(row, to, inputOf(via)));
      this.note({ row, from, to, via });
      from = to;
    }
  }

  private take(track: number): void {
    if (this.ownTracks[track] !== this.stamp) this.tracks.push(track);
    this.ownTracks[track] = this.stamp;
  }

  private note(hop: Hop): void {
    this.hops.push(hop);
    this.ownCells[hop.row * COLUMNS + hop.to] = this.stamp;
    if (hop.via >= Via.LonglineA) this.drivers[2 * hop.row + hop.via - Via.LonglineA] = hop.from;
  }
}

export function inputOf(via: Via): Track {
  return via === Via.Direct ? Track.Direct : via === Via.O2ToI2 || via === Via.LonglineA ? Track.I2 : Track.I3;
}
