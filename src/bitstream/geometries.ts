/**
 * How many frames each column of a part has, which an ordinary file does not say. `36x4` is four columns of 36 frames, and
 * a slash ends a block. The figures are read from the addresses in the vendor's debug and compressed files; the first
 * generation's follow from its rows and columns.
 */

export interface Geometry {
  /** By block, half, row and column. */
  readonly blocks: readonly (readonly (readonly (readonly number[])[])[])[];
  /** In the first generation. */
  readonly clbRows?: number;
  /** In the second. */
  readonly frameWords?: number;
}

function blocksOf(text: string): number[][] {
  return text.split(' / ').map((block) =>
    block.split(' ').flatMap((run) => {
      const [frames, columns = 1] = run.split('x').map(Number);
      return Array<number>(columns).fill(frames);
    }),
  );
}

/** `order` has a letter for each row of the top half and then of the bottom one, where A is the first of `kinds`. */
function rows(order: string, ...kinds: string[]): Geometry {
  const parsed = kinds.map(blocksOf);
  const halves = order.split(' ').map((half) => [...half].map((letter) => parsed['ABCDE'.indexOf(letter)]));
  return { blocks: parsed[0].map((_, block) => halves.map((half) => half.map((row) => row[block]))) };
}

const virtex = (clbRows: number, columns: number): Geometry => ({
  ...rows('A', `8 48x${columns} 54x2 27x2 / 64x2`),
  clbRows,
});
const virtexE = (clbRows: number, half: number): Geometry => ({
  ...rows('A', `8 48x${half} 27x2 48x${half} 27x2 54x2 / 0 64x4`),
  clbRows,
});
const second = (frameWords: number, columns: string): Geometry => ({ ...rows('A', columns), frameWords });

