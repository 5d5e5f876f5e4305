/** A static RV32 executable in memory, and the ELF32 layout that the reader and the writer share. */

export interface Range {
  readonly address: number;
  readonly size: number;
}

export interface Segment extends Range {
  /** The first bytes of the segment; the rest is zero. */
  readonly data: Uint8Array;
  readonly fileOffset: number;
  /** Where a board's loader puts `data`. Start-up code copies it from there to `address`. */
  readonly loadAddress: number;
  /** False if its flags allow nothing. Any of them allows reading. */
  readonly accessible: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
  /** Added by our compiler, so not part of the program as it was linked. */
  readonly added: boolean;
}

export interface Section extends Range {
  readonly name: string;
  readonly executable: boolean;
}

export interface CodeSymbol extends Range {
  readonly name: string;
  /** False for a plain label, which may lie inside a function. */
  readonly isFunction: boolean;
}

export interface Elf {
  /** How messages name the file. */
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** The words of each program header that the linker wrote. */
  readonly linkedHeaders: readonly (readonly number[])[];
  readonly sections: readonly Section[];
  /** By address. */
  readonly symbols: readonly CodeSymbol[];
  /** What our compiler recorded, in a rewritten file. */
  readonly rfuNote?: Uint8Array;
}

export const enum Header {
  /** The byte order and the version follow, a byte each. */
  Class = 4,
  Type = 16,
  Machine = 18,
  Entry = 24,
  SegmentsOffset = 28,
  SectionsOffset = 32,
  Flags = 36,
  SegmentBytes = 42,
  SegmentCount = 44,
  SectionBytes = 46,
  SectionCount = 48,
  NamesIndex = 50,
  Bytes = 52,
}

export const enum HeaderFlag {
  /** For RV32E. */
  Embedded = 0x08,
  Rv64 = 0x20,
  Capabilities = 0x40,
}

export const SEGMENT_HEADER_BYTES = 32;
export const SECTION_HEADER_BYTES = 40;

export const enum SegmentType {
  Load = 1,
  Dynamic = 2,
  Interpreter = 3,
  Headers = 6,
  Stack = 0x6474e551,
  /** In the range that the ELF specification leaves to operating systems. */
  RfuNote = 0x65524655,
  /** What `Headers` becomes in a rewritten file, where it locates the linker's table and no longer the file's own. */
  LinkedHeaders = 0x65524656,
  /** In a rewritten file, a copy of the ELF header as the linker wrote it, which is what the program finds in memory. */
  LinkedFileHeader = 0x65524657,
}

export const enum SegmentFlag {
  Execute = 1,
  Write = 2,
  Read = 4,
  /** One of the bits left to operating systems. */
  Added = 0x00800000,
}

/** The words of a section header. */
export const enum SectionWord {
  Type = 1,
  Offset = 4,
  Size = 5,
  Link = 6,
}

export const enum SectionIndex {
  /** From here up, a 16-bit field names no section. */
  Reserved = 0xff00,
  /** The index is in a wider field elsewhere. */
  Extended = 0xffff,
}

export const enum SectionType {
  Program = 1,
  Symbols = 2,
  SymbolSections = 18,
  Attributes = 0x70000003,
}

export const enum SectionFlag {
  Allocate = 2,
  Execute = 4,
}

export function contains(range: Range, address: number): boolean {
  return address >= range.address && address < range.address + range.size;
}

/** The four bytes that the file loads at `address`, zero past the end of a segment's data. */
export function wordAt(elf: Elf, address: number): number {
  const segment = elf.segments.find((s) => contains(s, address));
  if (segment === undefined) return 0;
  const { data } = segment;
  const at = address - segment.address;
  const byte = (offset: number): number => (at + offset < data.length ? data[at + offset] : 0);
  return byte(0) | (byte(1) << 8) | (byte(2) << 16) | (byte(3) << 24);
}

/** The function that holds `address`, or else the nearest label before it. */
export function symbolAt(elf: Elf, address: number): CodeSymbol | undefined {
  const segment = elf.segments.find((s) => contains(s, address));
  if (segment === undefined) return undefined;
  const sized = elf.symbols.findLast((symbol) => contains(symbol, address));
  const nearest = elf.symbols.findLast((symbol) => symbol.address <= address);
  return sized ?? (nearest?.size === 0 && contains(segment, nearest.address) ? nearest : undefined);
}
