/** Tags only. Each set lists its lines, least recently used first. */
class Tags {
  sets = new Map();
  misses = 0;

  constructor({ sizeKiB, ways, lineBytes }) {
    Object.assign(this, { ways, lineBytes, setCount: (sizeKiB * 1024) / ways / lineBytes });
  }

  touch(address) {
    const number = Math.floor(address / this.lineBytes);
    if (!this.sets.has(number % this.setCount)) this.sets.set(number % this.setCount, []);
    const set = this.sets.get(number % this.setCount);
    const way = set.findIndex((line) => line.number === number);
    const line = way >= 0 ? set.splice(way, 1)[0] : { number, dirty: false, fill: undefined };
    set.push(line);
    return { hit: way >= 0, line, victim: set.length > this.ways ? set.shift() : undefined };
  }

  access(address) {
    const result = this.touch(address);
    if (!result.hit) this.misses++;
    return result;
  }
}

/** A line on its way from L2 or from memory. `behind` is the transfer that brings its line into L2, if another does. */
class Transfer {
  requestedAt = undefined;
  startedAt = undefined;
  arrived = false;
  /** Set on a stand-in, which needs the bus to be free but does not take it. */
  standsFor = undefined;

  constructor(age, cycles, behind) {
    Object.assign(this, { age, cycles, behind });
  }

  isDone(now) {
    const { startedAt, cycles, behind, standsFor } = this;
    if (standsFor?.arrived) return true;
    return now >= startedAt + cycles && (!behind || behind.arrived || now >= startedAt + behind.cycles);
  }
}

/** The three caches, whose tags change in program order, and the bus, which moves a cycle at a time. */
export class Memory {
  requests = [];

  constructor(options) {
    this.options = options;
    [this.l1i, this.l1d, this.l2] = [options.l1i, options.l1d, options.l2].map((shape) => new Tags(shape));
  }

  /** The cycles for which fetch blocks. */
  lookUpInstruction(pc) {
    if (this.l1i.access(pc).hit) return 0;
    return this.options.l2.hitCycles + (this.l2.access(pc).hit ? 0 : this.options.dramCycles);
  }

  /** Whether the access hits, and the transfer that brings or brought its line. */
  lookUpData({ age, address, writes }) {
    const { hit, line, victim } = this.l1d.access(address);
    line.dirty ||= writes;
    if (!hit) line.fill = this.lookUpSecondLevel(age, address);
    if (victim?.dirty) this.l2.touch(victim.number * this.l1d.lineBytes);
    return { hit, fill: line.fill };
  }

  lookUpSecondLevel(age, address) {
    const { l2, dramCycles } = this.options;
    const { hit, line } = this.l2.access(address);
    if (hit) return new Transfer(age, l2.hitCycles, line.fill);
    return (line.fill = new Transfer(age, l2.hitCycles + dramCycles, undefined));
  }

  request(transfer, cycle) {
    transfer.requestedAt = cycle;
    this.requests.push(transfer);
    this.requests.sort((a, b) => a.age - b.age);
  }

  /** What a load that hits a line on its way waits for: that line, or the transfer that it would have made itself. */
  awaitLine(age, fill, cycle) {
    if (fill.arrived) return fill;
    const standIn = Object.assign(new Transfer(age, fill.cycles, fill.behind), { standsFor: fill });
    this.request(standIn, cycle);
    return standIn;
  }

  finishTransfers(now) {
    for (const transfer of this.requests) transfer.arrived = transfer.isDone(now);
    this.requests = this.requests.filter(({ arrived }) => !arrived);
  }

  /** The oldest requests have the bus. One that an older request displaces must begin again. */
  arbitrate(now) {
    let free = this.options.outstandingMisses;
    for (const transfer of this.requests) {
      if (transfer.requestedAt > now) continue;
      transfer.startedAt = free > 0 ? (transfer.startedAt ?? now) : undefined;
      if (!transfer.standsFor) free--;
    }
  }
}
