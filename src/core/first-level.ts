import { Kind } from '../isa/table.js';
import { and, type Code, eq, increase, load, ne, shr, store, type Value, when } from '../kernel/wasm/code.js';
import type { Procedure } from '../kernel/wasm/procedure.js';
import type { Cache } from '../memories/cache.js';
import type { Hierarchy } from '../memories/hierarchy.js';
import type { Common } from './common.js';
import type { Cell, State } from './state.js';
import type { Question, Step } from './step.js';

const MAX_LINES = 4096;
/** No address shifts to this. */
const NO_LINE = -1;

/** The past of a set of the instruction cache. A line that has had its set to itself is taken to stay there. */
const enum Past {
  Empty,
  OneLine,
  Vouched,
  Contested,
}

/** For some sets of a cache, the most recently used line: an access to it would hit and change nothing. */
class NewestLines {
  private readonly base: number;
  private readonly mask: number;
  private readonly lineShift: number;

  constructor(
    private readonly state: State,
    { setMask, lineShift }: Cache,
  ) {
    this.mask = Math.min(setMask, MAX_LINES - 1);
    this.lineShift = lineShift;
    this.base = state.reserve(this.mask + 1, NO_LINE);
  }

  /** Of its set, in bytes. */
  offsetOf(address: Code): Code {
    return and(shr(address, this.lineShift - 2), 4 * this.mask);
  }

  lacks(procedure: Procedure, address: Code): Code {
    return procedure.with(address, (own) => ne(load(this.base, this.offsetOf(own)), shr(own, this.lineShift)));
  }

  setOf(address: number): number {
    return (address >>> this.lineShift) & this.mask;
  }

  /** After every access that went to the cache. */
  note(address: number, isListed: boolean): void {
    this.state.words[(this.base >> 2) + this.setOf(address)] = isListed ? address >>> this.lineShift : NO_LINE;
  }
}

/** The core's way to the first-level caches. It asks the hierarchy only where the answer may be more than a plain hit. */
export class FirstLevel {
  private readonly state: State;
  private readonly hierarchy: Hierarchy;
  private readonly fetchable: NewestLines;
  /** Those whose data has arrived, and those that are dirty already. */
  private readonly readable: NewestLines;
  private readonly writable: NewestLines;
  private readonly plainHits: Cell;
  private readonly pasts: number;

  /** `onDelay` is told of each local cycle until which an access waits. */
  constructor(
    private readonly common: Common,
    private readonly onDelay: (cycle: number) => void,
  ) {
    const state = (this.state = common.state);
    const { l1i, l1d } = (this.hierarchy = common.parts.hierarchy);
    this.pasts = state.reserve(MAX_LINES);
    this.plainHits = state.tally((count) => (l1d.accesses += count));
    [this.fetchable, this.readable, this.writable] = [l1i, l1d, l1d].map((cache) => new NewestLines(state, cache));
  }

  /** `then` gets the cycles that the fetch takes beyond a hit, if there are any. */
  fetch(step: Step, time: Code, then: (delay: Value) => Code): Code {
    return step.ask(this.fetching, [time], (delay) => when(delay, then(delay)));
  }

  /** The same for a load, a store or an atomic, with the times that `Hierarchy` takes. */
  access(step: Step, time: Code, now: Code, then: (delay: Value) => Code): Code {
    const { kind } = step;
    const question = kind === Kind.Load ? this.loading : kind === Kind.Store ? this.storing : this.exchanging;
    return step.ask(question, [time, now], (delay) => when(delay, then(delay)));
  }

  private readonly fetching: Question<'origin'> = {
    fields: ['origin'],
    topic: ({ origin }) => shr(origin, this.hierarchy.l1i.lineShift),
    vouches: ({ procedure, origin }) =>
      procedure.with(this.fetchable.offsetOf(origin), (set) => [
        when(eq(load(this.pasts, set), Past.OneLine), store(this.pasts, set, Past.Vouched)),
        ne(load(this.pasts, set), Past.Contested),
      ]),
    rank: 3,
    put: ({ procedure, origin }, [time], reply) =>
      when(
        this.fetchable.lacks(procedure, origin),
        procedure.with(procedure.ask(this.askFetch, origin, time), reply),
        reply(0),
      ),
  };

  private readonly loading = this.accessing(Kind.Load);
  private readonly storing = this.accessing(Kind.Store);
  private readonly exchanging = this.accessing(Kind.Atomic);

  private accessing(kind: Kind): Question<never> {
    return {
      fields: [],
      ...(kind === Kind.Load && { rank: 2 }),
      put: ({ procedure, data: address }, [time, now], reply) => {
        const asked = procedure.with(procedure.ask(this.askData, kind, address, time, now), reply);
        if (kind === Kind.Atomic) return asked;
        const newest = kind === Kind.Store ? this.writable : this.readable;
        return when(newest.lacks(procedure, address), asked, [increase(this.plainHits), reply(0)]);
      },
    };
  }

  private readonly askFetch = (address: number, time: number): number => {
    const delay = this.hierarchy.fetch(address, this.state.epoch + time);
    this.notePast(this.fetchable.setOf(address));
    this.fetchable.note(address, true);
    this.onDelay(time + delay);
    return delay;
  };

  /** A program that evicts one of its hot lines will evict more, and each would empty the memo. */
  private notePast(set: number): void {
    const { words } = this.state;
    const first = this.pasts >> 2;
    if (words[first + set] === Past.Vouched) {
      this.common.hasReneged = true;
      words.fill(Past.Contested, first, first + MAX_LINES);
    } else words[first + set] = words[first + set] === Past.Empty ? Past.OneLine : Past.Contested;
  }

  private readonly askData = (kind: Kind, address: number, time: number, now: number): number => {
    const { hierarchy } = this;
    const { l1d } = hierarchy;
    const { epoch } = this.state;
    const delay =
      kind === Kind.Store
        ? hierarchy.store(address, epoch + time, epoch + now)
        : hierarchy.load(address, epoch + time, epoch + now, kind === Kind.Atomic);
    const frame = l1d.find(address);
    this.readable.note(address, l1d.arrival[frame] <= epoch + now);
    this.writable.note(address, l1d.dirty[frame] === 1);
    this.onDelay(time + delay);
    return delay;
  };
}
