/** From a Xilinx .bit file to its frames. */
import { InputError } from '../../input/errors.js';
import { readUserFile } from '../../input/files.js';
import { Damage } from '../bits.js';
import { FAMILY_NAMES, identify } from '../families.js';
import { range } from '../frames.js';
import { type Part, type PartConfiguration, partNamed } from '../parts.js';
import { type Header, readHeader, SYNC } from './header.js';
import { readPackets } from './packets.js';
import { NONE, partFromRuns, place, type Placed } from './placing.js';

export const MAX_BITSTREAM_MIB = 128;
/** Real frames have from 7 to about 300. */
const [MIN_FRAME_WORDS, MAX_FRAME_WORDS] = [2, 1024];

export interface BitFile extends PartConfiguration, Placed {
  readonly path: string;
  readonly bytes: Buffer;
  readonly header: Header;
  /** All that follows the header, and so goes to the chip. */
  readonly payloadBytes: number;
  /** Null if the file checks nothing. */
  readonly crcOk: boolean | null;
  /** Whether it stores some frames at several addresses. */
  readonly hasCopies: boolean;
}

export function readBitFile(path: string): BitFile {
  return parseBitFile(readUserFile(path, MAX_BITSTREAM_MIB), path);
}

/** For a file whose frames will be used, and not just described. */
export function readSoundBitFile(path: string): BitFile {
  const file = readBitFile(path);
  if (file.crcOk === false) throw new InputError(`${path}: it is corrupt: its CRC does not match; copy it again`);
  if (file.addresses.length === 0)
    throw new InputError(`${path}: it writes no frames; give a file that holds a design`);
  return file;
}

export function parseBitFile(bytes: Buffer, path: string): BitFile {
  try {
    return { path, ...parse(bytes) };
  } catch (error) {
    throw error instanceof Damage ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function parse(bytes: Buffer): Omit<BitFile, 'path'> {
  const { header, start, end } = readHeader(bytes);
  // Padding after the payload is harmless, but frames there would be left out of every figure.
  if (bytes.includes(SYNC, end))
    throw new Damage(`it goes on with another bitstream after byte ${end}, where its header says that it ends`);
  if (header.part === '') throw new Damage('its header names no part');
  const identity = identify(header.part);
  if (identity === undefined)
    throw new Damage(
      `its part, ${header.part.slice(0, 40)}, is not of a family that rfusim reads: ${FAMILY_NAMES.join(', ')}`,
    );
  const { name, family } = identity;
  const known = partNamed(header.part);
  const { steps, crcOk, frameWords = (known?.frameBytes ?? 0) / 4 } = readPackets(bytes, start, end, family);
  const frameBytes = 4 * frameWords;
  if (frameWords < MIN_FRAME_WORDS || frameWords > MAX_FRAME_WORDS || (known && known.frameBytes !== frameBytes))
    throw new Damage(`it is corrupt, or not for the ${name}: it has frames of ${frameWords} words`);
  const device = known ?? partFromRuns(steps, name, family, frameBytes);
  const placed = place(steps, device, bytes);
  const { sources } = placed;
  const addresses = range(device.frames).filter((address) => sources[address] !== NONE);
  const data = new Uint8Array(addresses.length * frameBytes);
  addresses.forEach((address, index) =>
    bytes.copy(data, index * frameBytes, sources[address], sources[address] + frameBytes),
  );
  return {
    bytes,
    header,
    payloadBytes: end - start,
    device,
    addresses,
    data,
    crcOk,
    hasCopies: steps.some(({ kind }) => kind === 'copy'),
    ...placed,
  };
}

/** Refuses two files whose frames cannot be laid over each other. */
export function checkSamePart(a: BitFile, b: BitFile): void {
  const layout = ({ frameBytes, columns }: Part): string => JSON.stringify([frameBytes, columns]);
  const { name } = a.device;
  if (name !== b.device.name)
    throw new InputError(
      `${a.path} is for the ${name} and ${b.path} for the ${b.device.name}; give files for one part`,
    );
  if (layout(a.device) === layout(b.device)) return;
  throw new InputError(
    `${a.path} and ${b.path} write different frames, and rfusim does not know the columns of the ${name} to line them up`,
  );
}

/** What a reader of figures on this file should know. */
export function caveatsOf({ path, device }: BitFile): string[] {
  const { hasGeometry, name, family } = device;
  if (hasGeometry) return [];
  const more = {
    1: ', and to be zeros when it is empty; paper accounting counts them all',
    2: '',
    4: '; in a run over several rows, the two pads after each are counted as frames',
  };
  return [
    `${path}: rfusim does not know the columns of the ${name}, so it takes these frames to be the whole device${more[family.generation]}`,
  ];
}
