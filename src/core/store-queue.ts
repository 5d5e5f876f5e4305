import {
  add,
  and,
  block,
  type Code,
  eq,
  ge,
  gt,
  increase,
  jump,
  jumpIf,
  le,
  load,
  loop,
  lt,
  or,
  store,
  sub,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import { type Cell, LONG_AGO, type State } from './state.js';
import type { Step } from './step.js';

const FILTER_WORDS = 512;

/** The stores in flight, as younger loads see them. */
export class StoreQueue {
  /** When the addresses of all stores so far are known. */
  private readonly addressesKnown: Cell;
  /** The place of the youngest in these four rings. */
  private readonly newest: Cell;
  private readonly addresses: number;
  private readonly sizes: number;
  /** The first cycle in which a load can have the data. */
  private readonly offers: number;
  private readonly commits: number;
  private readonly mask: number;
  /** The last commit of a store to any word with this hash. It spares most loads the search. */
  private readonly filter: number;

  constructor(
    state: State,
    private readonly entries: number,
  ) {
    const length = 2 ** Math.ceil(Math.log2(entries));
    this.mask = 4 * (length - 1);
    this.addressesKnown = state.timeCell();
    this.newest = state.cell();
    [this.addresses, this.sizes] = [state.reserve(length), state.reserve(length)];
    [this.offers, this.commits] = [state.times(length), state.times(length)];
    this.filter = state.times(FILTER_WORDS);
  }

  add(step: Step, baseReady: Code, offer: Code, commit: Code): Code {
    const { procedure, data: address, bytes } = step;
    return procedure.with(and(add(this.newest, 4), this.mask), (at) => [
      this.newest.set(at),
      this.addressesKnown.set(procedure.max(this.addressesKnown, baseReady)),
      store(this.addresses, at, address),
      store(this.sizes, at, bytes),
      store(this.offers, at, offer),
      store(this.commits, at, commit),
      this.eachWord(step, (hash) => store(this.filter, hash, commit)),
    ]);
  }

  /**
   * Moves `cycle` on to the first in which older stores let a load issue. Until `forwardsUntil`, the load can take all
   * its bytes from a store.
   */
  hold(step: Step, cycle: Variable, forwardsUntil: Variable): Code {
    const { procedure } = step;
    const drained = procedure.local();
    return [
      cycle.set(procedure.max(cycle, this.addressesKnown)),
      forwardsUntil.set(LONG_AGO),
      drained.set(LONG_AGO),
      this.eachWord(step, (hash) => drained.set(procedure.max(drained, load(this.filter, hash)))),
      when(gt(drained, cycle), this.search(step, cycle, forwardsUntil)),
    ];
  }

  /** A misaligned double lies in three words. */
  private eachWord({ data: address, bytes }: Step, use: (hash: Code) => Code): Code {
    const hashOf = (byte: Code): Code => and(byte, 4 * (FILTER_WORDS - 1));
    return [
      use(hashOf(address)),
      when(gt(add(and(address, 3), bytes), 4), [
        use(hashOf(add(address, 4))),
        use(hashOf(sub(add(address, bytes), 1))),
      ]),
    ];
  }

  private search({ procedure, data: address, bytes }: Step, cycle: Variable, forwardsUntil: Variable): Code {
    const [earliest, age, at, offset, overlaps] = Array.from({ length: 5 }, () => procedure.local());
    const [older, done] = [Symbol(), Symbol()];
    const [size, commit] = [load(this.sizes, at), load(this.commits, at)];
    const covers = and(ge(offset, 0), le(add(offset, bytes), size));
    return block(
      done,
      earliest.set(cycle),
      age.set(0),
      overlaps.set(0),
      loop(
        older,
        at.set(and(sub(this.newest, age), this.mask)),
        jumpIf(or(eq(age, 4 * this.entries), le(commit, earliest)), done),
        offset.set(sub(address, load(this.addresses, at))),
        when(and(gt(offset, sub(0, bytes)), lt(offset, size)), [
          when(and(eq(overlaps, 0), covers), forwardsUntil.set(commit)),
          increase(overlaps),
          cycle.set(procedure.max(cycle, load(this.offers, at))),
        ]),
        increase(age, 4),
        jump(older),
      ),
    );
  }
}
