import { xor } from '../../bitstream/bits.js';
import { CIRCUITS } from '../../bitstream/circuits.js';
import { CODECS, compress } from '../../bitstream/codecs/models.js';
import { frameAt } from '../../bitstream/frames.js';
import { frameBytesOf, FRAMES_PER_CLB_COLUMN, nullColumn } from '../../bitstream/nulls.js';
import { syntheticVector } from '../../bitstream/synthetic.js';
import { chosen } from '../plugins.js';
import { figureText, saved } from './claim.js';
import type { Paper } from './lab.js';
import { SAVING } from './verdict.js';

/** The CLBs of an XCV400. */
const [ROWS, COLUMNS] = [40, 60];
const FRAMES = COLUMNS * FRAMES_PER_CLB_COLUMN;
const FRAME_BYTES = frameBytesOf(ROWS);
/** A frame ends in a pad word. */
const USED_BYTES = FRAME_BYTES - 4;

/** Two kernels are one above the other, and so both in every frame; or side by side. */
const HALVES = {
  rows: { frames: FRAMES, bytes: USED_BYTES / 2, offset: USED_BYTES / 2 },
  columns: { frames: FRAMES / 2, bytes: USED_BYTES, offset: (FRAMES / 2) * FRAME_BYTES },
};

type Layout = keyof typeof HALVES;

/** The kernels of the new design, and of two old ones. */
const NEW = ['des', 'dct'];
const KINDRED = ['des', 'rsa'];
const UNRELATED = ['cordic', 'rsa'];

function design(kernels: readonly string[], layout: Layout, nulls: Uint8Array): Uint8Array {
  const { frames, bytes, offset } = HALVES[layout];
  const vector = new Uint8Array(nulls.length);
  kernels.forEach((like, half) => {
    const own = syntheticVector(chosen(CIRCUITS, like), frames, bytes, 8 * bytes, `${like} 1`);
    for (let frame = 0; frame < frames; frame++)
      vector.set(frameAt(own, frame, bytes), half * offset + frame * FRAME_BYTES);
  });
  return xor(vector, nulls);
}

export const differenceVector: Paper = {
  authors: 'Pan, Mitra and Wong',
  title: 'Configuration Bitstream Compression for Dynamically Reconfigurable FPGAs',
  setup:
    "Designs for the XCV400, each of two kernels that are made to the counts of circuits in Malik's thesis. A new " +
    'design keeps one kernel of the old, across all frames or in whole columns, or keeps none.',
  async measure(lab) {
    const nulls = new Uint8Array(Buffer.concat(Array<Uint8Array>(COLUMNS).fill(nullColumn(ROWS))));
    const sizesOf = (codecs: string[], layout: Layout, kernels: readonly string[]): Promise<number[]> => {
      const frames = design(NEW, layout, nulls);
      const background = { frameBytes: FRAME_BYTES, nulls, old: design(kernels, layout, nulls) };
      return lab.each(codecs, (codec) => compress(chosen(CODECS, codec), frames, background).bits);
    };
    const layouts = await lab.each(['rows', 'columns'] as const, async (layout) => {
      const [lzss, path, tree] = await sizesOf(['lzss', 'dv', 'dv-readback'], layout, []);
      const savedOver = async (old: readonly string[]): Promise<number> =>
        saved(Math.min(...(await sizesOf(['dv-inter', 'dv-inter-readback'], layout, old))), Math.min(lzss, path, tree));
      return {
        name: `kernels in ${layout}`,
        overLzss: saved(path, lzss),
        overIntra: await savedOver(KINDRED),
        savedOver,
      };
    });
    const unshared = await layouts[0].savedOver(UNRELATED);
    const common = { source: 'Experimental Results', scale: SAVING, input: 'synthetic' } as const;
    return [
      {
        ...{ ...common, claim: 'Size saved by coding against the old design', published: ['26.5', '75.8'] },
        isSizeOurs: true,
        cases: layouts.map(({ name, overIntra }) => ({ name, value: overIntra })),
        note:
          'That half of the design is kept is our choice, so no more than a trend can be shown. With no kernel kept ' +
          `it saves ${figureText([unshared], SAVING)}, where the paper has a marginal gain.`,
      },
      {
        ...{ ...common, claim: "LZSS's size that the difference vector saves", published: 'positive' },
        cases: layouts.map(({ name, overLzss }) => ({ name, value: overLzss })),
        note: "Synthetic bits lack a real design's repeated patterns.",
      },
    ];
  },
};
