const [ROW_BITS, ROW_BYTES, HEADER_BYTES] = [1674, 210, 8];

const rowsOf = (rfuops) => rfuops.reduce((sum, { rows }) => sum + rows, 0);

/** The rows, the configuration cache, and the loader that fills the rows. */
export class ReconfigurableArray {
  lastCall = new Map();
  /** The configuration cache, oldest first. */
  cached = [];
  loads = 0;

  constructor({ rfu, reconfig, core }, memory) {
    this.owners = new Array(rfu.rows).fill(undefined);
    this.options = reconfig;
    this.hostMHz = core.clockMHz;
    this.memory = memory;
  }

  /** Where a call finds its configuration, and whom it evicts; undefined if it is resident. */
  place({ age, rfuop }) {
    this.lastCall.set(rfuop, age);
    if (this.owners.includes(rfuop)) return undefined;
    this.loads++;
    const { first, victims } = this.bestStretch(rfuop.rows);
    this.owners = this.owners.map((owner) => (victims.includes(owner) ? undefined : owner));
    this.owners.fill(rfuop, first, first + rfuop.rows);

    const wasCached = this.cached.includes(rfuop);
    this.cached = this.cached.filter((other) => other !== rfuop);
    for (const victim of victims) this.keep(victim);
    if (this.options.memory !== 'chimaera' || wasCached) return { victims };
    const { lineBytes } = this.memory.options.l2;
    const vector = this.memory.lookUpSecondLevel(rfuop.vectorAddress);
    const lines = [];
    const end = rfuop.address + HEADER_BYTES + rfuop.rows * ROW_BYTES;
    for (let address = rfuop.address - (rfuop.address % lineBytes); address < end; address += lineBytes)
      lines.push({ address, transfer: this.memory.lookUpSecondLevel(address) });
    return { victims, vector, lines };
  }

  bestStretch(rows) {
    const stretches = [];
    for (let first = 0; first + rows <= this.owners.length; first++) {
      const victims = [...new Set(this.owners.slice(first, first + rows))].filter(Boolean);
      victims.sort((a, b) => this.lastCall.get(a) - this.lastCall.get(b));
      stretches.push({ first, victims, newestCall: this.lastCall.get(victims.at(-1)) ?? -1 });
    }
    return stretches.sort((a, b) => a.newestCall - b.newestCall || rowsOf(a.victims) - rowsOf(b.victims))[0];
  }

  keep(rfuop) {
    if (rfuop.rows > this.options.cacheRows) return;
    this.cached.push(rfuop);
    while (rowsOf(this.cached) > this.options.cacheRows) this.cached.shift();
  }

  /** A load, which is resumed once a cycle until it returns. `now` reads the clock. */
  *load({ age, rfuop, placement: { vector, lines = [] } }, now) {
    const { memory, fixedCycles, portBits, portMHz } = this.options;
    if (memory === 'ideal') return;
    if (memory === 'fixed') {
      for (let cycle = 0; cycle < fixedCycles; cycle++) yield;
      return;
    }
    if (vector) {
      this.memory.request(vector, age, now());
      while (!vector.arrived) yield;
      for (const { transfer } of lines) this.memory.request(transfer, age, now());
    }
    const [host, port] = [this.hostMHz, portMHz ?? this.hostMHz];
    let edge = 0;
    for (let row = 1; row <= rfuop.rows; row++) {
      const end = rfuop.address + HEADER_BYTES + row * ROW_BYTES;
      while (lines.some(({ address, transfer }) => address < end && !transfer.arrived)) yield;
      if (!vector && row > 1) yield;
      edge = Math.max(edge, Math.ceil((now() * port) / host)) + Math.ceil(ROW_BITS / (portBits ?? ROW_BITS));
    }
    while (now() * port < edge * host) yield;
  }
}
