/** Kuo, Ku, Xue, Diessel and Malik's addressless memory: a marker bit for each frame, and a tree that steers the data. */
import { bitsFor } from '../../bitstream/bits.js';
import type { Device } from '../../bitstream/frames.js';
import { type Architecture, type Design, differingOf, isFull } from './architecture.js';

/** A balanced tree over any number of leaves. A node is named by the first leaf of its right child. */
class Tree {
  readonly levels: number;
  private readonly thresholds: Int32Array;

  constructor(private readonly leaves: number) {
    this.levels = bitsFor(leaves);
    this.thresholds = new Int32Array(leaves);
  }

  /** Sets each threshold to the flow of the node's left child, and gives the whole flow. */
  setUp(markers: Uint8Array, from = 0, to = this.leaves): number {
    if (to - from === 1) return from < markers.length ? markers[from] : 0;
    const middle = (from + to + 1) >> 1;
    return (this.thresholds[middle] = this.setUp(markers, from, middle)) + this.setUp(markers, middle, to);
  }

  /** The leaf that the next frame goes to: left, while a threshold lasts. */
  steer(): number {
    let [from, to] = [0, this.leaves];
    while (to - from > 1) {
      const middle = (from + to + 1) >> 1;
      if (this.thresholds[middle]-- > 0) to = middle;
      else from = middle;
    }
    return from;
  }
}

/** `areMarkersFree` leaves out the time in which they enter the chip and reach the leaves. */
function addressless(
  keys: readonly string[],
  leavesOf: (device: Device, design: Design) => number,
  areMarkersFree: (design: Design) => boolean,
): Architecture {
  const padding = (bits: number, { portBits }: Design): number => (portBits - (bits % portBits)) % portBits;
  return {
    keys: ['portBits', ...keys],
    readsChip: true,
    portBits: () => 8,
    portMHz: () => 100,

    encode(target, chip, design, { port, headers }) {
      const changes = differingOf(target, chip);
      const markers = areMarkersFree(design) ? headers : port;
      for (const { address } of changes) {
        markers.skip(address - markers.bits);
        markers.write(1, 1);
      }
      markers.skip(target.device.frames - markers.bits);
      for (const { frame } of changes) {
        port.skip(padding(port.bits, design));
        port.writeBytes(frame);
      }
      port.skip(padding(port.bits, design));
    },

    decode({ port, headers }, chip, design) {
      const { device } = chip;
      const { portBits } = design;
      const isFree = areMarkersFree(design);
      const leaves = leavesOf(device, design);
      const tree = new Tree(leaves);
      const markers = new Uint8Array(device.frames).map(() => (isFree ? headers : port).read(1));
      port.skip(padding(port.at, design));
      const frame = new Uint8Array(device.frameBytes);
      const shiftCycles = isFree ? 0 : Math.ceil(leaves / portBits);
      const drainCycles = isFull(design) ? tree.levels : 0;
      /** When the port has had its latest word; and when the leaves were last free to take the next set. */
      let cycle = port.at / portBits;
      let released = cycle;
      for (let set = 0; set < markers.length; set += leaves) {
        released += shiftCycles;
        const flow = tree.setUp(markers.subarray(set, set + leaves));
        if (flow > 0) cycle = Math.max(cycle, released + tree.levels + 1);
        for (let left = flow; left > 0; left--) {
          const [address, start] = [set + tree.steer(), port.at];
          chip.begin(address, cycle);
          // A leaf asks for its next marker at its frame's first word.
          released = cycle + 1;
          port.readBytes(frame);
          port.skip(padding(port.at, design));
          chip.write(address, frame, (cycle += (port.at - start) / portBits) + drainCycles);
        }
      }
      return chip.writes.at(-1)?.[1] ?? cycle;
    },
  };
}

export const acs = addressless(
  ['leaves'],
  (_device, { leaves }) => leaves,
  () => false,
);

/** Its predecessor has a leaf for every frame, and was published with the markers already in place. */
export const distTree = addressless(
  [],
  ({ frames }) => 2 ** bitsFor(frames),
  (design) => !isFull(design),
);
