/** Routes one row's inputs at a time. Unlike the paper's router, it may move the routes of earlier rows to make way. */
import { Search } from './search.js';
import { Market, type Net } from './tracks.js';

/** A signal with its source, and a cell that needs it; or no cell, if it only has to pass the row. */
export interface Request extends Pick<Net, 'signal' | 'row' | 'column'> {
  readonly sink?: number;
}

interface Clash {
  readonly signals: ReadonlySet<number>;
  /** A bit for each crowded column of the row. */
  readonly columns: number;
}

const FIRST_PRESSURE = 0.6;
const PRESSURE_GROWTH = 1.25;
const MAX_PRESSURE = 3;
const RISE = 0.4;

export class Router {
  /** By signal. Together they share no track. */
  nets = new Map<number, Net>();
  private readonly market: Market;
  private readonly search: Search;

  /** It gives up once `patience` rounds in a row have brought no progress; sooner, if far from done. */
  constructor(
    rows: number,
    private readonly patience: number,
  ) {
    this.market = new Market(rows);
    this.search = new Search(this.market, rows);
  }

  get steps(): number {
    return this.search.steps;
  }

  /** Meets all the requests, which are for cells of `row`. Or else changes nothing, and says what clashed. */
  add(row: number, requests: readonly Request[]): Clash | undefined {
    const { market, search } = this;
    const nets = new Map(this.nets);
    const reroute = (net: Net): void => {
      const old = nets.get(net.signal);
      if (old !== undefined) market.book(old, -1);
      const routed = search.complete(net);
      market.book(routed, 1);
      nets.set(net.signal, routed);
    };
    const grown = new Map<number, Net>();
    for (const { signal, row: from, column, sink } of requests) {
      const net = grown.get(signal) ??
        nets.get(signal) ?? { signal, row: from, column, sinks: [], through: -1, hops: [], tracks: [] };
      grown.set(signal, sink === undefined ? { ...net, through: row } : { ...net, sinks: [...net.sinks, sink] });
    }
    market.open(row + 1);
    market.pressure = FIRST_PRESSURE;
    // The hardest first: those with the most sinks.
    [...grown.values()].sort((a, b) => b.sinks.length - a.sinks.length).forEach(reroute);

    const clashing = (): number[] => [...grown.keys()].filter((signal) => market.isCongested(nets.get(signal)));
    const first = clashing();
    for (let least = Infinity, idle = 0; ; idle++) {
      const excess = market.settle(row + 1, RISE);
      if (excess === 0) return void (this.nets = nets);
      if (excess < least) [least, idle] = [excess, 0];
      if (idle * Math.sqrt(least) > this.patience) break;
      market.pressure = Math.min(MAX_PRESSURE, market.pressure * PRESSURE_GROWTH);
      for (const net of nets.values())
        if (market.isCongested(net)) reroute({ ...net, through: net.through === row ? row : -1, hops: [], tracks: [] });
    }
    const [last, columns] = [clashing(), market.crowdedColumns(row)];
    for (const net of nets.values()) market.book(net, -1);
    for (const net of this.nets.values()) market.book(net, 1);
    return { signals: new Set(last.length > 0 ? last : first), columns };
  }
}
