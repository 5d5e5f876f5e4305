/**
 * The machine of docs/machine.md as a plain pipeline: every stage looks at its queue in every cycle. It shares no
 * timing code with the core, and is written to be read, not to be fast.
 */
import { Kind } from '#src/isa/table.js';
import { ReconfigurableArray } from './array.js';
import { instructionsOf } from './instructions.js';
import { Memory } from './memory.js';
import { Predictor } from './predictor.js';

const accessesMemory = ({ reads, writes }) => reads || writes;
const UNITS = new Map([
  [Kind.Multiply, 'multiplier'],
  [Kind.Divide, 'multiplier'],
  [Kind.FloatAdd, 'floatAdder'],
  [Kind.FloatMultiply, 'floatMultiplier'],
  [Kind.FloatFused, 'floatMultiplier'],
  [Kind.FloatDivide, 'floatMultiplier'],
  [Kind.FloatRoot, 'floatMultiplier'],
]);
const holdsItsUnit = ({ kind }) => kind === Kind.Divide || kind === Kind.FloatDivide || kind === Kind.FloatRoot;
const overlap = (a, b) => a.address < b.address + b.bytes && b.address < a.address + a.bytes;
const covers = (a, b) => a.address <= b.address && b.address + b.bytes <= a.address + a.bytes;

export class Pipeline {
  now = 0;
  mispredictions = 0;
  /** For each committed instruction, the cycles of its issue and its commit. */
  history = [];

  fetchQueue = [];
  window = [];
  loadStoreQueue = [];
  rfuScheduler = [];
  /** The youngest dispatched writer of each register. */
  writers = new Map();
  /** The instruction whose line fetch has asked for. */
  fetching = undefined;
  fetchResumesAt = 0;
  configurationLoad = undefined;

  /** Each of `rfuops` has its sources, latency, rows, vectorAddress and address. */
  constructor(config, trace, rfuops) {
    this.core = config.core;
    this.rfu = config.rfu;
    this.memory = new Memory(config.memory);
    this.predictor = new Predictor(config.core.predictor);
    this.array = new ReconfigurableArray(config, this.memory);
    this.unitsFreeAt = {
      multiplier: new Array(config.core.multipliers).fill(0),
      floatMultiplier: new Array(config.core.floatMultipliers).fill(0),
    };
    this.program = instructionsOf(trace, rfuops);
    this.uncommitted = trace.count;
  }

  /** The stages run back to front, so that an entry can be taken in the cycle in which it is given up. */
  run() {
    for (; this.uncommitted > 0; this.now++) {
      this.memory.finishTransfers(this.now);
      this.memory.arbitrate(this.now);
      this.commit();
      this.writeBack();
      this.issue();
      this.dispatch();
      this.fetch();
      this.memory.arbitrate(this.now);
    }
    return this;
  }

  width(stage) {
    return this.core[`${stage}Width`] ?? this.core.width;
  }

  commit() {
    for (
      let free = this.width('commit');
      free > 0 && this.window.length > 0 && this.mayCommit(this.window[0]);
      free--
    ) {
      const instruction = this.window.shift();
      if (accessesMemory(instruction)) this.loadStoreQueue.shift();
      if (instruction.rfuop) this.rfuScheduler.shift();
      this.history.push(`${instruction.issuedAt} ${this.now}`);
      this.uncommitted--;
    }
  }

  mayCommit({ written, kind, lookup }) {
    return written && (kind !== Kind.Store || lookup.hit || lookup.fill.startedAt < this.now);
  }

  writeBack() {
    let [buses, rfuBuses] = [this.width('writeback'), this.rfu.writebackWidth];
    for (const instruction of this.window) {
      if (instruction.written || !instruction.finished?.()) continue;
      if (instruction.rd !== 0) {
        if (buses === 0 || (instruction.rfuop && rfuBuses === 0)) continue;
        buses--;
        if (instruction.rfuop) rfuBuses--;
      }
      instruction.written = true;
      if (instruction.mispredicted) this.fetchResumesAt = this.now + this.core.redirectCycles;
    }
  }

  issue() {
    let slots = this.width('issue');
    const free = {
      alu: this.core.alus,
      port: this.core.memoryPorts,
      rfu: this.rfu.issueWidth,
      floatAdder: this.core.floatAdders,
      multiplier: this.unitsFreeAt.multiplier.filter((cycle) => cycle <= this.now).length,
      floatMultiplier: this.unitsFreeAt.floatMultiplier.filter((cycle) => cycle <= this.now).length,
    };
    for (const instruction of this.window) {
      if (instruction.finished || !this.isReady(instruction)) continue;
      const unit = this.unitOf(instruction);
      if (free[unit] === 0) continue;
      free[unit]--;
      instruction.issuedAt = this.now;
      instruction.finished = this.execute(instruction);
      if (--slots === 0) return;
    }
  }

  unitOf(instruction) {
    if (instruction.rfuop) return 'rfu';
    if (accessesMemory(instruction)) return 'port';
    return UNITS.get(instruction.kind) ?? 'alu';
  }

