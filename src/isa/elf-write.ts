import {
  contains,
  type Elf,
  Header,
  SectionFlag,
  SectionIndex,
  SectionType,
  SectionWord,
  SegmentFlag,
  SegmentType,
} from './elf.js';
import { ElfFile } from './elf-file.js';

interface Bytes {
  readonly address: number;
  readonly data: Uint8Array;
}

interface ElfChanges {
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

  const file = new ElfFile(elf.name, elf.bytes);
  const segmentHeaders = file
    .segmentHeaders()
    .map(([type, ...rest]) => [type === SegmentType.Headers ? SegmentType.LinkedHeaders : type, ...rest]);
  const newSections: { name: string; words: number[] }[] = [];
  for (const { name, address, data, executable } of changes.segments) {
    const offset = append(data, PAGE_BYTES, address);
    const flags = SegmentFlag.Read | SegmentFlag.Added | (executable ? SegmentFlag.Execute : 0);
    const header = [SegmentType.Load, offset, address, address, data.length, data.length, flags, PAGE_BYTES];
    // The specification wants loadable segments in order of address.
    const later = segmentHeaders.findIndex(([type, , start]) => type === SegmentType.Load && start > address);
    segmentHeaders.splice(later < 0 ? segmentHeaders.length : later, 0, header);
    const sectionFlags = SectionFlag.Allocate | (executable ? SectionFlag.Execute : 0);
    newSections.push({ name, words: [SectionType.Program, sectionFlags, address, offset, data.length, 0, 0, 2, 0] });
  }
  const note = changes.rfuNote;
  const noteOffset = append(note, 4);
  const copyOffset = append(elf.bytes.subarray(0, Header.Bytes), 4);
  segmentHeaders.push(
    [SegmentType.RfuNote, noteOffset, 0, 0, note.length, 0, SegmentFlag.Read, 4],
    [SegmentType.LinkedFileHeader, copyOffset, 0, 0, Header.Bytes, 0, SegmentFlag.Read | SegmentFlag.Added, 4],
  );
  newSections.push({ name: '.rfusim.note', words: [SectionType.Program, 0, 0, noteOffset, note.length, 0, 0, 4, 0] });

  const { headers: sectionHeaders, namesIndex } = file.sectionHeaders();
  let names = file.section(sectionHeaders, namesIndex);
  // Sections only serve objdump and its like; a file without named sections stays without.
  if (names.length > 0) {
    for (const { name, words } of newSections) {
      sectionHeaders.push([names.length, ...words]);
      names = Buffer.concat([names, Buffer.from(`${name}\0`)]);
    }
    sectionHeaders[namesIndex][SectionWord.Offset] = append(names, 1);
    sectionHeaders[namesIndex][SectionWord.Size] = names.length;
    const count = sectionHeaders.length;
    if (count >= SectionIndex.Reserved) sectionHeaders[0][SectionWord.Size] = count;
    head.writeUInt16LE(count < SectionIndex.Reserved ? count : 0, Header.SectionCount);
    head.writeUInt32LE(append(wordsOf(sectionHeaders.flat()), 4), Header.SectionsOffset);
  }
  head.writeUInt32LE(append(wordsOf(segmentHeaders.flat()), 4), Header.SegmentsOffset);
  head.writeUInt16LE(segmentHeaders.length, Header.SegmentCount);
  return Buffer.concat(parts);
}

export function wordsOf(words: readonly number[]): Buffer {
  const buffer = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => buffer.writeUInt32LE(word >>> 0, 4 * i));
  return buffer;
}
