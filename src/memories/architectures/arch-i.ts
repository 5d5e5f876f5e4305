/** Malik's thesis, section 5.3: only the bytes that differ from the chip's are sent, and are merged into the old frame. */
import { type Architecture, differingOf, FIELD_BITS, isFull, runsOf, VIRTEX_MHZ } from './architecture.js';
import { Done, segments } from './frame-codes.js';

/** A cycle to read the old frame and one to write it back. The next frame hides them. */
const MERGE_CYCLES = 2;

export const archI: Architecture = {
  keys: [],
  readsChip: true,
  portBits: () => 8,
  portMHz: () => VIRTEX_MHZ,

  encode(target, chip, _design, { port, headers }) {
    for (const run of runsOf(differingOf(target, chip), () => false)) {
      headers.write(run[0].address, FIELD_BITS);
      headers.write(run.length, FIELD_BITS);
      for (const { frame, base } of run) segments.write(frame, base, port);
    }
  },

  decode({ port, headers }, chip, design) {
    const decoder = segments.decoder(chip.device.frameBytes);
    let end = 0;
    while (headers.at < headers.bits) {
      const [first, count] = [headers.read(FIELD_BITS), headers.read(FIELD_BITS)];
      for (let address = first; address < first + count; address++) {
        let cycle = port.at / 8;
        chip.begin(address, cycle);
        decoder.frame.set(chip.read(address));
        for (let done = 0; (done & Done.Frame) === 0; cycle++) done = decoder.take(port.read(8));
        chip.write(address, decoder.frame, (end = cycle + (isFull(design) ? MERGE_CYCLES : 0)));
      }
    }
    return end;
  },
};
