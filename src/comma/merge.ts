/**
 * Lays an epoch over those before it, so that circuits stay and wires are shared. Koh's thesis, section 6.6.3: its prose,
 * since Algorithm 2 as listed rewards eviction.
 */
import type { Device } from './device.js';
import { type Arc, isPad, Wires } from './graph.js';
import type { CommaOptions } from './options.js';
import type { Circuit, Epoch } from './schedule.js';

/** Consecutive epochs as one graph, with a vertex for each slot. Which slot is which is still open. */
export interface Merged {
  /** By vertex, its earliest and its latest circuit. */
  readonly first: readonly (Circuit | undefined)[];
  readonly latest: readonly (Circuit | undefined)[];
  /** Between vertices and pads, each as wide as any epoch needs. */
  readonly arcs: readonly Arc[];
  /** By epoch and occupant, the vertex. */
  readonly hosts: readonly (readonly number[])[];
}

export interface Weights {
  readonly likelyShare: number;
  readonly emptySlotBits: number;
  readonly countHostBits: boolean;
}

/** What a vertex offers a module: the thesis's totalbits, β, μ and 1 − ρ. */
export interface Offer {
  readonly hostBits: number;
  readonly sharedBits: number;
  readonly likelyBits: number;
  readonly isEmpty: boolean;
}

export function weightsOf({ slotColumns }: Device, options: CommaOptions): Weights {
  // In whole numbers, as 8.8 × 50 is a little over 440.
  return { ...options, emptySlotBits: options.emptySlotBits ?? Math.ceil((88 * slotColumns) / 10) };
}

export function costOf({ hostBits, sharedBits, likelyBits, isEmpty }: Offer, weights: Weights): number {
  const { countHostBits, likelyShare, emptySlotBits } = weights;
  return (countHostBits ? hostBits : 0) - sharedBits - likelyShare * likelyBits - (isEmpty ? emptySlotBits : 0);
}

export function nothingMerged(slots: number): Merged {
  const none = new Array<undefined>(slots).fill(undefined);
  return { first: none, latest: none, arcs: [], hosts: [] };
}

export function merge(merged: Merged, epoch: Epoch, weights: Weights): Merged {
  const hosts = hostsFor(merged, epoch, weights);
  const wires = new Wires(merged.arcs);
  const vertexOf = (end: number): number => (isPad(end) ? end : hosts[end]);
  for (const { from, to, bits } of epoch.arcs) wires.widen(vertexOf(from), vertexOf(to), bits);
  const latest = merged.latest.map((circuit, vertex) => epoch.occupants[hosts.indexOf(vertex)]?.circuit ?? circuit);
  return {
    first: merged.first.map((circuit, vertex) => circuit ?? latest[vertex]),
    latest,
    arcs: wires.arcs,
    hosts: [...merged.hosts, hosts],
  };
}

function hostsFor({ latest, arcs }: Merged, epoch: Epoch, weights: Weights): number[] {
  const { occupants } = epoch;
  const [old, wanted] = [new Wires(arcs), new Wires(epoch.arcs)];
  const [hostBits, ownBits] = [incidentBits(latest.length, arcs), incidentBits(occupants.length, epoch.arcs)];
  const order = [...occupants.keys()].sort((a, b) => ownBits[b] - ownBits[a]);
  const hosts = new Map<number, number>();
  const free = new Set(latest.keys());
  const claim = (occupant: number, vertex: number): void => {
    hosts.set(occupant, vertex);
    free.delete(vertex);
  };

  for (const occupant of order) {
    const same = [...free].find((vertex) => latest[vertex] === occupants[occupant].circuit);
    if (same !== undefined) claim(occupant, same);
  }
  for (const occupant of order.filter((one) => !hosts.has(one))) {
    const neighbours = new Set(
      epoch.arcs.flatMap(({ from, to }) => (from === occupant ? to : to === occupant ? from : [])),
    );
    const offerAt = (vertex: number): Offer => {
      const shared = (neighbour: number, there: number): number =>
        Math.min(old.bits(vertex, there), wanted.bits(occupant, neighbour)) +
        Math.min(old.bits(there, vertex), wanted.bits(neighbour, occupant));
      let sharedBits = 0;
      const chances: Arc[] = [];
      for (const neighbour of neighbours) {
        const there = isPad(neighbour) ? neighbour : hosts.get(neighbour);
        if (there !== undefined) sharedBits += shared(neighbour, there);
        else for (const other of free) chances.push({ from: neighbour, to: other, bits: shared(neighbour, other) });
      }
      const isEmpty = latest[vertex] === undefined;
      return { hostBits: hostBits[vertex], sharedBits, likelyBits: greedyMatch(chances), isEmpty };
    };
    const costs = [...free].map((vertex) => costOf(offerAt(vertex), weights));
    claim(occupant, [...free][costs.indexOf(Math.min(...costs))]);
  }
  return [...hosts].sort(([a], [b]) => a - b).map(([, vertex]) => vertex);
}

export function incidentBits(nodes: number, arcs: readonly Arc[]): Float64Array {
  const sums = new Float64Array(nodes);
  for (const { from, to, bits } of arcs) for (const end of [from, to]) if (!isPad(end)) sums[end] += bits;
  return sums;
}

/** The bits that are shared if neighbours (`from`) take distinct vertices (`to`), the largest gain first. */
function greedyMatch(chances: readonly Arc[]): number {
  const [placed, taken] = [new Set<number>(), new Set<number>()];
  let sum = 0;
  for (const { from, to, bits } of chances.filter((chance) => chance.bits > 0).sort((a, b) => b.bits - a.bits)) {
    if (placed.has(from) || taken.has(to)) continue;
    placed.add(from);
    taken.add(to);
    sum += bits;
  }
  return sum;
}
