import {
  contains,
  type Elf,
  Header,
  SECTION_HEADER_BYTES,
  SectionFlag,
  SectionType,
  SEGMENT_HEADER_BYTES,
  SegmentFlag,
  SegmentType,
} from './elf.js';

export interface Bytes {
  readonly address: number;
  readonly data: Uint8Array;
}

export interface ElfChanges {
  /** Overwrites of the program's own code. */
  readonly patches: readonly Bytes[];
  readonly segments: readonly (Bytes & { readonly name: string; readonly executable: boolean })[];
  readonly rfuNote: Uint8Array;
}

export const PAGE_BYTES = 4096;

export function wholePages(bytes: number): number {
  return PAGE_BYTES * Math.ceil(bytes / PAGE_BYTES);
}

/** The file with the changes made. Everything new is appended, so whatever the file held keeps its offset. */
export function extendElf(elf: Elf, changes: ElfChanges): Uint8Array {
  const head = Buffer.from(elf.bytes);
  for (const { address, data } of changes.patches) {
    const segment = elf.segments.find((s) => contains({ address: s.address, size: s.data.length }, address));
    if (segment === undefined) throw new Error('a patch lies outside the file');
    head.set(data, segment.fileOffset + address - segment.address);
  }

  const parts: Uint8Array[] = [head];
  let length = head.length;
  const append = (data: Uint8Array, alignment: number, address = 0): number => {
    const padding = (((address - length) % alignment) + alignment) % alignment;
    parts.push(new Uint8Array(padding), data);
    length += padding + data.length;
    return length - data.length;
  };

  const segmentHeaders = readTable(head, Header.SegmentsOffset, Header.SegmentCount, SEGMENT_HEADER_BYTES);
  for (const header of segmentHeaders) {
    if (header.readUInt32LE(0) === SegmentType.Headers) header.writeUInt32LE(SegmentType.LinkedHeaders, 0);
  }
  const newSections: { name: string; words: number[] }[] = [];
  for (const { name, address, data, executable } of changes.segments) {
    const offset = append(data, PAGE_BYTES, address);
    const flags = SegmentFlag.Read | SegmentFlag.Added | (executable ? SegmentFlag.Execute : 0);
    const header = wordsOf([SegmentType.Load, offset, address, address, data.length, data.length, flags, PAGE_BYTES]);
    // The specification wants loadable segments in order of address.
    const later = segmentHeaders.findIndex(
      (h) => h.readUInt32LE(0) === SegmentType.Load && h.readUInt32LE(8) > address,
    );
    segmentHeaders.splice(later < 0 ? segmentHeaders.length : later, 0, header);
    const sectionFlags = SectionFlag.Allocate | (executable ? SectionFlag.Execute : 0);
    newSections.push({ name, words: [SectionType.Program, sectionFlags, address, offset, data.length, 0, 0, 2, 0] });
  }
  const note = changes.rfuNote;
  const noteOffset = append(note, 4);
  segmentHeaders.push(wordsOf([SegmentType.RfuNote, noteOffset, 0, 0, note.length, 0, SegmentFlag.Read, 4]));
  newSections.push({ name: '.rfusim.note', words: [SectionType.Program, 0, 0, noteOffset, note.length, 0, 0, 4, 0] });

  const sectionHeaders = readTable(head, Header.SectionsOffset, Header.SectionCount, SECTION_HEADER_BYTES);
  const namesIndex = head.readUInt16LE(Header.NamesIndex);
  // Sections only serve objdump and its like; a file without named sections stays without.
  if (namesIndex > 0 && namesIndex < sectionHeaders.length) {
    const namesHeader = sectionHeaders[namesIndex];
    let names = head.subarray(
      namesHeader.readUInt32LE(16),
      namesHeader.readUInt32LE(16) + namesHeader.readUInt32LE(20),
    );
    for (const { name, words } of newSections) {
      sectionHeaders.push(wordsOf([names.length, ...words]));
      names = Buffer.concat([names, Buffer.from(`${name}\0`)]);
    }
    namesHeader.writeUInt32LE(append(names, 1), 16);
    namesHeader.writeUInt32LE(names.length, 20);
    head.writeUInt32LE(append(Buffer.concat(sectionHeaders), 4), Header.SectionsOffset);
    head.writeUInt16LE(sectionHeaders.length, Header.SectionCount);
  }
  head.writeUInt32LE(append(Buffer.concat(segmentHeaders), 4), Header.SegmentsOffset);
  head.writeUInt16LE(segmentHeaders.length, Header.SegmentCount);
  return Buffer.concat(parts);
}

function readTable(file: Buffer, offsetAt: Header, countAt: Header, entryBytes: number): Buffer[] {
  const start = file.readUInt32LE(offsetAt);
  return Array.from({ length: file.readUInt16LE(countAt) }, (_, i) =>
    Buffer.from(file.subarray(start + i * entryBytes, start + (i + 1) * entryBytes)),
  );
}

export function wordsOf(words: readonly number[]): Buffer {
  const buffer = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => buffer.writeUInt32LE(word >>> 0, 4 * i));
  return buffer;
}
