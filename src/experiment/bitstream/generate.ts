import { onesIn, xor } from '../../bitstream/bits.js';
import { type Census, CIRCUITS, DENSE_SHARE, ROUTED_ROW, scaled } from '../../bitstream/circuits.js';
import { bitFileOf } from '../../bitstream/file/write.js';
import { arrayOf, type Column, gather } from '../../bitstream/frames.js';
import { clbColumnsAcross, framesIn, type Part, partNamed, partNames } from '../../bitstream/parts.js';
import { syntheticVector } from '../../bitstream/synthetic.js';
import { InputError } from '../../input/errors.js';
import { checkCount } from '../../input/fields.js';
import { checkWritable, writeUserFile } from '../../input/files.js';
import { nearest } from '../../input/nearest.js';

export interface BitstreamOptions {
  readonly like?: string;
  readonly part?: string;
  readonly seed?: number;
  /** How many columns it spans. By default, the fewest that hold its frames. */
  readonly columns?: number;
  /** The bits in which it differs from an empty device. */
  readonly ones?: number;
}

export interface GeneratedBitstream {
  readonly format: 1;
  readonly file: string;
  readonly device: string;
  readonly columns: number;
  readonly usedFrames: number;
  readonly ones: number;
}

export const USUAL = { like: 'des', part: 'xcv400' };
const DENSE = 'dense';
const PAD_BITS = 32;

/** A design that has the statistics of one of Malik's circuits, and does nothing. */
export function generateBitstream(path: string, options: BitstreamOptions): GeneratedBitstream {
  const { like = USUAL.like, part: name = USUAL.part, seed = 1 } = options;
  checkCount('columns', options.columns, 1);
  checkCount('ones', options.ones, 1);
  const part = partNamed(name);
  if (part === undefined) {
    const guess = nearest(name, partNames());
    throw new InputError(
      `--part is ${name}, whose columns are not known; ${guess ? `did you mean ${guess}?` : 'see rfusim list'}`,
    );
  }
  const circuit = CIRCUITS.get(like);
  if (circuit === undefined && like !== DENSE)
    throw new InputError(`--like is ${like}, but must be one of ${[...CIRCUITS.keys(), DENSE].join(', ')}`);
  const all = logicColumns(part);
  const fewest = all.findIndex((_, count) => framesIn(all.slice(0, count + 1)).length >= (circuit?.frames ?? 0)) + 1;
  const { columns = circuit && fewest > 0 ? fewest : all.length } = options;
  if (columns > all.length) throw new InputError(`--columns is ${columns}, but the ${part.name} has ${all.length}`);
  checkWritable(path);

  const { frameBytes, nulls } = part;
  const addresses = framesIn(all.slice(0, columns));
  const census = censusOf(circuit, addresses.length, part, options.ones, columns < all.length);
  const vector = syntheticVector(census, addresses.length, frameBytes, 8 * frameBytes - PAD_BITS, `${like} ${seed}`);
  const data = xor(vector, gather(nulls, addresses, frameBytes));
  const header = {
    design: `synthetic, like ${like}, seed ${seed}; never load it into a chip`,
    part: part.name.slice(2),
    date: '',
    time: '',
  };
  writeUserFile(path, bitFileOf(part, arrayOf(part, { device: part, addresses, data }), header));
  const ones = vector.reduce((sum, byte) => sum + onesIn(byte), 0);
  return { format: 1, file: path, device: part.name, columns, usedFrames: census.frames, ones };
}

/** In the first generation the CLB columns, from the left; later, those of the first block. */
function logicColumns(part: Part): readonly Column[] {
  const { columns, family } = part;
  return family.generation === 1
    ? clbColumnsAcross(part)
    : columns.filter(({ address }) => ((address >>> family.fields.block) & 7) === 0);
}

function censusOf(
  circuit: Census | undefined,
  frames: number,
  { frameBytes, name }: Part,
  wanted: number | undefined,
  hasMoreColumns: boolean,
): Census {
  const ones = wanted ?? circuit?.units.at(-1) ?? Math.round(DENSE_SHARE * 8 * frameBytes * frames);
  const { units } = scaled(circuit ?? ROUTED_ROW, frames, ones);
  const used = Math.min(frames, circuit?.frames ?? frames, Math.max(1, Math.floor(units[1])));
  const room = used * Math.floor((8 * frameBytes - PAD_BITS) / 64);
  if (units[1] > 4 * room) {
    // A circuit uses its own number of frames, however many there are.
    const isCapped = circuit !== undefined && circuit.frames <= frames;
    const more = isCapped ? 'another --like' : hasMoreColumns ? 'more --columns' : 'a larger --part';
    throw new InputError(`${ones} ones do not fit ${used} frames of the ${name}; lower --ones, or give ${more}`);
  }
  return { frames: used, units: [Math.max(units[0], Math.ceil(units[1] / 4)), ...units.slice(1)] };
}
