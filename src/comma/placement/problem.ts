/** What makes one placement better than another. Koh's thesis, section 5.2.3. */
import { columnOf, type Device, FRAME_ROWS, rowOf } from '../device.js';
import { type Arc, isPad, type Pad, SIDES } from '../graph.js';
import type { Circuit } from '../schedule.js';

/** The circuits that a period would like to find in place. */
export interface Keeping {
  /** By vertex, what it needs first; and by slot, what is there. */
  readonly wanted: readonly (Circuit | undefined)[];
  readonly held: readonly (Circuit | undefined)[];
  /** Whether a load that is saved counts for more than the cut, or only for more than the lengths. */
  readonly isFirst: boolean;
}

export interface Score {
  /** The most bits that cross between two rows of slots. */
  cut: number;
  loads: number;
  /** Of bits × distance, the largest over the arcs and their sum. */
  longest: number;
  total: number;
}

/** In loads. One in every slot is still less than a load. */
const EVICTION = 1 / 64;

export const WORST: Readonly<Score> = { cut: Infinity, loads: Infinity, longest: Infinity, total: Infinity };

/** The arcs between a vertex and one other end, both ways. */
export interface Edge {
  readonly other: number;
  readonly bits: number;
  readonly widest: number;
}

/** Pads are numbered after the slots here, both as ends and as places. */
export class Problem {
  readonly slots: number;
  readonly places: number;
  /** By vertex. */
  readonly edges: Edge[][];
  /** By `slot × places + place`: in CLBs, and the rows of slots between which the wire takes a vertical channel. */
  readonly distance: Float64Array;
  readonly low: Uint8Array;
  readonly high: Uint8Array;

  constructor(
    device: Device,
    pads: readonly Pad[],
    arcs: readonly Arc[],
    readonly keeping?: Keeping,
  ) {
    const slots = (this.slots = device.slots);
    const used = [...new Set(arcs.flatMap(({ from, to }) => [from, to].filter(isPad)))];
    const places = (this.places = slots + used.length);
    const edges = Array.from({ length: slots }, () => new Map<number, Edge>());
    for (const { from, to, bits } of arcs) {
      const ends = [from, to].map((end) => (isPad(end) ? slots + used.indexOf(end) : end));
      for (const [own, other] of [ends, ends.toReversed()]) {
        const back = edges.at(own)?.get(other)?.bits ?? 0;
        edges.at(own)?.set(other, { other, bits: bits + back, widest: Math.max(bits, back) });
      }
    }
    this.edges = edges.map((byEnd) => [...byEnd.values()]);

    this.distance = new Float64Array(slots * places);
    [this.low, this.high] = [new Uint8Array(slots * places), new Uint8Array(slots * places)];
    for (let at = 0; at < slots * places; at++) {
      const [slot, place] = [Math.floor(at / places), at % places];
      const end = place < slots ? place : used[place - slots];
      const row = isPad(end) ? (pads[~end].at?.row ?? FRAME_ROWS * rowOf(slot)) / FRAME_ROWS : rowOf(end);
      this.distance[at] = distanceOf(device, pads, slot, end);
      if (this.distance[at] === 0) continue;
      this.low[at] = Math.min(rowOf(slot), Math.floor(row));
      this.high[at] = Math.max(rowOf(slot), Math.floor(row));
    }
  }

  isBetter(a: Score, b: Score): boolean {
    const [cut, loads] = [a.cut - b.cut, a.loads - b.loads];
    return ((this.keeping?.isFirst ? loads || cut : cut || loads) || a.longest - b.longest || a.total - b.total) < 0;
  }

  /** `placeOf` has each vertex's slot, and then each pad's own number. */
  score(placeOf: ArrayLike<number>): Score {
    const { slots, places, edges, distance, low, high } = this;
    const cuts = new Array<number>(slots / 2).fill(0);
    const score = { cut: 0, loads: 0, longest: 0, total: 0 };
    for (let vertex = 0; vertex < slots; vertex++) {
      score.loads += loadAt(this.keeping, vertex, placeOf[vertex]);
      for (const { other, bits, widest } of edges[vertex]) {
        if (other < vertex) continue;
        const at = placeOf[vertex] * places + placeOf[other];
        cuts[low[at]] += bits;
        cuts[high[at]] -= bits;
        score.longest = Math.max(score.longest, widest * distance[at]);
        score.total += bits * distance[at];
      }
    }
    score.cut = widestCut(cuts);
    return score;
  }
}

/** 1 if a vertex in this slot starts with a load, and a little more if that evicts a circuit, which might be wanted again. */
export function loadAt(keeping: Keeping | undefined, vertex: number, slot: number): number {
  const [wanted, held] = [keeping?.wanted[vertex], keeping?.held[slot]];
  return wanted === undefined || wanted === held ? 0 : held === undefined ? 1 : 1 + EVICTION;
}

/** From the change in bits at each row. */
export function widestCut(changes: ArrayLike<number>): number {
  let widest = 0;
  for (let row = 0, bits = 0; row < changes.length; row++) if ((bits += changes[row]) > widest) widest = bits;
  return widest;
}

/** In CLBs, from a slot to another or to a pad. Neighbours are joined straight across their channel, for nothing. */
export function distanceOf(device: Device, pads: readonly Pad[], slot: number, end: number): number {
  if (!isPad(end)) {
    const rows = Math.abs(rowOf(slot) - rowOf(end));
    return rows + Math.abs(columnOf(slot) - columnOf(end)) <= 1 ? 0 : device.channelWidth + FRAME_ROWS * rows;
  }
  const { at } = pads[~end];
  if (at === undefined) return device.columns / 4;
  const across = ((2 * columnOf(slot) + 1) * device.columns) / 4 - (SIDES.indexOf(at.side) * device.columns) / 2;
  return Math.abs(across) + Math.abs(FRAME_ROWS * (rowOf(slot) + 0.5) - at.row);
}
