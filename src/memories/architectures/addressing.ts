/** Malik's thesis, section 4.8: frames are cut into units, and three ways to say which of them are sent. */
import { type BitReader, bitsAt, bitsFor, type BitWriter, flipBits } from '../../bitstream/bits.js';
import type { Device } from '../../bitstream/frames.js';
import { type Architecture, type Change, differingOf, VIRTEX_MHZ } from './architecture.js';

/** Each is given the number of the device's units, and sends or takes the data of a unit through `data`. */
interface Scheme {
  write(changed: readonly number[], units: number, out: BitWriter, data: (unit: number) => void): void;
  read(input: BitReader, units: number, data: (unit: number) => void): void;
}

const CHUNK_BITS = 24;

/** A frame's last unit is padded. */
function unitsPerFrame({ frameBytes }: Device, unitBits: number): number {
  return Math.ceil((8 * frameBytes) / unitBits);
}

function differsIn({ frame, base }: Change, from: number, to: number): boolean {
  for (let at = from; at < to; at += CHUNK_BITS) {
    const bits = Math.min(CHUNK_BITS, to - at);
    if (bitsAt(frame, at, bits) !== bitsAt(base, at, bits)) return true;
  }
  return false;
}

function addressed(scheme: Scheme): Architecture {
  return {
    keys: ['portBits', 'unitBits'],
    readsChip: true,
    areHeadersFree: true,
    portBits: () => 8,
    portMHz: () => VIRTEX_MHZ,

    encode(target, chip, { unitBits }, { port }) {
      const each = unitsPerFrame(target.device, unitBits);
      const frames: Uint8Array[] = [];
      const changed: number[] = [];
      for (const change of differingOf(target, chip)) {
        frames[change.address] = change.frame;
        for (let unit = 0; unit < each; unit++)
          if (differsIn(change, unit * unitBits, (unit + 1) * unitBits)) changed.push(change.address * each + unit);
      }
      scheme.write(changed, target.device.frames * each, port, (unit) => {
        const frame = frames[Math.floor(unit / each)];
        for (let at = (unit % each) * unitBits, end = at + unitBits; at < end; at += CHUNK_BITS) {
          const bits = Math.min(CHUNK_BITS, end - at);
          port.write(bitsAt(frame, at, bits), bits);
        }
      });
    },

    decode({ port }, chip, { unitBits, portBits }) {
      const each = unitsPerFrame(chip.device, unitBits);
      const frame = new Uint8Array(chip.device.frameBytes);
      let [address, lastBit] = [-1, 0];
      const close = (): void => (address < 0 ? undefined : chip.write(address, frame, Math.ceil(lastBit / portBits)));
      scheme.read(port, chip.device.frames * each, (unit) => {
        if (Math.floor(unit / each) !== address) {
          close();
          chip.begin((address = Math.floor(unit / each)), Math.floor(port.at / portBits));
          frame.set(chip.read(address));
        }
        for (let at = (unit % each) * unitBits, end = at + unitBits; at < end; at += CHUNK_BITS) {
          const bits = Math.min(CHUNK_BITS, end - at);
          flipBits(frame, at, bits, bitsAt(frame, at, bits) ^ port.read(bits));
        }
        lastBit = port.at;
      });
      close();
      return Math.ceil(port.at / portBits);
    },
  };
}

/** An address before each unit. */
export const ram = addressed({
  write(changed, units, out, data) {
    for (const unit of changed) {
      out.write(unit, bitsFor(units));
      data(unit);
    }
  },
  read(input, units, data) {
    while (input.at < input.bits) data(input.read(bitsFor(units)));
  },
});

/** An address and a length before each run. The thesis gives no widths; here both are as wide as an address. */
export const dma = addressed({
  write(changed, units, out, data) {
    for (let start = 0, end = 1; start < changed.length; end = start + 1) {
      while (changed[end] === changed[end - 1] + 1) end++;
      out.write(changed[start], bitsFor(units));
      out.write(end - start - 1, bitsFor(units));
      while (start < end) data(changed[start++]);
    }
  },
  read(input, units, data) {
    while (input.at < input.bits) {
      const first = input.read(bitsFor(units));
      for (let unit = first, last = first + input.read(bitsFor(units)); unit <= last; unit++) data(unit);
    }
  },
});

/** Vector addressing: a bit for every unit of the device, and then the units. */
export const va = addressed({
  write(changed, units, out, data) {
    for (const unit of changed) {
      out.skip(unit - out.bits);
      out.write(1, 1);
    }
    out.skip(units - out.bits);
    for (const unit of changed) data(unit);
  },
  read(input, units, data) {
    const changed: number[] = [];
    for (let unit = 0; unit < units; unit++) if (input.read(1) === 1) changed.push(unit);
    for (const unit of changed) data(unit);
  },
});
