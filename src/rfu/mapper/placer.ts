/** Hauck, Fry, Hosler and Kao, section V: row by row, with columns by matching. A block that will not route drops a row. */
import { munkres } from 'munkres';
import { COLUMNS, O2_REACH, O3_REACH } from '../array/row.js';
import { forEachPull } from './columns.js';
import { type Design, isBroadcast, type Signal } from './design.js';
import { urgencyOrder } from './order.js';
import { type Request, Router } from './router.js';
import type { Net } from './tracks.js';

export interface Effort {
  readonly maxRows: number;
  /** See `Router` and `Search`. */
  readonly patience: number;
  readonly maxSteps: number;
}

export interface Layout {
  /** By block. Their columns are in the design. */
  readonly rows: readonly number[];
  readonly nets: ReadonlyMap<number, Net>;
}

export type Failure = 'rows' | 'congestion';

const UNPLACED = Infinity;
const TRACKS = 4;
const LONGLINES = 2;
/** What a table would pay in travel, to get this row and not a later one. */
const EAGERNESS = 6.5;
const CROWDING = 4;
/** Any signal can cross the array in this many rows, so more empty ones will not help. */
const MAX_EMPTY_ROWS = 12;
/** After so many failures in a row, no other block is tried in the place of those that clashed. */
const FRESH_TRIES = 3;

/** A block and its column. */
type Choice = Map<number, number>;

export class Placer {
  private readonly rows: number[];
  private readonly router: Router;
  private waiting: number[];
  /** By signal, the readers that have no row yet. */
  private readonly unserved = new Map<Signal, number>();

  constructor(
    private readonly design: Design,
    private readonly effort: Effort,
  ) {
    this.rows = design.blocks.map(() => UNPLACED);
    this.router = new Router(effort.maxRows, effort.patience);
    this.waiting = urgencyOrder(design);
  }

  get steps(): number {
    return this.router.steps;
  }

  run(): Layout | Failure {
    for (let row = 0, empty = 0; this.waiting.length > 0; row++) {
      if (row === this.effort.maxRows) return 'rows';
      if (empty > MAX_EMPTY_ROWS || this.steps > this.effort.maxSteps) return 'congestion';
      const chosen = this.routedChoice(row);
      for (const [block, column] of chosen) this.commit(block, row, column);
      this.waiting = this.waiting.filter((block) => !chosen.has(block));
      empty = chosen.size > 0 ? 0 : empty + 1;
    }
    return { rows: this.rows, nets: this.router.nets };
  }

  private commit(block: number, row: number, column: number): void {
    const { design, unserved } = this;
    this.rows[block] = row;
    design.blocks[block].column = column;
    for (const signal of design.outputs[block].flat()) unserved.set(signal, signal.readers.length);
    for (const signal of design.inputs[block].flat()) {
      const left = (unserved.get(signal) ?? 0) - 1;
      if (left > 0) unserved.set(signal, left);
      else unserved.delete(signal);
    }
  }

  private routedChoice(row: number): Choice {
    const dropped = new Set<number>();
    let chosen = this.choose(row, dropped);
    for (let tries = 1; chosen.size > 0; tries++) {
      const clash = this.router.add(row, this.requestsOf(chosen, row));
      if (clash === undefined) break;
      const blocks = this.waiting.filter((block) => chosen.has(block));
      const blamed = [...chosen]
        .filter(([block, first]) =>
          this.design.inputs[block].some(
            (own, cell) => (clash.columns >> (first + cell)) & 1 || own.some(({ id }) => clash.signals.has(id)),
          ),
        )
        .map(([block]) => block)
        .sort((a, b) => blocks.indexOf(a) - blocks.indexOf(b));
      const kept = tries < FRESH_TRIES ? blamed.length >> 1 : 0;
      for (const block of blamed.length > 0 ? blamed.slice(kept) : blocks) dropped.add(block);
      const freesRow = blocks.some((block) => dropped.has(block) && this.design.blocks[block].cells.length > 1);
      chosen =
        freesRow && tries < FRESH_TRIES
          ? this.choose(row, dropped)
          : new Map([...chosen].filter(([block]) => !dropped.has(block)));
    }
    return chosen;
  }

  private requestsOf(chosen: Choice, row: number): Request[] {
    const requests: Request[] = [];
    const request = (signal: Signal, sink?: number): number =>
      requests.push({ signal: signal.id, row: this.rowOf(signal), column: this.design.sourceColumn(signal), sink });
    const passing = new Set(this.unserved.keys());
    for (const [block, first] of chosen) {
      this.design.inputs[block].forEach((signals, cell) => {
        for (const signal of signals) request(signal, row * COLUMNS + first + cell);
        for (const signal of signals) passing.delete(signal);
      });
    }
    for (const signal of passing) request(signal);
    return requests;
  }

  private rowOf({ source }: Signal): number {
    return source === undefined ? -1 : this.rows[source.block];
  }

