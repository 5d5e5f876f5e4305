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

/** A line's way over the bus, from `source`, a line of L2. */
class Transfer {
  startedAt = Infinity;
  endsAt = Infinity;
  arrived = false;

  constructor(source) {
    this.source = source;
  }
}

/** The three caches, whose tags change in program order, and the bus, which moves a cycle at a time. */
export class Memory {
  requests = [];
  underWay = [];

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
  lookUpData({ address, writes }) {
    const { hit, line, victim } = this.l1d.access(address);
    line.dirty ||= writes;
    if (!hit) line.fill = this.lookUpSecondLevel(address);
    if (victim?.dirty) this.l2.touch(victim.number * this.l1d.lineBytes);
    return { hit, fill: line.fill };
  }

  lookUpSecondLevel(address) {
    const { hit, line } = this.l2.access(address);
    if (!hit) line.inMemory = true;
    return new Transfer(line);
  }

  /** Whichever access asks for a line first starts its transfer, and the others share it. */
  request(transfer, age, cycle) {
    if (transfer.startedAt !== Infinity) return;
    this.requests.push({ transfer, age, cycle });
    this.requests.sort((a, b) => a.age - b.age);
  }

  finishTransfers(now) {
    for (const transfer of this.underWay) transfer.arrived = transfer.endsAt <= now;
    this.underWay = this.underWay.filter(({ arrived }) => !arrived);
  }

  /** A free place on the bus goes to the oldest request that is waiting now, which keeps it to the end. */
  arbitrate(now) {
    const { l2, dramCycles, outstandingMisses } = this.options;
    for (const { transfer, cycle } of this.requests) {
      if (cycle > now || transfer.startedAt <= now || this.underWay.length === outstandingMisses) continue;
      const { source } = transfer;
      if (source.inMemory) Object.assign(source, { inMemory: false, readyAt: now + l2.hitCycles + dramCycles });
      Object.assign(transfer, { startedAt: now, endsAt: Math.max(now + l2.hitCycles, source.readyAt ?? 0) });
      this.underWay.push(transfer);
    }
    this.requests = this.requests.filter(({ transfer }) => transfer.startedAt > now);
  }
}
