/** What every design of a configuration memory provides: an encoder, and the hardware that decodes its stream. */
import { areEqual, type BitReader, BitWriter, Overflow } from '../../bitstream/bits.js';
import { type Configuration, type Device, frameAt } from '../../bitstream/frames.js';
import { InputError } from '../../input/errors.js';

export interface ArchitectureOptions {
  readonly accounting: string;
  readonly unitBits: number;
  readonly leaves: number;
  readonly laneBus: string;
  readonly laneArbiter: string | null;
}

/** An architecture's options, with its port's width settled. */
export interface Design extends ArchitectureOptions {
  readonly portBits: number;
}

/** `port` is what is paid for. Under `paper` accounting the headers go beside it for free; under `full` the two are one. */
export interface Wire<T> {
  readonly port: T;
  readonly headers: T;
}

export interface Architecture {
  /** The keys under `reconfig` that it reads. It has a port of fixed width unless `portBits` is among them. */
  readonly keys: readonly string[];
  /** Whether its stream depends on what the chip holds. */
  readonly readsChip: boolean;
  /** Whether `full` accounting adds nothing to its stream: its headers, if it has any, always go beside the port. */
  readonly areHeadersFree?: boolean;
  /** A port is a whole number of these. */
  readonly laneBits?: number;
  portBits(device: Device): number;
  /** Undefined for the core's clock. */
  portMHz(device: Device): number | undefined;
  encode(target: Configuration, chip: Uint8Array, design: Design, wire: Wire<BitWriter>): void;
  /** It sees nothing but the wire. Gives the port's cycles until the chip is ready. */
  decode(wire: Wire<BitReader>, chip: FrameArray, design: Design): number;
}

/** A frame's address, and a number of the port's cycles from the start of the load. */
type Moment = readonly [address: number, cycle: number];

/** A chip's frames, with a record of when each was sent and written. */
export class FrameArray {
  /** For each frame that carries data, when its first word is about to enter the port. In order of time. */
  readonly starts: Moment[] = [];
  /** In order of time. */
  readonly writes: Moment[] = [];

  constructor(
    readonly device: Device,
    private readonly frames: Uint8Array,
  ) {}

  read(address: number): Uint8Array {
    return frameAt(this.frames, address, this.device.frameBytes);
  }

  begin(address: number, cycle: number): void {
    this.starts.push([address, cycle]);
  }

  write(address: number, frame: Uint8Array, cycle: number): void {
    this.frames.set(frame, address * this.device.frameBytes);
    this.writes.push([address, cycle]);
  }
}

export interface Transition extends Pick<FrameArray, 'starts' | 'writes'> {
  readonly bits: number;
  readonly cycles: number;
}

/** Whether the two accountings differ: in its headers, or in the frames of a file that count. */
export function heedsAccounting({ areHeadersFree }: Architecture, hasClbFrames: boolean): boolean {
  return hasClbFrames || !areHeadersFree;
}

export function isFull({ accounting }: Design): boolean {
  return accounting === 'full';
}

export function encode(
  architecture: Architecture,
  target: Configuration,
  chip: Uint8Array,
  design: Design,
): Wire<BitWriter> {
  const port = new BitWriter();
  const wire = { port, headers: isFull(design) ? port : new BitWriter() };
  try {
    architecture.encode(target, chip, design, wire);
  } catch (error) {
    if (!(error instanceof Overflow)) throw error;
    // A stream is many times its frames only by its pads, to a unit or to the port's width.
    const key = architecture.keys.includes('unitBits') ? 'unitBits' : 'portBits';
    throw new InputError(
      `with reconfig.${key}=${design[key]} a load's stream has over 2^32 bits, which is too many to simulate; lower it`,
    );
  }
  return wire;
}

/** Encodes a configuration, decodes it into `chip`, and throws unless that then holds it and nothing else was touched. */
export function perform(
  architecture: Architecture,
  target: Configuration,
  chip: Uint8Array,
  design: Design,
): Transition {
  const { device, addresses, data } = target;
  const wire = encode(architecture, target, chip, design);
  const port = wire.port.reader();
  const array = new FrameArray(device, chip);
  const cycles = architecture.decode({ port, headers: isFull(design) ? port : wire.headers.reader() }, array, design);
  const { starts, writes } = array;
  const own = new Set(addresses);
  const isRight =
    port.at === port.bits &&
    writes.every(([address, cycle]) => own.has(address) && cycle <= cycles) &&
    addresses.every((address, index) => areEqual(array.read(address), frameAt(data, index, device.frameBytes)));
  if (!isRight) throw new Error('a configuration memory did not end up with its configuration');
  return { starts, writes, bits: port.bits, cycles };
}

/** A frame to send, and what it is laid over. */
export interface Change {
  readonly address: number;
  readonly frame: Uint8Array;
  readonly base: Uint8Array;
  readonly differs: boolean;
}

/** Each frame of a configuration, against a whole array. */
export function changesOf({ device: { frameBytes }, addresses, data }: Configuration, array: Uint8Array): Change[] {
  return Array.from(addresses, (address, index) => {
    const [frame, base] = [frameAt(data, index, frameBytes), frameAt(array, address, frameBytes)];
    return { address, frame, base, differs: !areEqual(frame, base) };
  });
}

export function differingOf(target: Configuration, array: Uint8Array): Change[] {
  return changesOf(target, array).filter(({ differs }) => differs);
}

/** Splits changes where their addresses skip, and before each for which `isBreak` holds. */
export function runsOf(changes: readonly Change[], isBreak: (change: Change, before: Change) => boolean): Change[][] {
  const runs: Change[][] = [];
  changes.forEach((change, index) => {
    if (index === 0 || change.address !== changes[index - 1].address + 1 || isBreak(change, changes[index - 1]))
      runs.push([]);
    runs[runs.length - 1].push(change);
  });
  return runs;
}

/** Of an address, and of a count of frames. */
export const FIELD_BITS = 32;
/** Malik's designs keep the first Virtex's port clock, whatever the device. */
export const VIRTEX_MHZ = 66;
