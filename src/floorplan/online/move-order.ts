/** The order of a rearrangement's moves: Diessel and ElGindy, section 3.2. */

/** Writing a task takes a time of `size`, and at its start removes the `covered` moves' tasks from their old sites. */
export interface Write {
  readonly size: number;
  readonly covered: readonly number[];
}

/** A task that is off the chip. Its delay runs from `since` to the start of its write. */
interface Suspended {
  readonly move: number;
  readonly size: number;
  readonly since: number;
}

/**
 * The newcomer is written first. Each step then takes the move from which `lookahead` moves can reach the least bound on
 * the longest delay.
 */
export function orderMoves(newcomer: Write, given: readonly Write[], lookahead: number): number[] {
  const writes = [...given, newcomer].map(({ size, covered }, move) => ({
    size,
    covered: covered.filter((other) => other !== move).sort((a, b) => given[a].size - given[b].size),
  }));
  const order: number[] = [];
  let state = new State(writes, 0, 0, [], new Uint8Array(given.length).fill(1)).after(given.length);
  while (order.length < given.length) {
    const { move } = state.choose(Math.min(lookahead, given.length - order.length), Infinity);
    order.push(move);
    state = state.after(move);
  }
  return order;
}

const NONE = -1;

class State {
  /** The paper's f*: the longest delay if the suspended tasks removed no others. No later state has less. */
  private readonly bound: number;
  /** By rank, if the suspended were written in order: when each starts, and the longest delay of those before it. */
  private readonly starts: number[];
  private readonly before = [-Infinity];
  /** A task that is removed now goes behind the first `settled`. By rank, the longest delay from there up to `settled`. */
  private readonly settled: number;
  private readonly onward: number[];

  /** `suspended` is in the order of Lemma 1, by `since` + `size`. `delay` is the longest so far. */
  constructor(
    private readonly writes: readonly Write[],
    private readonly time: number,
    private readonly delay: number,
    private readonly suspended: readonly Suspended[],
    private readonly isRunning: Uint8Array,
  ) {
    const starts = (this.starts = [time]);
    const { before } = this;
    let settled = 0;
    for (let rank = 0; rank < suspended.length; rank++) {
      const { size, since } = suspended[rank];
      before.push(Math.max(before[rank], starts[rank] - since));
      starts.push(starts[rank] + size);
      if (since + size <= time) settled++;
    }
    const onward = (this.onward = before.slice(0, settled + 1).fill(-Infinity));
    for (let rank = settled - 1; rank >= 0; rank--)
      onward[rank] = Math.max(onward[rank + 1], starts[rank] - suspended[rank].since);
    this.settled = settled;
    this.bound = Math.max(delay, before[suspended.length]);
  }

  after(move: number): State {
    const { writes, time } = this;
    const isRunning = this.isRunning.slice().fill(0, move, move + 1);
    const since = this.suspended.find((own) => own.move === move)?.since ?? time;
    const suspended = this.suspended.filter((own) => own.move !== move);
    for (const other of writes[move].covered) {
      if (isRunning[other] === 0) continue;
      isRunning[other] = 0;
      const { size } = writes[other];
      const rank = suspended.findLastIndex((own) => own.since + own.size <= time + size) + 1;
      suspended.splice(rank, 0, { move: other, size, since: time });
    }
    return new State(writes, time + writes[move].size, Math.max(this.delay, time - since), suspended, isRunning);
  }

  /** The best of the next `depth` moves, and the bound that it leads to; or `limit`, if none gets under that. */
  choose(depth: number, limit: number): { move: number; bound: number } {
    const { suspended, isRunning, writes, before } = this;
    const { length } = suspended;
    const best = { move: NONE, bound: limit };
    for (let index = 0; index < length + isRunning.length && best.bound > this.bound; index++) {
      const rank = Math.min(index, length);
      const move = index < length ? suspended[index].move : index - length;
      if ((index >= length && isRunning[move] === 0) || before[rank] + writes[move].size >= best.bound) continue;
      let bound = this.boundAfter(move, rank);
      if (depth > 1 && bound < best.bound) bound = this.after(move).choose(depth - 1, best.bound).bound;
      if (bound >= best.bound) continue;
      best.move = move;
      best.bound = bound;
    }
    return best;
  }

  /** `after(move).bound`, from the few tasks that are not settled. A running task's rank is behind all. */
  private boundAfter(move: number, rank: number): number {
    const { suspended, settled, writes, time, isRunning } = this;
    const { size, covered } = writes[move];
    let bound = Math.max(this.delay, this.before[Math.min(rank, settled)] + size);
    if (rank < suspended.length) bound = Math.max(bound, time - suspended[rank].since);
    if (rank < settled) bound = Math.max(bound, this.onward[rank + 1]);
    let start = this.starts[settled] + (rank < settled ? 0 : size);
    for (let i = settled, j = 0; i < suspended.length || j < covered.length;) {
      const own = i < suspended.length ? suspended[i] : undefined;
      if (own && (j === covered.length || own.since + own.size <= time + writes[covered[j]].size)) {
        if (i++ === rank) continue;
        bound = Math.max(bound, start - own.since);
        start += own.size;
      } else if (isRunning[covered[j++]] === 1) {
        bound = Math.max(bound, start - time);
        start += writes[covered[j - 1]].size;
      }
    }
    return bound;
  }
}
