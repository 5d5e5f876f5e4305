import { Kind } from '#src/isa/table.js';

const isLink = (register) => register === 1 || register === 5;

export class Predictor {
  counters = new Map();
  history = 0;
  /** For each set, targets by pc, least recently taken first. */
  targetSets = new Map();

  constructor(options) {
    this.options = options;
    this.returns = new Array(options.returnStack).fill(undefined);
  }

  /** The address that fetch would go on at. The tables then learn the truth. */
  predict(transfer) {
    const { kind, rd, sources, fallThrough } = transfer;
    const { returns } = this;
    let guess;
    if (kind === Kind.IndirectJump && isLink(sources[0]) && sources[0] !== rd && returns.length > 0) {
      guess = returns.pop();
      returns.unshift(guess);
    } else {
      const target = this.target(transfer);
      guess = kind !== Kind.Branch || this.direction(transfer) ? (target ?? fallThrough) : fallThrough;
    }
    if (kind !== Kind.Branch && isLink(rd)) {
      returns.push(fallThrough);
      returns.shift();
    }
    return guess;
  }

  direction({ pc, taken }) {
    const { kind, entries, historyBits } = this.options;
    if (kind === 'perfect') return taken;
    if (kind === 'not-taken') return false;
    const index = ((pc / 2) ^ (kind === 'gshare' ? this.history : 0)) % entries;
    const counter = this.counters.get(index) ?? 1;
    this.counters.set(index, taken ? Math.min(3, counter + 1) : Math.max(0, counter - 1));
    this.history = (2 * this.history + Number(taken)) % (historyBits === null ? entries : 2 ** historyBits);
    return counter >= 2;
  }

  target({ pc, taken, next }) {
    const index = Math.floor(pc / 4) % this.options.targetSets;
    if (!this.targetSets.has(index)) this.targetSets.set(index, new Map());
    const set = this.targetSets.get(index);
    const known = set.get(pc);
    if (taken) {
      set.delete(pc);
      set.set(pc, next);
      if (set.size > this.options.targetWays) set.delete(set.keys().next().value);
    }
    return known;
  }
}
