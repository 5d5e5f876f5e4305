/** How the bits of some designs cluster, for the generator. */

/** How many aligned units of each size are not null. */
export interface Census {
  readonly frames: number;
  /** For units of 64, 16, 8, 4, 2 and 1 bits. */
  readonly units: readonly number[];
}

/** Malik's thesis does not count 64-bit units. This share of the 16-bit ones gives its sizes for vector compression. */
const BLOCKS_PER_HALFWORD = 0.4;

/** Malik's 24 circuits on an XCV400, from Tables 4.8, 4.11 and B.1 to B.9: frames, then units of 1, 2, 4, 8 and 16 bits. */
const COUNTS: Readonly<Record<string, readonly number[]>> = {
  encoder: [696, 4394, 3517, 3211, 2734, 2230],
  uart: [1031, 5129, 3981, 3635, 3139, 2570],
  'asyn-fifo': [1579, 5885, 5106, 4643, 4132, 3449],
  'add-sub': [1545, 5997, 5501, 5129, 4682, 4144],
  '2compl-1': [1726, 7806, 7170, 6733, 6230, 5598],
  spi: [1163, 7956, 6342, 5852, 5097, 4275],
  'fir-srg': [632, 8503, 6497, 5913, 5025, 4056],
  dfir: [1161, 8535, 6583, 5984, 5220, 4246],
  cic3r32: [939, 9092, 6786, 6282, 5460, 4553],
  ccmul: [1055, 9956, 8156, 7497, 6590, 5412],
  'bin-decod': [2263, 10670, 9656, 9000, 8339, 7555],
  '2compl-2': [2180, 11154, 10145, 9579, 8857, 8045],
  ammod: [1655, 11653, 9385, 8596, 7467, 6170],
  bfproc: [2159, 14859, 11992, 11007, 9590, 7955],
  costLUT: [1526, 16752, 13745, 12435, 10740, 9138],
  gpio: [2127, 30924, 25689, 23431, 19911, 15634],
  irr: [1492, 33648, 26897, 24361, 20395, 15968],
  des: [2590, 48118, 39389, 35828, 30354, 23743],
  cordic: [1796, 49364, 38391, 34482, 28481, 21492],
  rsa: [2125, 50121, 40884, 36694, 30193, 22563],
  dct: [2314, 52999, 40195, 36438, 30473, 23800],
  'blue-th': [2879, 100996, 80003, 72392, 60710, 46361],
  vfft1024: [2781, 113695, 87942, 78878, 64957, 49123],
  fpu: [2880, 155387, 125065, 112650, 92945, 69842],
};

export const CIRCUITS: ReadonlyMap<string, Census> = new Map(
  Object.entries(COUNTS).map(([name, [frames, ...counts]]) => [
    name,
    { frames, units: [BLOCKS_PER_HALFWORD * counts[4], ...counts.toReversed()] },
  ]),
);

/** The mean of the 609 routed rows of the bundled workloads' RFUOPs. */
export const ROUTED_ROW: Census = { frames: 1, units: [23.9, 73.7, 121.3, 174.9, 240.3, 275.3] };
export const ROUTED_ROW_BYTES = 210;

/** The middle of the shares of ones in Malik's Table 7.3, of tightly packed island-style devices. */
export const DENSE_SHARE = 0.136;

/** The same clustering, with another number of ones. */
export function scaled({ units }: Census, frames: number, ones: number): Census {
  return { frames, units: units.map((count) => (count * ones) / units[units.length - 1]) };
}