  /** Chains and results take their columns in order of urgency. Single cells are then matched to the rest. */
  private choose(row: number, dropped: ReadonlySet<number>): Choice {
    const { design } = this;
    const chosen: Choice = new Map();
    const singles: { block: number; costs: number[] }[] = [];
    const far = new Set<Signal>();
    const [taken, wanted] = [new Uint8Array(COLUMNS), new Uint8Array(COLUMNS)];
    /** By column: the values that wait in it, and the most inputs of a more urgent cell that must still find room there. */
    const [held, reserved] = [new Int32Array(COLUMNS), new Int32Array(COLUMNS)];
    for (const signal of this.unserved.keys())
      if (this.staysIn(signal, design.sourceColumn(signal))) held[design.sourceColumn(signal)]++;
    const hasRoom = (block: number, first: number): boolean =>
      design.inputs[block].every((inputs, cell) => {
        const column = first + cell;
        if (reserved[column] === 0) return true;
        const freed = inputs.filter(
          (signal) => this.unserved.get(signal) === 1 && design.sourceColumn(signal) === column,
        );
        const staying = design.outputs[block][cell].filter((signal) => this.staysIn(signal, column));
        const growth = staying.length - freed.length;
        return growth <= 0 || held[column] + growth + reserved[column] <= TRACKS;
      });

    for (const block of this.waiting) {
      const { column, cells } = design.blocks[block];
      const inputs = design.inputs[block];
      const isReady = !dropped.has(block) && inputs.every((own) => own.every((signal) => this.rowOf(signal) < row));
      const distant = isReady ? this.distantInputs(block, row, column, far) : undefined;
      const isFree = (): boolean => cells.every((_, cell) => !taken[column + cell] && !wanted[column + cell]);
      if (distant === undefined || !hasRoom(block, column) || (cells.length > 1 && !isFree())) {
        inputs.forEach(({ length }, cell) => (reserved[column + cell] = Math.max(reserved[column + cell], length)));
        continue;
      }
      for (const signal of distant) far.add(signal);
      if (cells.length > 1) {
        chosen.set(block, column);
        taken.fill(1, column, column + cells.length);
        continue;
      }
      // The few cells that longlines could serve early must not keep a whole chain from the row.
      if (distant.every(isBroadcast)) wanted[column] = 1;
      const isOpen = (at: number): boolean =>
        hasRoom(block, at) && (this.distantInputs(block, row, at, far)?.every((signal) => far.has(signal)) ?? false);
      singles.push({ block, costs: this.costsOf(block, singles.length, isOpen) });
    }
    for (const { costs } of singles) taken.forEach((isTaken, column) => isTaken && (costs[column] = 0));
    for (const [single, column] of matched(singles.map(({ costs }) => costs)))
      chosen.set(singles[single].block, column);
    return chosen;
  }

  /** Whether it would wait for its readers in this column, and not on its way to them. */
  private staysIn(signal: Signal, column: number): boolean {
    return !isBroadcast(signal) && signal.readers.some((reader) => this.design.columnOf(reader) === column);
  }

  /** Those that only a longline could bring in time. Undefined if, with `others`, there cannot be enough of them. */
  private distantInputs(block: number, row: number, first: number, others: ReadonlySet<Signal>): Signal[] | undefined {
    const distant: Signal[] = [];
    let [needed, hops] = [others.size, 0];
    this.design.inputs[block].forEach((signals, cell) => {
      for (const signal of signals) {
        const own = row - this.rowOf(signal);
        if (Math.abs(first + cell - this.design.sourceColumn(signal)) <= O3_REACH * own || distant.includes(signal))
          continue;
        distant.push(signal);
        if (!others.has(signal)) [needed, hops] = [needed + 1, Math.max(hops, own)];
      }
    });
    return needed === others.size || needed <= LONGLINES * hops ? distant : undefined;
  }

  /** By column: negative where the cell would rather go there than wait. */
  private costsOf(block: number, rank: number, isOpen: (column: number) => boolean): number[] {
    const pulls: [column: number, weight: number][] = [];
    forEachPull(this.design, block, (column, weight) => pulls.push([column, weight]));
    const travelTo = (at: number): number =>
      pulls.reduce((sum, [column, weight]) => sum + weight * Math.abs(at - column), 0);
    const home = this.design.blocks[block].column;
    const sources = this.design.inputs[block][0]
      .filter((signal) => !isBroadcast(signal))
      .map((signal) => this.design.sourceColumn(signal));
    // One channel brings a cell two signals from other columns, and only one of those from beyond its neighbours.
    const beyond = (at: number, reach: number): number =>
      sources.filter((column) => Math.abs(column - at) > reach).length;
    const crowding = (at: number): number => (beyond(at, 0) > 2 || beyond(at, O2_REACH) > 1 ? CROWDING : 0);
    const gain = travelTo(home) + EAGERNESS * (1 - rank / (rank + 4 * COLUMNS));
    const costs = new Array<number>(COLUMNS).fill(0);
    for (const direction of [-1, 1]) {
      for (let at = direction < 0 ? home : home + 1; at >= 0 && at < COLUMNS; at += direction) {
        const cost = travelTo(at) + Math.abs(at - home) / 64 - gain;
        if (cost >= 0) break;
        if (at === home || isOpen(at)) costs[at] = cost + (crowding(at) * -cost) / EAGERNESS;
      }
    }
    return costs;
  }
}

/** The cheapest assignment of columns, without the pairs that cost 0. */
function matched(costs: readonly number[][]): [single: number, column: number][] {
  const firstChoices = costs.map((own, single): [number, number] => [single, own.indexOf(Math.min(...own))]);
  const isWorthy = ([single, column]: [number, number]): boolean => costs[single][column] < 0;
  const wishes = firstChoices.filter(isWorthy);
  return new Set(wishes.map(([, column]) => column)).size === wishes.length ? wishes : munkres(costs).filter(isWorthy);
}
