import { later, shiftAll, shifted, Time, timeRing } from './local-time.js';

const enum Filter {
  Mask = 511,
}

/** The stores in flight, as younger loads see them. */
export class StoreQueue {
  /** When the addresses of all stores so far are known. */
  private addressesKnown: number = Time.LongAgo;
  /** After `readyFor`: until this cycle, the load can take all its bytes from a store. */
  forwardsUntil: number = Time.LongAgo;

  declare private readonly addresses: Int32Array;
  declare private readonly sizes: Int32Array;
  /** The first cycle in which a load can have the data. */
  declare private readonly offers: Int32Array;
  declare private readonly commits: Int32Array;
  /** The last commit of a store to any word with this hash. It spares most loads the search. */
  private readonly filter = new Int32Array(Filter.Mask + 1).fill(Time.LongAgo);
  private newest = 0;

  constructor(private readonly entries: number) {
    this.offers = timeRing(entries);
    this.commits = timeRing(entries);
    this.addresses = new Int32Array(this.commits.length);
    this.sizes = new Int32Array(this.commits.length);
  }

  add(address: number, bytes: number, baseReady: number, offer: number, commit: number): void {
    const at = (this.newest = (this.newest + 1) & (this.commits.length - 1));
    this.addressesKnown = later(this.addressesKnown, baseReady);
    this.addresses[at] = address;
    this.sizes[at] = bytes;
    this.offers[at] = offer;
    this.commits[at] = commit;
    this.filter[(address >> 2) & Filter.Mask] = commit;
    this.filter[((address + bytes - 1) >> 2) & Filter.Mask] = commit;
    // A misaligned double lies in three words.
    if (bytes > 4) this.filter[((address + 4) >> 2) & Filter.Mask] = commit;
  }

  /** The first cycle from `cycle` on in which older stores let a load issue. */
  readyFor(address: number, bytes: number, cycle: number): number {
    const { filter } = this;
    const ready = later(cycle, this.addressesKnown);
    let drained = later(filter[(address >> 2) & Filter.Mask], filter[((address + bytes - 1) >> 2) & Filter.Mask]);
    if (bytes > 4) drained = later(drained, filter[((address + 4) >> 2) & Filter.Mask]);
    this.forwardsUntil = Time.LongAgo;
    return drained > ready ? this.search(address, bytes, ready) : ready;
  }

  shift(cycles: number): void {
    this.addressesKnown = shifted(this.addressesKnown, cycles);
    for (const times of [this.offers, this.commits, this.filter]) shiftAll(times, cycles);
  }

  private search(address: number, bytes: number, cycle: number): number {
    const { commits } = this;
    let ready = cycle;
    let youngest = true;
    for (let age = 0; age < this.entries; age++) {
      const at = (this.newest - age) & (commits.length - 1);
      if (commits[at] <= cycle) break;
      const offset = (address - this.addresses[at]) | 0;
      if (offset <= -bytes || offset >= this.sizes[at]) continue;
      if (youngest && offset >= 0 && offset + bytes <= this.sizes[at]) this.forwardsUntil = commits[at];
      youngest = false;
      ready = later(ready, this.offers[at]);
    }
    return ready;
  }
}
