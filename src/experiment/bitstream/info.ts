import { xor } from '../../bitstream/bits.js';
import { type Entropy, entropyOf } from '../../bitstream/codecs/entropy.js';
import type { Header } from '../../bitstream/file/header.js';
import { caveatsOf, readBitFile } from '../../bitstream/file/read.js';
import { gather } from '../../bitstream/frames.js';
import { differingOf } from '../../memories/architectures/architecture.js';
import type { SetupOptions } from '../setup.js';

export interface BitstreamInfo extends Header {
  readonly format: 1;
  readonly file: string;
  readonly bytes: number;
  readonly device: string;
  readonly family: string;
  /** Those that it stores: no pads, and each address once. */
  readonly frames: number;
  readonly frameBytes: number;
  /** Null for a part whose columns are not known. */
  readonly deviceFrames: number | null;
  readonly multiFrameWrites: boolean;
  /** Null if the file checks nothing. */
  readonly crcOk: boolean | null;
  /** The frames that are not null. */
  readonly usedFrames: number;
  readonly entropy: Entropy;
}

export function bitstreamInfo(path: string, { onNotice }: Pick<SetupOptions, 'onNotice'>): BitstreamInfo {
  const file = readBitFile(path);
  const { device, addresses, data, crcOk } = file;
  for (const notice of caveatsOf(file)) onNotice?.(notice);
  if (crcOk === false) onNotice?.(`${path}: it is corrupt: its CRC does not match`);
  return {
    format: 1,
    file: path,
    bytes: file.bytes.length,
    ...file.header,
    device: device.name,
    family: device.family.name,
    frames: addresses.length,
    frameBytes: device.frameBytes,
    deviceFrames: device.hasGeometry ? device.frames : null,
    multiFrameWrites: file.hasCopies,
    crcOk,
    usedFrames: differingOf(file, device.nulls).length,
    entropy: entropyOf(xor(data, gather(device.nulls, addresses, device.frameBytes))),
  };
}