  isReady(instruction) {
    const { age, kind, reads, rfuop, producers } = instruction;
    if (producers.some((producer) => producer && !producer.written)) return false;
    if (rfuop) return this.rfuScheduler.every((o) => o.age >= age || o.rfuop !== rfuop || o.finished?.());
    if (holdsItsUnit(instruction))
      return this.window.every((o) => o.age >= age || UNITS.get(o.kind) !== UNITS.get(kind) || o.finished);
    if (!reads) return true;
    return this.storesBefore(instruction).every((store) => {
      const addressKnown = store.producers[0]?.written ?? true;
      const hasData = store.reads ? store.written : store.issuedAt < this.now;
      return addressKnown && (hasData || !overlap(store, instruction));
    });
  }

  storesBefore({ age }) {
    return this.loadStoreQueue.filter((other) => other.writes && other.age < age);
  }

  /** Starts an instruction, and returns the test of whether it has its result. */
  execute(instruction) {
    const { kind, rfuop } = instruction;
    if (accessesMemory(instruction)) return this.access(instruction);
    if (rfuop) return this.after(rfuop.latency);
    const latency = this.latencyOf(kind);
    const freeAt = this.unitsFreeAt[this.unitOf(instruction)];
    if (freeAt)
      freeAt[freeAt.findIndex((cycle) => cycle <= this.now)] = this.now + (holdsItsUnit(instruction) ? latency : 1);
    return this.after(latency);
  }

  latencyOf(kind) {
    const { core } = this;
    if (kind === Kind.Multiply) return core.multiplyCycles;
    if (kind === Kind.Divide) return core.divideCycles;
    if (kind === Kind.FloatAdd) return core.floatAddCycles;
    if (kind === Kind.FloatMultiply) return core.floatMultiplyCycles;
    if (kind === Kind.FloatFused) return core.floatFusedCycles ?? core.floatMultiplyCycles + core.floatAddCycles;
    if (kind === Kind.FloatDivide) return core.floatDivideCycles;
    if (kind === Kind.FloatRoot) return core.floatRootCycles;
    return core.aluCycles;
  }

  after(cycles) {
    const end = this.now + cycles;
    return () => this.now >= end;
  }

  access(instruction) {
    const { fill } = instruction.lookup;
    const hitEnds = this.now + 1 + this.memory.options.l1d.hitCycles;
    this.memory.request(fill, instruction.age, hitEnds);
    if (!instruction.reads) return this.after(1);
    const store = this.storesBefore(instruction).findLast((older) => overlap(older, instruction));
    if (store && covers(store, instruction)) return () => this.now >= hitEnds;
    return () => this.now >= hitEnds && fill.arrived;
  }

  dispatch() {
    for (let free = this.width('dispatch'); free > 0 && this.fetchQueue.length > 0; free--) {
      const instruction = this.fetchQueue[0];
      if (instruction.decodedAt > this.now || !this.hasRoomFor(instruction) || !this.configure(instruction)) return;
      this.window.push(this.fetchQueue.shift());
      if (accessesMemory(instruction)) this.loadStoreQueue.push(instruction);
      if (instruction.rfuop) this.rfuScheduler.push(instruction);
      instruction.producers = instruction.sources.map((register) => this.writers.get(register));
      if (instruction.rd !== 0) this.writers.set(instruction.rd, instruction);
    }
  }

  hasRoomFor(instruction) {
    if (instruction.kind === Kind.System || instruction.kind === Kind.Atomic) return this.window.length === 0;
    if (accessesMemory(instruction) && this.loadStoreQueue.length === this.core.loadStoreQueue) return false;
    if (instruction.rfuop && this.rfuScheduler.length === this.rfu.schedulerEntries) return false;
    return this.window.length < this.core.window;
  }

  /** Moves the instruction's configuration load on by a cycle; true once it needs none. */
  configure(instruction) {
    if (!instruction.placement) return true;
    const { victims } = instruction.placement;
    if (this.rfuScheduler.some((older) => victims.includes(older.rfuop) && !older.finished?.())) return false;
    this.configurationLoad ??= this.array.load(instruction, () => this.now);
    if (!this.configurationLoad.next().done) return false;
    this.configurationLoad = undefined;
    return true;
  }

  fetch() {
    const { hitCycles } = this.memory.options.l1i;
    const capacity = this.core.fetchQueue ?? this.width('fetch') * hitCycles;
    for (let free = this.width('fetch'); free > 0 && this.fetchQueue.length < capacity; free--) {
      if (this.now < this.fetchResumesAt) return;
      if (!this.fetching) {
        this.fetching = this.program.next().value;
        if (!this.fetching) return;
        this.fetchResumesAt = this.now + this.memory.lookUpInstruction(this.fetching.fetchedAt);
        if (this.now < this.fetchResumesAt) return;
      }
      const instruction = this.fetching;
      this.fetching = undefined;
      this.consultTables(instruction);
      instruction.decodedAt = this.now + hitCycles;
      this.fetchQueue.push(instruction);
      if (instruction.mispredicted) this.fetchResumesAt = Infinity;
      if (instruction.taken) return;
    }
  }

  /** Predictors, tags and rows change in program order, and fetch is the first stage that sees that order. */
  consultTables(instruction) {
    if (accessesMemory(instruction)) instruction.lookup = this.memory.lookUpData(instruction);
    if (instruction.rfuop) instruction.placement = this.array.place(instruction);
    if (instruction.kind >= Kind.Branch)
      instruction.mispredicted = this.predictor.predict(instruction) !== instruction.next;
    if (instruction.mispredicted) this.mispredictions++;
  }
}
