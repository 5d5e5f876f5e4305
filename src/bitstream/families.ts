/** What the Xilinx families' configuration logic differs in, and which part is of which. */

export interface Family {
  readonly name: string;
  /** 1 for the first Virtex and its kin; 2 for Virtex-II and Spartan-3; 4 for Virtex-4 and later. */
  readonly generation: 1 | 2 | 4;
  /** Matches the device's name at the start of a part's, which goes on with the package. */
  readonly pattern: RegExp;
  /** Undefined where the file gives it. */
  readonly frameWords?: number;
  /** The lowest bit of each field of a frame address. Before Virtex-4 there are no halves or rows. */
  readonly fields: Readonly<Record<'block' | 'half' | 'row' | 'column' | 'frame', number>>;
  /** The blocks from this one on hold no part of a design. */
  readonly blocks: number;
  readonly portMHz: number;
}

const EARLY = { block: 25, half: 0, row: 0, column: 17, frame: 9 };
const FOURTH = { half: 22, block: 19, row: 14, column: 6, frame: 0 };
const FIFTH = { block: 21, half: 20, row: 15, column: 7, frame: 0 };
const SEVENTH = { block: 23, half: 22, row: 17, column: 7, frame: 0 };

function early(name: string, generation: 1 | 2, pattern: RegExp): Family {
  return { name, generation, pattern, fields: EARLY, blocks: generation + 1, portMHz: generation === 1 ? 66 : 50 };
}

function late(name: string, pattern: RegExp, frameWords: number, fields: Family['fields'], blocks: number): Family {
  return { name, generation: 4, pattern, frameWords, fields, blocks, portMHz: 100 };
}

const FAMILIES: readonly Family[] = [
  early('Virtex', 1, /^v\d+e?/),
  early('Spartan-II', 1, /^2s\d+e?/),
  early('Virtex-II', 2, /^2v(px?)?\d+/),
  // Spartan-3A's words are of 16 bits.
  early('Spartan-3', 2, /^3s\d+(?![\da])e?/),
  late('Virtex-4', /^4v[lsf]x\d+/, 41, FOURTH, 3),
  late('Virtex-5', /^5v[lsft]x\d+t?/, 41, FIFTH, 2),
  late('Virtex-6', /^6v[lshc]x\d+t?/, 81, FIFTH, 2),
  late('7-series', /^7(z0(07|12|14)s|[sz]\d+|(a|k|v[xh]?)\d+t)/, 101, SEVENTH, 2),
];

export const FAMILY_NAMES = FAMILIES.map(({ name }) => name);

/** From `2s200pq208` or `XC2S200` to `xc2s200` and its family. */
export function identify(part: string): { name: string; family: Family } | undefined {
  const bare = part.toLowerCase().replace(/^(x(c|a|qr?)|a(?=\d)|qr?)/, '');
  for (const family of FAMILIES) {
    const [name] = family.pattern.exec(bare) ?? [];
    if (name !== undefined) return { name: `xc${name}`, family };
  }
  return undefined;
}
