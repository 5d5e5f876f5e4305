/** The vendor's memory: whole frames, in packets of consecutive addresses. Malik's thesis, sections 3.2 and 5.2. */
import { type Architecture, differingOf, FIELD_BITS, isFull, runsOf } from './architecture.js';

/** With `isMasked`, as in the vendor's patent, a frame comes after a bit for each byte, and only marked bytes are kept. */
function packets(isMasked: boolean): Architecture {
  return {
    keys: ['portBits'],
    readsChip: true,
    portBits: () => 8,
    portMHz: (device) => device.portMHz,

    encode(target, chip, design, { port, headers }) {
      const { frameBytes, packetBytes, runStarts } = target.device;
      for (const run of runsOf(differingOf(target, chip), ({ address }) => runStarts.has(address))) {
        headers.write(run[0].address, FIELD_BITS);
        headers.write(run.length, FIELD_BITS);
        headers.skip(8 * packetBytes - 2 * FIELD_BITS);
        for (const { frame, base } of run) {
          if (isMasked) for (let i = 0; i < frameBytes || i % 8 !== 0; i++) port.write(+(frame[i] !== base[i]), 1);
          port.writeBytes(isMasked ? frame.map((byte, i) => (byte === base[i] ? 0 : byte)) : frame);
        }
        if (isFull(design)) port.skip(8 * frameBytes);
      }
    },

    decode({ port, headers }, chip, design) {
      const { frameBytes, packetBytes } = chip.device;
      const [input, forwarding] = [new Uint8Array(frameBytes), new Uint8Array(frameBytes)];
      const mask = new Uint8Array(isMasked ? Math.ceil(frameBytes / 8) : 0);
      const cycle = (): number => Math.ceil(port.at / design.portBits);
      // A frame reaches the array only as the next one comes in. The thesis's tables leave that out.
      const lag = isFull(design) ? 1 : 0;
      while (headers.at < headers.bits) {
        const [first, count] = [headers.read(FIELD_BITS), headers.read(FIELD_BITS)];
        headers.skip(8 * packetBytes - 2 * FIELD_BITS);
        for (let index = 0; index < count + lag; index++) {
          const address = first + index;
          if (index < count) {
            chip.begin(address, Math.floor(port.at / design.portBits));
            port.readBytes(mask);
          }
          port.readBytes(input);
          if (lag === 1 && index > 0) chip.write(address - 1, forwarding, cycle());
          if (index === count) break;
          const old = chip.read(address);
          forwarding.set(isMasked ? input.map((byte, i) => (mask[i >> 3] & (128 >> (i & 7)) ? byte : old[i])) : input);
          if (lag === 0) chip.write(address, forwarding, cycle());
        }
      }
      return cycle();
    },
  };
}

export const virtex = packets(false);
export const virtexMasked = packets(true);
