/** The model behind `auto`: what follows each context of calls, and how soon. */

/** The modules that an entry remembers, and how many of the likeliest it may take up at one call. */
const WAYS = 6;
const NEWCOMERS = 5;
const ENTRIES = 1 << 14;
/** An entry is the mean of its first visits, and then follows about this many of the latest. */
const MEMORY = 32;
/** The visits at which an entry counts for as much as all the shorter contexts together. */
const DOUBT = 1;
/** A module's `soon` falls by this for each other module that comes first. */
const DISCOUNT = 0.7;
/** Shorter contexts are neither read nor trained once this little weight is left for them. */
const ENOUGH = 0.15;
const NONE = -1;

/**
 * It is told of each call with a hash for each of several contexts, the longest first, and blends their entries. `soon`
 * is learned by temporal differences, so it looks many calls ahead at the cost of one. The loops are plain because they
 * run at every call.
 */
export class Forecaster {
  /** The first `count` are the modules that may come, the soonest first. */
  readonly modules: Int32Array;
  count = 0;
  /** By module: the chance that it is called next; and that it is called at all, discounted by how late. */
  readonly next: Float64Array;
  readonly soon: Float64Array;
  /** The host's cycles to expect between this call's end and the next call. */
  gap = 0;

  private readonly tags = new Int32Array(ENTRIES);
  private readonly visits = new Uint8Array(ENTRIES);
  private readonly gaps = new Float64Array(ENTRIES);
  private readonly wayModules = new Int16Array(ENTRIES * WAYS);
  private readonly wayNext = new Float64Array(ENTRIES * WAYS);
  private readonly waySoon = new Float64Array(ENTRIES * WAYS);
  /** The entries of this call and of the one before. */
  private entries: Int32Array;
  private earlier: Int32Array;
  private used = 0;
  /** By module, the latest `stamp` at which the entry in hand had it. */
  private readonly seen: Float64Array;
  private stamp = 0;
  private previous = NONE;

  constructor(modules: number, contexts: number) {
    this.modules = new Int32Array(modules);
    [this.next, this.soon, this.seen] = [0, 0, 0].map(() => new Float64Array(modules));
    this.entries = new Int32Array(contexts);
    this.earlier = new Int32Array(contexts);
  }

  /** `gap` came before this call. */
  called(module: number, gap: number, hashes: Int32Array): void {
    const { earlier: entries, entries: earlier } = this;
    this.entries = entries;
    this.earlier = earlier;
    const { used } = this;
    this.blend(hashes);
    for (let i = 0; i < used; i++) this.train(earlier[i], module, gap);
    this.previous = module;
  }

  private entryOf(hash: number): number {
    const entry = (hash >>> 8) & (ENTRIES - 1);
    if (this.tags[entry] !== hash) this.visits[entry] = 0;
    this.tags[entry] = hash;
    return entry;
  }

  private blend(hashes: Int32Array): void {
    const { modules, next, soon, entries, visits, wayModules, wayNext, waySoon } = this;
    for (let i = 0; i < this.count; i++) next[modules[i]] = soon[modules[i]] = 0;
    let count = 0;
    let gap = 0;
    let rest = 1;
    for (this.used = 0; this.used < hashes.length && rest > ENOUGH; this.used++) {
      const entry = (entries[this.used] = this.entryOf(hashes[this.used]));
      if (visits[entry] === 0) continue;
      const weight = (rest * visits[entry]) / (visits[entry] + DOUBT);
      rest -= weight;
      gap += weight * this.gaps[entry];
      for (let way = entry * WAYS; way < (entry + 1) * WAYS && wayModules[way] !== NONE; way++) {
        const module = wayModules[way];
        if (waySoon[way] === 0) continue;
        if (soon[module] === 0) modules[count++] = module;
        next[module] += weight * wayNext[way];
        soon[module] += weight * waySoon[way];
      }
    }
    for (let i = 1; i < count; i++) {
      const module = modules[i];
      let place = i;
      for (; place > 0 && soon[modules[place - 1]] < soon[module]; place--) modules[place] = modules[place - 1];
      modules[place] = module;
    }
    this.count = count;
    this.gap = rest === 1 ? 0 : gap / (1 - rest);
  }

  private train(entry: number, called: number, gap: number): void {
    const { wayModules, wayNext, waySoon, soon, seen, modules } = this;
    const first = entry * WAYS;
    if (this.visits[entry] === 0) for (let way = first; way < first + WAYS; way++) wayModules[way] = NONE;
    if (this.visits[entry] < MEMORY) this.visits[entry]++;
    const step = 1 / this.visits[entry];
    const discount = called === this.previous ? 1 : DISCOUNT;
    const stamp = ++this.stamp;
    this.gaps[entry] += step * (gap - this.gaps[entry]);
    for (let way = first; way < first + WAYS && wayModules[way] !== NONE; way++) {
      const module = wayModules[way];
      seen[module] = stamp;
      wayNext[way] += step * (+(module === called) - wayNext[way]);
      waySoon[way] += step * ((module === called ? 1 : discount * soon[module]) - waySoon[way]);
    }
    if (seen[called] !== stamp) this.admit(first, called, step, step, Infinity);
    for (let i = 0; i < this.count && i < NEWCOMERS; i++) {
      const module = modules[i];
      const value = step * discount * soon[module];
      if (module !== called && seen[module] !== stamp) this.admit(first, module, 0, value, value);
    }
  }

  /** Takes a free way, or else the one with the least `soon`, if that is under `claim`. */
  private admit(first: number, module: number, next: number, soon: number, claim: number): void {
    const { wayModules, waySoon } = this;
    let weakest = first;
    for (let way = first; way < first + WAYS && wayModules[weakest] !== NONE; way++) {
      if (wayModules[way] === NONE || waySoon[way] < waySoon[weakest]) weakest = way;
    }
    if (wayModules[weakest] !== NONE && waySoon[weakest] >= claim) return;
    wayModules[weakest] = module;
    this.wayNext[weakest] = next;
    waySoon[weakest] = soon;
  }
}
