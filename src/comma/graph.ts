/** A communications graph: modules, the pads at which they meet the outside, and the links between them. */

export const SIDES = ['left', 'centre', 'right'] as const;

export interface GraphModule {
  readonly id: string;
  /** Modules of one type are one circuit, so that one follows another into a slot with no load. */
  readonly type: string;
  readonly clbs: number;
  readonly runUs?: number;
  /** Every module has one, or none does. */
  readonly epoch?: number;
  /** The thesis's d and r: limits on the delay of its epoch's harness, and on the loads that lead into its epoch. */
  readonly maxDelayNs?: number;
  readonly maxLoadUs?: number;
  /** Modules with one name here share a period if they can. */
  readonly samePeriod?: string;
  /** The modules that it never shares a period with. Each of those lists it too. */
  readonly noMerge: readonly number[];
}

export interface Pad {
  readonly id: string;
  /** Without it, the pad is at the device's edge beside whichever slot uses it. */
  readonly at?: { readonly side: (typeof SIDES)[number]; readonly row: number };
}

export interface Arc {
  readonly from: number;
  readonly to: number;
  readonly bits: number;
}

export interface Graph {
  /** As the user gave it. */
  readonly name: string;
  readonly description: string | undefined;
  readonly synthetic: boolean;
  readonly modules: readonly GraphModule[];
  readonly pads: readonly Pad[];
  /** An end is the index of a module, or the complement (~) of a pad's. */
  readonly links: readonly Arc[];
  /** Where a key stands in the file, for messages. */
  placeOf(key: readonly PropertyKey[]): string;
}

export function isPad(end: number): boolean {
  return end < 0;
}

/** Arcs with at most one from any end to another. An end lies within ±2^15. */
export class Wires {
  private readonly byEnds = new Map<number, Arc>();

  constructor(arcs: readonly Arc[] = []) {
    for (const { from, to, bits } of arcs) this.add(from, to, bits);
  }

  get arcs(): Arc[] {
    return [...this.byEnds.values()];
  }

  bits(from: number, to: number): number {
    return this.byEnds.get((from << 16) + to)?.bits ?? 0;
  }

  /** For links that are busy at once. */
  add(from: number, to: number, bits: number): void {
    this.widen(from, to, this.bits(from, to) + bits);
  }

  /** For links that take turns. */
  widen(from: number, to: number, bits: number): void {
    if (from !== to && bits > this.bits(from, to)) this.byEnds.set((from << 16) + to, { from, to, bits });
  }
}

/**
 * The order in which Purna and Bhatia's clustering takes nodes: one that has just become ready goes first, and else the
 * lowest. Nodes on or behind a cycle are left out.
 */
export function readyOrder(nodes: number, arcs: readonly Arc[]): number[] {
  const waiting = new Int32Array(nodes);
  const successors = Array.from(waiting, (): number[] => []);
  for (const { from, to } of arcs) {
    if (isPad(from) || isPad(to)) continue;
    successors[from].push(to);
    waiting[to]++;
  }
  const order: number[] = [];
  const ready = [...waiting.keys()].filter((node) => waiting[node] === 0).reverse();
  for (let node = ready.pop(); node !== undefined; node = ready.pop()) {
    order.push(node);
    for (const next of successors[node].sort((a, b) => b - a)) if (--waiting[next] === 0) ready.push(next);
  }
  return order;
}

/** The indices of the arcs of one cycle, in order; none if there is no cycle. */
export function cycleIn(nodes: number, arcs: readonly Arc[]): number[] {
  const ordered = new Set(readyOrder(nodes, arcs));
  // Each node that was left out has a predecessor that was, so a walk backwards must come round.
  const inward = new Map<number, number>();
  arcs.forEach(({ from, to }, index) => {
    if (!isPad(from) && !isPad(to) && !ordered.has(from)) inward.set(to, index);
  });
  const walked = new Set<number>();
  let [arc]: (number | undefined)[] = [...inward.values()];
  for (; arc !== undefined && !walked.has(arc); arc = inward.get(arcs[arc].from)) walked.add(arc);
  return arc === undefined ? [] : [...walked].slice([...walked].indexOf(arc)).reverse();
}
