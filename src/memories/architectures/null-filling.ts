/** Malik's ARCH-II, III and IV, from sections 5.4, 5.5 and 6.5. The chip makes null frames itself, and is sent the rest. */
import { BitWriter } from '../../bitstream/bits.js';
import { type Architecture, type Change, changesOf, type Design, isFull, VIRTEX_MHZ } from './architecture.js';
import { writeBlocks } from './blocks.js';
import { Done, type FrameCode, nibbles, segments } from './frame-codes.js';
import { runLanes, type Sharing } from './lanes.js';

/** A frame reaches the array in the cycle after it is made. */
const DRAIN_CYCLES = 1;

/** The values of `reconfig.laneBus`. */
export const LANE_BUSES: ReadonlyMap<string, number> = new Map([
  ['null-bypass', Done.Piece],
  ['base', Done.Piece | Done.EmptyPiece],
  ['private', Done.Nothing],
]);

/** Consecutive shares, with equal numbers of user frames. */
function shares(changes: readonly Change[], lanes: number): Change[][] {
  const users = changes.filter(({ differs }) => differs).length;
  const result = Array.from({ length: lanes }, (): Change[] => []);
  let seen = 0;
  for (const change of changes) {
    result[Math.min(lanes - 1, Math.floor((seen * lanes) / users) || 0)].push(change);
    if (change.differs) seen++;
  }
  return result;
}

function nullFilling(
  code: FrameCode,
  lanes: number,
  keys: readonly string[],
  sharingOf: (design: Design) => Sharing,
): Architecture {
  const { wordBits } = code;
  return {
    keys,
    readsChip: false,
    laneBits: wordBits,
    portBits: () => lanes * wordBits,
    portMHz: () => VIRTEX_MHZ,

    /** A lane loses its input while it waits for a bus, so the encoder runs the lanes to see where pads must go. */
    encode(target, _chip, design, wire) {
      const { device } = target;
      const streams = shares(changesOf(target, device.nulls), design.portBits / wordBits).map((changes) => {
        const port = new BitWriter();
        const headers = isFull(design) ? port : new BitWriter();
        writeBlocks(changes, code, { port, headers });
        if (!isFull(design)) wire.headers.writeBytes(headers.bytes());
        return { port: port.reader(), headers: headers.reader() };
      });
      const word = (lane: number, isTaken: boolean): number => {
        const value = isTaken ? streams[lane].port.read(wordBits) : 0;
        wire.port.write(value, wordBits);
        return value;
      };
      const input = { word, headers: isFull(design) ? undefined : (lane: number) => streams[lane].headers };
      runLanes(streams.length, code, sharingOf(design), input, {
        device,
        begin: () => undefined,
        write: () => undefined,
      });
    },

    decode({ port, headers }, chip, design) {
      const input = { word: () => port.read(wordBits), headers: isFull(design) ? undefined : () => headers };
      const cycles = runLanes(design.portBits / wordBits, code, sharingOf(design), input, chip);
      return cycles + (isFull(design) ? DRAIN_CYCLES : 0);
    },
  };
}

export const archII = nullFilling(segments, 1, [], () => ({ needsBus: Done.Nothing, isOldestFirst: true }));

/** The thesis gives priority to the highest lane, then to the lowest; its worked example serves the longest wait. */
export const archIII = nullFilling(segments, 4, ['portBits', 'laneBus', 'laneArbiter'], ({ laneBus, laneArbiter }) => ({
  needsBus: LANE_BUSES.get(laneBus) ?? Done.Piece,
  isOldestFirst: laneArbiter !== 'priority',
}));

export const archIV = nullFilling(nibbles, 1, ['portBits', 'laneArbiter'], ({ laneArbiter }) => ({
  needsBus: Done.Piece,
  isOldestFirst: laneArbiter === 'oldest',
}));
