/** Malik's thesis, and the paper with Diessel that led to it. */
import seedrandom from 'seedrandom';
import { areEqual, xor } from '../../bitstream/bits.js';
import { CIRCUITS } from '../../bitstream/circuits.js';
import { entropyOf } from '../../bitstream/codecs/entropy.js';
import { CODECS, compress } from '../../bitstream/codecs/models.js';
import { type Configuration, frameAt } from '../../bitstream/frames.js';
import { clbFramesOf } from '../../bitstream/parts.js';
import { addressedBytes, circuitOf, loadInTurn } from '../../bitstream/reuse.js';
import { chosen } from '../plugins.js';
import { type Case, figureText, mean, saved, sum } from './claim.js';
import { generated, loadThrough } from './frames.js';
import type { Paper } from './lab.js';
import { GAP, SAVING } from './verdict.js';

export const encoding: Paper = {
  authors: 'Malik',
  title: 'Configuration Encoding Techniques for Fast FPGA Reconfiguration',
  setup:
    "Bitstreams for the XCV400 that are made to the counts of the thesis's 24 circuits, under its accounting. The one " +
    'count that it lacks, of 64-bit blocks, was fitted to its sizes for vector compression, so the figures of that ' +
    'codec and of ARCH-IV, which decodes it, are no independent check.',
  async measure(lab) {
    const circuits = await lab.each([...CIRCUITS.keys()], (like) => {
      const target = clbFramesOf(generated(lab, { like, part: 'xcv400' }));
      const { nulls, frameBytes } = target.device;
      const { bits } = compress(chosen(CODECS, 'vector'), target.data, { frameBytes, nulls, old: nulls });
      const [virtex, archII, archIV] = ['virtex', 'arch-ii', 'arch-iv'].map((memory) =>
        loadThrough(memory, target, 'paper'),
      );
      return {
        like,
        gap: (100 * (bits - entropyOf(xor(target.data, nulls)).bits)) / (8 * nulls.length),
        archII: saved(archII.cycles, virtex.cycles),
        archIV: saved(archIV.cycles, virtex.cycles),
        archIVBits: saved(archIV.bits, virtex.bits),
      };
    });
    const casesOf = (key: 'gap' | 'archII' | 'archIV'): Case[] =>
      circuits.map((own) => ({ name: own.like, value: own[key] }));
    const bitsSaved = figureText([mean(circuits.map(({ archIVBits }) => archIVBits))], SAVING);
    const common = { scale: SAVING, input: 'synthetic', statistic: mean } as const;
    return [
      {
        ...{ claim: "Vector compression's distance from the entropy bound", source: 'the abstract', scale: GAP },
        ...{ published: ['0', '5'], input: 'synthetic', cases: casesOf('gap') },
        note: "The thesis's own Table 6.6 has 7 points for fpu.",
      },
      {
        ...{ ...common, claim: "Mean of Virtex's time that ARCH-II saves", source: 'Table 5.2', published: '63' },
        cases: casesOf('archII'),
        note: "Our figure follows from the thesis's own counts of used frames and bytes; its table does not.",
      },
      {
        ...{ ...common, claim: "Mean of Virtex's time that ARCH-IV saves", source: 'Table 6.8', published: '87' },
        cases: casesOf('archIV'),
        note: `ARCH-IV's port is half as wide as Virtex's. Of the bits, it saves ${bitsSaved}.`,
      },
    ];
  },
};

/** The paper's Table 1, under the thesis's names, but for four circuits of one or two columns. */
const COLUMNS = {
  'blue-th': 86,
  rsa: 31,
  cordic: 39,
  fpu: 72,
  des: 50,
  dct: 17,
  costLUT: 5,
  'bin-decod': 21,
  uart: 31,
};
const ORDERS = [1, 2, 3, 4, 5];
const PIECE_BYTES = 16;

function shuffled<T>(items: readonly T[], seed: number): T[] {
  const random = seedrandom.alea(`order ${seed}`);
  const keyed = items.map((item) => ({ item, key: random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

function nullFramesIn({ device: { nulls, frameBytes }, addresses, data }: Configuration): number {
  const isNull = (address: number, index: number): boolean =>
    areEqual(frameAt(data, index, frameBytes), frameAt(nulls, address, frameBytes));
  return addresses.filter(isNull).length;
}

export const granularity: Paper = {
  authors: 'Malik and Diessel',
  title: 'On the Placement and Granularity of FPGA Configurations',
  setup:
    'Nine of its 13 circuits, with 352 of its 358 columns of an XCV1000, placed greedily in 5 random orders where it ' +
    "has 100. Each has the paper's width, and the counts of its namesake in Malik's thesis.",
  async measure(lab) {
    const circuits = await lab.each(Object.entries(COLUMNS), ([like, columns]) =>
      circuitOf(generated(lab, { like, columns, part: 'xcv1000' })),
    );
    const [{ device }] = circuits;
    const frames = sum(circuits.map(({ addresses }) => addresses.length));
    const savedBy = (pieceBytes: number): Promise<Case[]> =>
      lab.each(ORDERS, (seed) => {
        const { pieces } = loadInTurn(shuffled(circuits, seed), pieceBytes, true);
        const whole = addressedBytes(device, device.frameBytes, frames);
        return { name: `order ${seed}`, value: saved(addressedBytes(device, pieceBytes, pieces), whole) };
      });
    const empty = figureText([(100 * sum(circuits.map(nullFramesIn))) / frames], SAVING);
    const common = { scale: SAVING, input: 'synthetic', statistic: mean } as const;
    return [
      {
        ...{ ...common, claim: 'Bytes saved by re-using whole frames', source: 'section 5.2', published: '3' },
        cases: await savedBy(device.frameBytes),
        note: `Of our frames, ${empty} are null; 94% of the paper's are unique.`,
      },
      {
        ...{ ...common, claim: 'Bytes saved by re-using 16-byte pieces', source: 'section 6', published: '41' },
        cases: await savedBy(PIECE_BYTES),
      },
    ];
  },
};