/** Parts that are named together are one die. */
const DIES: readonly (readonly [string, Geometry])[] = [
  ['xc2s15', virtex(8, 12)],
  ['xc2s30', virtex(12, 18)],
  ['xcv50 xc2s50', virtex(16, 24)],
  ['xcv100 xc2s100', virtex(20, 30)],
  ['xcv150 xc2s150', virtex(24, 36)],
  ['xcv200 xc2s200', virtex(28, 42)],
  ['xcv300', virtex(32, 48)],
  ['xcv400', virtex(40, 60)],
  ['xcv600', virtex(48, 72)],
  ['xcv800', virtex(56, 84)],
  ['xcv1000', virtex(64, 96)],
  ['xcv50e', virtexE(16, 12)],
  ['xcv300e xc2s300e', virtexE(32, 24)],
  ['xc2v40', second(26, '4x2 22x10 4 / 64x2 / 22x2')],
  ['xc2v6000', second(246, '4x2 22x90 4 / 64x6 / 22x6')],
  ['xc2vp50', second(226, '4x2 22x72 4 / 64x12 / 22x12')],
  ['xc3s400', second(69, '3 2 19x30 2 / 76x2 / 19x2')],
  ['xc3s100e', second(49, '3 2 19x14 2 / 76 / 19')],
  ['xc3s250e', second(73, '3 2 19x20 2 / 76x2 / 19x2')],
  ['xc3s500e', second(97, '3 2 19x28 2 / 76x2 / 19x2')],
  ['xc3s1200e', second(125, '4 2 19x40 2 / 76x2 / 19x2')],
  ['xc3s1600e', second(157, '4 2 19x52 2 / 76x2 / 19x2')],
  ['xc4vfx20', rows('AA AA', '20 22x6 30 22x12 30 3 22x4 21 22x8 30 22x6 20 / 20x5 / 64x5')],
  ['xc4vfx60', rows('AAAA AAAA', '20 22x6 30 22x12 21 22x8 30 3 22x8 21 22x12 30 22x6 20 / 20x8 / 64x8')],
  ['xc4vlx15', rows('AA AA', '30 22x8 21 22x4 30 3 22x12 30 / 20x3 / 64x3')],
  ['xc4vlx25', rows('AAA AAA', '30 22x8 21 22x6 30 3 22x14 30 / 20x3 / 64x3')],
  [
    'xc5vfx70t',
    rows(
      'AAAA AAAA',
      '54 36x4 30 36x6 30 36x6 30 36x4 54 4 36x4 30 36x2 28 36x2 28 36x2 30 36x4 54 36x4 30 32 / 128x6',
    ),
  ],
  ['xc5vlx20t', rows('A AA', '54 36x4 30 36x2 28 36x8 54 4 36x8 30 36x4 30 32 / 128x3')],
  [
    'xc6vlx75t',
    rows(
      'AA A',
      '44 36x4 28 36x2 28 36x4 28 36x2 28 36x2 28 36x2 28 36x2 44 36x10 38 36x4 44 36x2 28 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x7 28 30 / 128x7',
    ),
  ],
  [
    'xc7a12t xc7a25t xc7s25',
    rows(
      'A B',
      '42 30 36x4 28 36x2 28 36x8 30x2 36x4 28 36x3 28 36x2 32 / 128x2',
      '42 30 36x4 28 36x2 28 36x8 30x2 36x4 28 36x3 28 36x2 28 36x4 30 42 / 128x3',
    ),
  ],
  [
    'xc7a15t xc7a35t xc7a50t xc7s50',
    rows(
      'AB A',
      '42 30 36x4 28 36x2 28 36x8 30 36x4 30 36x6 28 36x3 28 36x2 28 36x4 30 42 / 128x3',
      '42 30 36x4 28 36x2 28 36x8 30 36x4 30 36x6 28 36x3 28 36x2 32 / 128x2',
    ),
  ],
  [
    'xc7a75t xc7a100t',
    rows(
      'AB AB',
      '42 30 36x4 28 36x2 28 36x8 30 36x12 30 36x3 28 36x2 28 36x5 28 36x3 28 36x2 28 36x4 30 42 / 128x4',
      '42 30 36x4 28 36x2 28 36x8 30 36x12 30 36x3 28 36x2 28 36x5 28 36x3 28 36x2 32 / 128x3',
    ),
  ],
  [
    'xc7a200t',
    rows(
      'AA AAA',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x3 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x3 30 36x2 28 36x2 28 36x4 28 36x2 28 36x18 28 36x2 28 36x4 28 36x2 28 36x4 30 42 / 128x9',
    ),
  ],
  [
    'xc7k70t',
    rows(
      'AA BB',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30x2 36x4 28 36x2 28 36x3 32 / 128x3',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30x2 36x4 28 36x2 28 36x3 28 36x4 30 42 / 128x4',
    ),
  ],
  [
    'xc7k160t',
    rows(
      'AA BBB',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x4 28 36x2 28 36x4 30 36x3 28 36x2 28 36x4 28 36x2 28 36x5 28 36x2 28 36x5 32 / 128x6',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x4 28 36x2 28 36x4 30 36x3 28 36x2 28 36x4 28 36x2 28 36x5 28 36x2 28 36x5 28 36x4 30 42 / 128x7',
    ),
  ],
  [
    'xc7k325t',
    rows(
      'AAAA BBB',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x7 28 36x2 28 36x13 30 36x12 28 36x2 28 36x5 28 36x2 28 36x5 28 36x2 28 36x5 32 / 128x6',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x7 28 36x2 28 36x13 30 36x12 28 36x2 28 36x5 28 36x2 28 36x5 28 36x2 28 36x5 28 36x4 30 42 / 128x7',
    ),
  ],
  [
    'xc7k355t',
    rows(
      'AAA AAA',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x3 30 36x4 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x5 32 / 128x12',
    ),
  ],
  [
    'xc7k410t',
    rows(
      'AAAA BBB',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x7 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36 30 36x2 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x5 32 / 128x11',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x7 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36 30 36x2 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x5 28 36x4 30 42 / 128x12',
    ),
  ],
  [
    'xc7k420t xc7k480t',
    rows(
      'AAAA AAAA',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x3 30 36x4 28 36x2 28 36x4 28 36x2 28 36x8 28 36x2 28 36x4 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x5 32 / 128x12',
    ),
  ],
  [
    'xc7v585t',
    rows(
      'AAAAA AAAA',
      '42 30 36x4 28 36x2 28 36x8 28 36x2 28 36x6 30 36x8 28 36x2 28 36x8 28 36x2 28 36x2 30 36x13 28 36x14 28 36x2 28 36x8 28 36x2 28 36x4 30 42 36x5 28 36x2 28 36x5 28 36x4 32 / 128x9',
    ),
  ],
  [
    'xc7vx330t',
    rows(
      'AAAAA AA',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x6 30 36x4 28 36x2 28 36x2 28 36x3 30 36x4 28 36x2 28 36x4 28 36x2 28 36x4 28 36x2 28 36x4 28 36x2 28 36x4 30 42 36x4 28 36x7 28 36x2 28 36x2 28 36x4 32 / 128x11',
    ),
  ],
  [
    'xc7vx415t',
    rows(
      'AAAAA A',
      '32 36x4 28 36x2 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x2 42 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x7 30 36x4 28 36x2 28 36x2 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x2 30 42 36x2 28 36x2 28 36x5 28 36x2 28 36x7 28 36x2 28 36x2 28 36x4 32 / 128x15',
    ),
  ],
  [
    'xc7vx485t',
    rows(
      'AAAAA AA',
      '32 36x4 28 36x5 28 36x2 28 36x5 28 36x2 28 36x2 28 36x2 28 36x2 42 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x8 30 36x3 28 36x2 28 36x2 28 36x2 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x2 30 42 36x2 28 36x2 28 36x2 28 36x2 28 36x5 28 36x2 28 36x5 28 36x4 32 / 128x15',
    ),
  ],
  [
    'xc7vx550t xc7vx690t',
    rows(
      'AAAAA AAAAA',
      '32 36x4 28 36x2 28 36x2 28 36x7 28 36x2 28 36x5 28 36x2 28 36x2 42 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x7 30 36x4 28 36x2 28 36x2 30 36x2 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x2 30 42 36x2 28 36x2 28 36x5 28 36x2 28 36x7 28 36x2 28 36x2 28 36x4 32 / 128x15',
    ),
  ],
  [
    'xc7vx980t',
    rows(
      'AAAA AAAAA',
      '32 36x4 28 36x2 28 36x2 28 36x7 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x4 42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x10 30 36x15 28 36x2 28 36x2 28 36x14 30 36x14 28 36x2 28 36x2 28 36x4 28 36x2 28 36x2 28 36x10 28 36x2 28 36x4 28 36x2 28 36x4 30 42 36x4 28 36x2 28 36x4 28 36x2 28 36x2 28 36x4 28 36x2 28 36x7 28 36x2 28 36x2 28 36x4 32 / 128x17',
    ),
  ],
  [
    'xc7z007s xc7z010',
    rows(
      'A A',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x4 28 36x2 28 36x8 30 36x4 30 36x2 28 36x3 28 36x2 28 36x4 30 42 / 128x5',
    ),
  ],
  [
    'xc7z014s xc7z020',
    rows(
      'A AA',
      '42 30 36x4 28 36x2 28 36x4 28 36x2 28 36x4 28 36x2 28 36x7 30 36x2 28 36x13 30 36x5 28 36x2 28 36x4 28 36x2 28 36x4 30 42 / 128x6',
    ),
  ],
];

export const GEOMETRIES: ReadonlyMap<string, Geometry> = new Map(
  DIES.flatMap(([names, geometry]) => names.split(' ').map((name) => [name, geometry])),
);
