import { Kind } from '../isa/table.js';
import { and, type Code, increase, load, ne, shr, type Value, when } from '../kernel/wasm/code.js';
import type { Cache } from '../memories/cache.js';
import type { Hierarchy } from '../memories/hierarchy.js';
import type { Cell, State } from './state.js';
import type { Step } from './step.js';

const MAX_LINES = 4096;
/** No address shifts to this. */
const NO_LINE = -1;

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

  lacks({ procedure }: Step, address: Code): Code {
    const { base, mask, lineShift } = this;
    return procedure.with(address, (own) =>
      ne(load(base, and(shr(own, lineShift - 2), 4 * mask)), shr(own, lineShift)),
    );
  }

  /** After every access that went to the cache. */
  note(address: number, isListed: boolean): void {
    const line = address >>> this.lineShift;
    this.state.words[(this.base >> 2) + (line & this.mask)] = isListed ? line : NO_LINE;
  }
}

/** The core's way to the first-level caches. It asks the hierarchy only where the answer may be more than a plain hit. */
export class FirstLevel {
  private readonly fetchable: NewestLines;
  /** Those whose data has arrived, and those that are dirty already. */
  private readonly readable: NewestLines;
  private readonly writable: NewestLines;
  private readonly plainHits: Cell;

  /** `onDelay` is told of each local cycle until which an access waits. */
  constructor(
    private readonly state: State,
    private readonly hierarchy: Hierarchy,
    private readonly onDelay: (cycle: number) => void,
  ) {
    const { l1i, l1d } = hierarchy;
    this.plainHits = state.tally((count) => (l1d.accesses += count));
    [this.fetchable, this.readable, this.writable] = [l1i, l1d, l1d].map((cache) => new NewestLines(state, cache));
  }

  /** `then` gets the cycles that the fetch takes beyond a hit, unless it is a plain one. */
  fetch(step: Step, time: Value, then: (delay: Code) => Code): Code {
    const { procedure, origin } = step;
    return when(this.fetchable.lacks(step, origin), procedure.with(procedure.ask(this.askFetch, origin, time), then));
  }

  /** The same for a load, a store or an atomic, with the times that `Hierarchy` takes. */
  access(step: Step, time: Value, now: Value, then: (delay: Code) => Code): Code {
    const { procedure, kind, data: address } = step;
    const asked = procedure.with(procedure.ask(this.askData, kind, address, time, now), then);
    if (kind === Kind.Atomic) return asked;
    return when(
      (kind === Kind.Store ? this.writable : this.readable).lacks(step, address),
      asked,
      increase(this.plainHits),
    );
  }

  private readonly askFetch = (address: number, time: number): number => {
    const delay = this.hierarchy.fetch(address, this.state.epoch + time);
    this.fetchable.note(address, true);
    this.onDelay(time + delay);
    return delay;
  };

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
