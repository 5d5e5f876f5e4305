import { InputError } from '../input/errors.js';
import { Header, SECTION_HEADER_BYTES, SectionIndex, SectionWord, SEGMENT_HEADER_BYTES } from './elf.js';

export const REBUILD = 'build it with `rfusim cc`, or with -march=rv32imac -mabi=ilp32 -static';
export const REPLACE = 'copy or build it again';
const MAX_SEGMENTS = 256;

/** The bytes of an ELF file, and its two tables. Each header comes as its 32-bit words. */
export class ElfFile {
  readonly bytes: Buffer;

  constructor(
    private readonly name: string,
    bytes: Uint8Array,
  ) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  fail(cause: string): never {
    throw new InputError(`${this.name}: ${cause}`);
  }

  damaged(cause: string): never {
    this.fail(`damaged: ${cause}; ${REPLACE}`);
  }

  slice(offset: number, size: number, what: string): Buffer {
    if (size > 0 && offset + size > this.bytes.length) {
      this.fail(`truncated: ${what} ends at byte ${offset + size}, but the file has ${this.bytes.length}; ${REPLACE}`);
    }
    return this.bytes.subarray(offset, offset + size);
  }

  segmentHeaders(): number[][] {
    const count = this.bytes.readUInt16LE(Header.SegmentCount);
    if (count > MAX_SEGMENTS) this.fail(`it has more than ${MAX_SEGMENTS} segments; ${REBUILD}`);
    return this.table(Header.SegmentsOffset, count, Header.SegmentBytes, SEGMENT_HEADER_BYTES, 'program');
  }

  /** A count or an index that the ELF header has no room for is in the first section header. */
  sectionHeaders(): { headers: number[][]; namesIndex: number } {
    const { bytes } = this;
    if (bytes.readUInt32LE(Header.SectionsOffset) === 0) return { headers: [], namesIndex: 0 };
    const read = (count: number): number[][] =>
      this.table(Header.SectionsOffset, count, Header.SectionBytes, SECTION_HEADER_BYTES, 'section');
    const headers = read(bytes.readUInt16LE(Header.SectionCount) || read(1)[0][SectionWord.Size]);
    const index: SectionIndex = bytes.readUInt16LE(Header.NamesIndex);
    return { headers, namesIndex: index === SectionIndex.Extended ? read(1)[0][SectionWord.Link] : index };
  }

  /** Empty for the null section, and for one that the table lacks. */
  section(headers: readonly number[][], index: number): Buffer {
    if (index <= 0 || index >= headers.length) return Buffer.alloc(0);
    return this.slice(headers[index][SectionWord.Offset], headers[index][SectionWord.Size], `section ${index}`);
  }

  private table(offsetAt: Header, count: number, sizeAt: Header, entryBytes: number, kind: string): number[][] {
    const what = `the ${kind} header table`;
    if (count > 0 && this.bytes.readUInt16LE(sizeAt) !== entryBytes) this.damaged(`${what} has the wrong entry size`);
    const table = this.slice(this.bytes.readUInt32LE(offsetAt), count * entryBytes, what);
    return Array.from({ length: count }, (_, i) =>
      Array.from({ length: entryBytes / 4 }, (_, word) => table.readUInt32LE(i * entryBytes + 4 * word)),
    );
  }
}
