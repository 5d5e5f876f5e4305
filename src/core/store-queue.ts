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
import type { Question, Step, Subject } from './step.js';

const FILTER_WORDS = 512;

/** The stores in flight, as younger loads see them. */
export class StoreQueue {
  /** When the addresses of all stores so far are known. */
  readonly addressesKnown: Cell;
  /** Until when the latest load can take all its bytes from a store. */
  private readonly forwardsUntil: Cell;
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
    [this.addressesKnown, this.forwardsUntil] = [state.timeCell(), state.timeCell()];
    this.newest = state.cell();
    [this.addresses, this.sizes] = [state.reserve(length), state.reserve(length)];
    [this.offers, this.commits] = [state.times(length), state.times(length)];
    this.filter = state.times(FILTER_WORDS);
  }

  add(step: Step, baseReady: Code, offer: Code, commit: Code): Code {
    return [
      this.addressesKnown.set(step.procedure.max(this.addressesKnown, baseReady)),
      step.ask(this.adding, [offer, commit]),
    ];
  }

  /** Moves `cycle` on to the first in which older stores let a load issue. */
  hold(step: Step, cycle: Variable): Code {
    return [
      cycle.set(step.procedure.max(cycle, this.addressesKnown)),
      step.ask(this.holding, [cycle], (cycles) => increase(cycle, cycles)),
    ];
  }

  /** Goes on with `then` unless that load, issued in `cycle`, can take all its bytes from a store. */
  unlessForwarded(step: Step, cycle: Code, then: Code): Code {
    return step.ask(this.isTooLate, [cycle], (answer) => when(answer, then));
  }

  private readonly adding: Question<'bytes'> = {
    fields: ['bytes'],
    choices: 1,
    put: (access, [offer, commit], reply) => {
      const { procedure, data: address, bytes } = access;
      return procedure.with(and(add(this.newest, 4), this.mask), (at) => [
        this.newest.set(at),
        store(this.addresses, at, address),
        store(this.sizes, at, bytes),
        store(this.offers, at, offer),
        store(this.commits, at, commit),
        this.eachWord(access, (hash) => store(this.filter, hash, commit)),
        reply(0),
      ]);
    },
  };

  private readonly holding: Question<'bytes'> = {
    fields: ['bytes'],
    rank: 1,
    put: (access, [earliest], reply) => {
      const { procedure } = access;
      const [cycle, overlaps, done] = [procedure.local(), Symbol(), Symbol()] as const;
      return block(
        done,
        cycle.set(earliest),
        this.forwardsUntil.set(LONG_AGO),
        block(
          overlaps,
          this.eachWord(access, (hash) => jumpIf(gt(load(this.filter, hash), cycle), overlaps)),
          reply(0),
          jump(done),
        ),
        this.search(access, cycle),
        reply(sub(cycle, earliest)),
      );
    },
  };

  private readonly isTooLate: Question<never> = {
    fields: [],
    choices: 2,
    put: (_access, [cycle], reply) => reply(ge(cycle, this.forwardsUntil)),
  };

  /** A misaligned double lies in three words. */
  private eachWord({ procedure, data, bytes }: Subject<'bytes'>, use: (hash: Code) => Code): Code {
    const hashOf = (byte: Code): Code => and(byte, 4 * (FILTER_WORDS - 1));
    return procedure.with(data, (address) => [
      use(hashOf(address)),
      when(gt(add(and(address, 3), bytes), 4), [
        use(hashOf(add(address, 4))),
        use(hashOf(sub(add(address, bytes), 1))),
      ]),
    ]);
  }

  private search({ procedure, data: address, bytes }: Subject<'bytes'>, cycle: Variable): Code {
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
          when(and(eq(overlaps, 0), covers), this.forwardsUntil.set(commit)),
          increase(overlaps),
          cycle.set(procedure.max(cycle, load(this.offers, at))),
        ]),
        increase(age, 4),
        jump(older),
      ),
    );
  }
}
