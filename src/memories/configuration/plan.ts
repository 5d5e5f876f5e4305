/** One transition of the chip, as what the port needs from its source and when. */
import type { Compressed } from '../../bitstream/codecs/models.js';
import type { Configuration } from '../../bitstream/frames.js';
import type { Transition } from '../architectures/architecture.js';

/** What the source hands over in one piece: a frame, or the part of a compressed stream that gives one. */
interface Supplies {
  /** Its bytes in the stored configuration. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly decodeCycles: Float64Array;
}

/** Its cycles are the port's, from the start of a load that never has to wait. */
export class Plan {
  readonly cycles: number;
  /** The same behind the decoder, if there is one, with a source that takes no time. */
  readonly decodedCycles: number;
  readonly supplies: Supplies;
  /** For each frame that carries data, in order: when it starts, how many supplies it needs, and which write is its own. */
  readonly starts: Float64Array;
  readonly needs: Int32Array;
  readonly ownWrites: Int32Array;
  /** For each write, in order: its cycle, and its frame's index in the configuration. */
  readonly writes: Float64Array;
  readonly written: Int32Array;

  constructor(
    { cycles, starts, writes }: Transition,
    { addresses, device: { frameBytes } }: Configuration,
    decoder?: { readonly compressed: Compressed; readonly cycles: readonly number[] },
  ) {
    const indices = new Map(Array.from(addresses, (address, index) => [address, index]));
    const order = new Map(writes.map(([address], index) => [address, index]));
    const sent = Int32Array.from(starts, ([address]) => indices.get(address) ?? 0);
    this.cycles = cycles;
    this.starts = Float64Array.from(starts, ([, cycle]) => cycle);
    this.ownWrites = Int32Array.from(starts, ([address]) => order.get(address) ?? 0);
    this.writes = Float64Array.from(writes, ([, cycle]) => cycle);
    this.written = Int32Array.from(writes, ([address]) => indices.get(address) ?? 0);
    if (decoder === undefined) {
      const from = sent.map((index) => index * frameBytes);
      this.supplies = {
        from,
        to: from.map((start) => start + frameBytes),
        decodeCycles: new Float64Array(sent.length),
      };
      this.needs = sent.map((_, step) => step + 1);
    } else {
      const { decoded } = decoder.compressed;
      const counts = new Int32Array(addresses.length);
      decoded.forEach(({ frame }, index) => (counts[frame] = index + 1));
      let needed = 0;
      this.needs = sent.map((index) => (needed = Math.max(needed, counts[index])));
      const to = Int32Array.from(decoded.slice(0, needed), ({ bits }) => Math.ceil(bits / 8));
      const from = to.map((_, index) => (index === 0 ? 0 : to[index - 1]));
      this.supplies = { from, to, decodeCycles: Float64Array.from(decoder.cycles.slice(0, needed)) };
    }
    this.decodedCycles = this.end(0, new Float64Array(this.supplies.to.length), new Float64Array(sent.length));
  }

  /**
   * The port's edge at which a load ends that starts at `first`, given the edge at which each supply arrives. The port's
   * clock stops while it lacks a frame. `offsets` is given, for each frame, the edge that is then cycle 0.
   */
  end(first: number, arrivals: Float64Array, offsets: Float64Array): number {
    const { starts, needs } = this;
    const { decodeCycles } = this.supplies;
    let offset = first;
    for (let step = 0, supplied = 0, ready = first; step < starts.length; step++) {
      for (; supplied < needs[step]; supplied++) ready = Math.max(ready, arrivals[supplied]) + decodeCycles[supplied];
      offsets[step] = offset = Math.max(offset, ready - starts[step]);
    }
    return offset + this.cycles;
  }

  /**
   * For a load that is to stop at `edge`: how many writes it makes, and when it does stop. The oldest frame that has begun
   * is finished first.
   */
  stop(first: number, offsets: Float64Array, edge: number): { writes: number; edge: number } {
    const { starts, writes, ownWrites } = this;
    let step = 0;
    const edges = writes.map((cycle) => {
      while (step < starts.length && starts[step] < cycle) step++;
      return cycle + (step === 0 ? first : offsets[step - 1]);
    });
    const oldest = ownWrites.findIndex((write) => edges[write] > edge);
    const hasBegun = oldest >= 0 && starts[oldest] + offsets[oldest] < edge && edges[ownWrites[oldest]] < Infinity;
    const last = hasBegun ? edges[ownWrites[oldest]] : edge;
    return { writes: edges.findLastIndex((own) => own <= last) + 1, edge: last };
  }
}
