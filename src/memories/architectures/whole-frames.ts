import { type Architecture, changesOf, FIELD_BITS } from './architecture.js';

/** The Chimaera array's port, which takes every frame whole. A frame's address costs no time. */
export const wholeFrames: Architecture = {
  keys: ['portBits'],
  readsChip: false,
  areHeadersFree: true,
  portBits: ({ frameBits }) => frameBits,
  portMHz: () => undefined,

  encode(target, chip, _design, { port, headers }) {
    for (const { address, frame } of changesOf(target, chip)) {
      headers.write(address, FIELD_BITS);
      port.writeBytes(frame);
    }
  },

  decode({ port, headers }, chip, { portBits }) {
    const { frameBytes, frameBits } = chip.device;
    const frame = new Uint8Array(frameBytes);
    let cycle = 0;
    while (port.at < port.bits) {
      const address = headers.read(FIELD_BITS);
      chip.begin(address, cycle);
      port.readBytes(frame);
      chip.write(address, frame, (cycle += Math.ceil(frameBits / portBits)));
    }
    return cycle;
  },
};
