/** How much of each configuration in a sequence is on the chip already: Malik's thesis, sections 4.2 to 4.4. */
import { areEqual, bitsFor } from './bits.js';
import { type Configuration, type Device, frameAt, gather, range } from './frames.js';
import { FRAMES_PER_CLB_COLUMN as COLUMN } from './nulls.js';
import { clbFramesAcross, type PartConfiguration } from './parts.js';

/** The whole columns that a first-generation design touches, on a device of the CLB frames from left to right. */
export function circuitOf({ device: part, addresses, data }: PartConfiguration): Configuration {
  const { frameBytes } = part;
  const across = clbFramesAcross(part);
  const device = { ...part, frames: across.length, nulls: gather(part.nulls, across, frameBytes) };
  const indices = new Map(Array.from(addresses, (address, index) => [address, index]));
  const frames = Array.from(across, (address) => {
    const index = indices.get(address);
    return index === undefined ? frameAt(part.nulls, address, frameBytes) : frameAt(data, index, frameBytes);
  });
  const isUsed = (frame: Uint8Array, address: number): boolean =>
    !areEqual(frame, frameAt(device.nulls, address, frameBytes));
  const first = COLUMN * Math.floor(Math.max(0, frames.findIndex(isUsed)) / COLUMN);
  const end = COLUMN * Math.ceil((frames.findLastIndex(isUsed) + 1) / COLUMN);
  return { device, addresses: range(end - first, first), data: Buffer.concat(frames.slice(first, end)) };
}

export function piecesPerFrame({ frameBytes }: Device, pieceBytes: number): number {
  return Math.ceil(frameBytes / pieceBytes);
}

/** What it takes to send pieces of frames, each with an address of at least two bytes. */
export function addressedBytes(device: Device, pieceBytes: number, pieces: number): number {
  const addressBytes = Math.max(2, Math.ceil(bitsFor(device.frames * piecesPerFrame(device, pieceBytes)) / 8));
  return pieces * (pieceBytes + addressBytes);
}

/** The pieces that differ from the chip's, `shift` frames along. It stops counting at `limit`. */
function differing(
  { device, addresses, data }: Configuration,
  chip: Uint8Array,
  shift: number,
  pieceBytes: number,
  limit: number,
): number {
  const { frameBytes } = device;
  let count = 0;
  for (let index = 0; index < addresses.length && count < limit; index++) {
    const [own, there] = [index * frameBytes, (addresses[index] + shift) * frameBytes];
    for (let byte = 0; byte < frameBytes; byte++) {
      if (data[own + byte] === chip[there + byte]) continue;
      count++;
      byte += pieceBytes - 1 - (byte % pieceBytes);
    }
  }
  return count;
}

export interface Loaded {
  /** Over the whole sequence. */
  readonly pieces: number;
  /** By configuration, how many frames from its own place it went. */
  readonly shifts: readonly number[];
}

/** Algorithm 1 if nothing may move. Otherwise Algorithm 2: each goes to the leftmost of the columns where it loads least. */
export function loadInTurn(sequence: readonly Configuration[], pieceBytes: number, mayMove: boolean): Loaded {
  const { nulls, frames, frameBytes } = sequence[0].device;
  const chip = nulls.slice();
  let pieces = 0;
  const shifts = sequence.map((configuration) => {
    const { addresses, data } = configuration;
    const places = mayMove && addresses.length > 0 ? range((frames - addresses.length) / COLUMN + 1) : undefined;
    let [best, least] = [0, Infinity];
    for (const shift of places?.map((column) => column * COLUMN - addresses[0]) ?? [0]) {
      const count = differing(configuration, chip, shift, pieceBytes, least);
      if (count < least) [best, least] = [shift, count];
    }
    addresses.forEach((address, index) => chip.set(frameAt(data, index, frameBytes), (address + best) * frameBytes));
    pieces += least;
    return best;
  });
  return { pieces, shifts };
}

/**
 * No placement of circuits loads fewer pieces. A piece keeps its place within a column, so one that is not null must be
 * loaded at least as often as any one circuit has it there.
 */
export function leastPieces(circuits: readonly Configuration[], pieceBytes: number): number {
  const { nulls, frameBytes } = circuits[0].device;
  let pieces = 0;
  for (let frame = 0; frame < COLUMN; frame++) {
    for (let start = 0; start < frameBytes; start += pieceBytes) {
      const textOf = (bytes: Uint8Array, index: number): string =>
        String.fromCharCode(...frameAt(bytes, index, frameBytes).subarray(start, start + pieceBytes));
      const most = new Map([[textOf(nulls, frame), Infinity]]);
      for (const { addresses, data } of circuits) {
        const counts = new Map<string, number>();
        for (let index = frame; index < addresses.length; index += COLUMN) {
          const text = textOf(data, index);
          const count = (counts.get(text) ?? 0) + 1;
          counts.set(text, count);
          if (count <= (most.get(text) ?? 0)) continue;
          most.set(text, count);
          pieces++;
        }
      }
    }
  }
  return pieces;
}
