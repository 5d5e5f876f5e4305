import { type Configuration, plainDevice, range } from '../../bitstream/frames.js';
import { figureText, gained } from './claim.js';
import { loadThrough } from './frames.js';
import type { Paper } from './lab.js';
import { CHANGE } from './verdict.js';

const DESIGNS = ['cf_fir', 'colorconv', 'bluetooth', 'fir', 'fm', 'huffman', 'basicrsa', 't65'];

/** Table 3, for each design with each later one: the bytes of the partial bitstream, at one in 10 ns. */
const STREAM_BYTES = [
  [216_183, 262_838, 254_334, 284_165, 276_378, 220_076, 160_130],
  [277_343, 295_899, 317_930, 342_963, 260_633, 215_363],
  [327_334, 308_417, 369_090, 295_808, 266_254],
  [331_585, 318_334, 307_024, 272_890],
  [365_793, 316_527, 296_409],
  [333_856, 326_406],
  [231_688],
];

/** Table 5, likewise. */
const FRAMES_PER_PACKET = [
  [22.52, 18.35, 18.7, 23.56, 16.95, 18.76, 21.8],
  [13.78, 17.86, 17.81, 13.7, 12.6, 17.74],
  [14.18, 14.92, 11.41, 10.09, 14.35],
  [15.31, 12.69, 13.09, 13.99],
  [16.64, 16.38, 19.1],
  [16.88, 14.82],
  [13.75],
];

/** Section 4.2, from cf_fir to colorconv. */
const EXAMPLE = { frames: 1156, packets: 144 };

/** As the paper has the XC4VLX15: its packets' headers, and frames with no breaks between them. */
const [FRAMES, FRAME_BYTES, PACKET_BYTES] = [3600, 164, 23];

/** Runs of nearly equal length, evenly spread. */
function scattered(frames: number, packets: number): Configuration {
  const device = { ...plainDevice('xc4vlx15', FRAMES, 8 * FRAME_BYTES), packetBytes: PACKET_BYTES };
  const gap = Math.floor((FRAMES - frames) / packets);
  const addresses = range(frames).map((frame) => frame + gap * Math.floor((frame * packets) / frames));
  return { device, addresses, data: new Uint8Array(frames * FRAME_BYTES).fill(1) };
}

function speedupOf(frames: number, packets: number): number {
  const [virtex4, own] = ['virtex', 'acs'].map((memory) => loadThrough(memory, scattered(frames, packets), 'full'));
  return gained(virtex4.cycles, own.cycles);
}

export const acs: Paper = {
  authors: 'Kuo, Ku, Xue, Diessel and Malik',
  title: 'ACS: an Addressless Configuration Support for Efficient Partial Reconfigurations',
  setup:
    "Evenly spread frames on an XC4VLX15, in the numbers and packets that the paper gives for Virtex-4's bitstreams. " +
    'Nothing is taken from its times for ACS.',
  async measure(lab) {
    const pairs = STREAM_BYTES.flatMap((row, first) =>
      row.map((bytes, index) => ({
        name: `${DESIGNS[first]} to ${DESIGNS[first + 1 + index]}`,
        bytes,
        each: FRAMES_PER_PACKET[first][index],
      })),
    );
    const cases = await lab.each(pairs, ({ name, bytes, each }) => {
      const packets = Math.round(bytes / ((each + 1) * FRAME_BYTES + PACKET_BYTES));
      return { name, value: speedupOf(Math.round(each * packets), packets) };
    });
    const { frames, packets } = EXAMPLE;
    const common = { scale: CHANGE, input: 'synthetic' } as const;
    return [
      {
        ...{ ...common, claim: 'Speed-up over Virtex-4 in the worked example', source: 'section 4.2' },
        ...{ published: '13.91', cases: [{ name: pairs[0].name, value: speedupOf(frames, packets) }] },
      },
      {
        ...{ ...common, claim: 'The same over 28 pairs of designs', source: 'Table 4', published: ['6.83', '15.07'] },
        cases,
        note:
          `The packets come from Table 5, which contradicts the text: it gives the example ${pairs[0].each} frames a ` +
          `packet, and the text ${(frames / packets).toFixed(2)}. With Table 5's, the example gains ${figureText([cases[0].value], CHANGE)}.`,
      },
    ];
  },
};
