import { InputError } from '../input/errors.js';
import { hex } from './disassemble.js';
import {
  type CodeSymbol,
  contains,
  type Elf,
  Header,
  type Section,
  SECTION_HEADER_BYTES,
  SectionFlag,
  SectionType,
  type Segment,
  SEGMENT_HEADER_BYTES,
  SegmentFlag,
  SegmentType,
} from './elf.js';

const REBUILD = 'build it with `rfusim cc`, or with -march=rv32imac -mabi=ilp32 -static';
const REPLACE = 'copy or build it again';
const RISCV = 243;
const MACHINES: Record<number, string> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  40: 'ARM',
  62: 'x86-64',
  183: 'AArch64',
};
const SYMBOL_BYTES = 16;
const MAX_SEGMENTS = 256;
const MAX_NAME_BYTES = 4096;

class Reader {
  readonly file: Buffer;

  constructor(
    readonly name: string,
    bytes: Uint8Array,
  ) {
    this.file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  fail(cause: string): never {
    throw new InputError(`${this.name}: ${cause}`);
  }

  damaged(cause: string): never {
    this.fail(`damaged: ${cause}; ${REPLACE}`);
  }

  slice(offset: number, size: number, what: string): Buffer {
    if (size > 0 && offset + size > this.file.length) {
      this.fail(`truncated: ${what} ends at byte ${offset + size}, but the file has ${this.file.length}; ${REPLACE}`);
    }
    return this.file.subarray(offset, offset + size);
  }

  /** A table of headers, each as its 32-bit words. */
  table(offsetAt: Header, countAt: Header, sizeAt: Header, entryBytes: number, what: string): number[][] {
    const count = this.file.readUInt16LE(countAt);
    if (count > 0 && this.file.readUInt16LE(sizeAt) !== entryBytes) this.damaged(`${what} has the wrong entry size`);
    const table = this.slice(this.file.readUInt32LE(offsetAt), count * entryBytes, what);
    return Array.from({ length: count }, (_, i) =>
      Array.from({ length: entryBytes / 4 }, (_, word) => table.readUInt32LE(i * entryBytes + 4 * word)),
    );
  }
}

/** Parses a static RV32 executable; anything else is an InputError that says how to get one. */
export function readElf(bytes: Uint8Array, name: string): Elf {
  const reader = new Reader(name, bytes);
  checkIdentity(reader);
  const headers = reader.table(
    Header.SegmentsOffset,
    Header.SegmentCount,
    Header.SegmentBytes,
    SEGMENT_HEADER_BYTES,
    'the program header table',
  );
  if (headers.length > MAX_SEGMENTS) reader.fail(`it has more than ${MAX_SEGMENTS} segments; ${REBUILD}`);
  if (headers.some(([type]) => type === SegmentType.Interpreter || type === SegmentType.Dynamic)) {
    reader.fail('it is dynamically linked; link it with -static (and -no-pie), or build it with `rfusim cc`');
  }
  const segments = readSegments(reader, headers);
  const entry = reader.file.readUInt32LE(Header.Entry);
  if (entry % 2 !== 0 || !segments.some((segment) => segment.executable && contains(segment, entry))) {
    reader.fail(`its entry point ${hex(entry)} is not in its code; does it define _start?`);
  }
  const note = headers.find(([type]) => type === SegmentType.RfuNote);
  const rfuNote = note && reader.slice(note[1], note[4], 'the RFUOP table');
  const linkedHeaders = headers
    .filter(([type, , , , , , flags]) => type !== SegmentType.RfuNote && !(flags & SegmentFlag.Added))
    .map(([type, ...rest]) => [type === SegmentType.LinkedHeaders ? SegmentType.Headers : type, ...rest]);
  return { name, bytes, entry, segments, linkedHeaders, ...readSections(reader), rfuNote };
}

function checkIdentity(reader: Reader): void {
  const { file } = reader;
  if (file.length === 0) reader.fail(`the file is empty; ${REPLACE}`);
  if (!'\x7fELF'.startsWith(file.toString('latin1', 0, 4))) {
    reader.fail('not an ELF file; give a static RV32 executable, a .c file or a bundled workload');
  }
  reader.slice(0, Header.Bytes, 'the ELF header');
  const bigEndian = file[5] === 2;
  const machine = bigEndian ? file.readUInt16BE(Header.Machine) : file.readUInt16LE(Header.Machine);
  if (machine !== RISCV)
    reader.fail(`it is built for ${MACHINES[machine] ?? `machine ${machine}`}, not RISC-V; ${REBUILD}`);
  if (file[4] === 2) reader.fail(`it is a 64-bit program, and the host is RV32; ${REBUILD}`);
  if (file[4] !== 1) reader.damaged(`its ELF class is ${file[4]}`);
  if (bigEndian) reader.fail(`it is big-endian; ${REBUILD}`);
  const type = file.readUInt16LE(Header.Type);
  if (type === 1) reader.fail('it is an object file, not an executable; link it, with `rfusim cc` or with -static');
  if (type === 3) reader.fail('it is a dynamic (shared or position-independent) file; link it with -static -no-pie');
  if (type !== 2) reader.fail(`it is not an executable (ELF type ${type}); ${REBUILD}`);
}

function readSegments(reader: Reader, headers: number[][]): Segment[] {
  const segments = headers
    .filter(([type, , , , , size]) => type === SegmentType.Load && size > 0)
    .map(([, fileOffset, address, loadAddress, fileBytes, size, flags]): Segment => {
      if (fileBytes > size || address + size > 2 ** 32)
        reader.damaged(`the segment at ${hex(address)} has an impossible size`);
      return {
        address,
        size,
        fileOffset,
        loadAddress,
        data: reader.slice(fileOffset, fileBytes, `the segment at ${hex(address)}`),
        writable: (flags & SegmentFlag.Write) !== 0,
        executable: (flags & SegmentFlag.Execute) !== 0,
        added: (flags & SegmentFlag.Added) !== 0,
      };
    })
    .sort((a, b) => a.address - b.address);
  segments.forEach((segment, i) => {
    if (i > 0 && contains(segments[i - 1], segment.address))
      reader.damaged(`two segments overlap at ${hex(segment.address)}`);
  });
  return segments;
}

function readSections(reader: Reader): Pick<Elf, 'sections' | 'symbols'> {
  const headers = reader.table(
    Header.SectionsOffset,
    Header.SectionCount,
    Header.SectionBytes,
    SECTION_HEADER_BYTES,
    'the section header table',
  );
  const contentOf = (index: number): Buffer =>
    index < headers.length ? reader.slice(headers[index][4], headers[index][5], `section ${index}`) : Buffer.alloc(0);
  const names = contentOf(reader.file.readUInt16LE(Header.NamesIndex));
  const sections = headers.map(([name, , flags, address, , size]): Section => {
    return { name: stringAt(names, name), address, size, executable: (flags & SectionFlag.Execute) !== 0 };
  });
  const index = headers.findIndex(([, type]) => type === SectionType.Symbols);
  if (index < 0) return { sections, symbols: [] };
  return { sections, symbols: readSymbols(contentOf(index), contentOf(headers[index][6]), sections) };
}

function readSymbols(table: Buffer, names: Buffer, sections: readonly Section[]): CodeSymbol[] {
  const symbols: CodeSymbol[] = [];
  for (let at = 0; at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
    const type = table[at + 12] & 15;
    const section = sections.at(table.readUInt16LE(at + 14));
    const [address, size] = [table.readUInt32LE(at + 4), table.readUInt32LE(at + 8)];
    if ((type !== 0 && type !== 2) || !section?.executable) continue;
    const name = stringAt(names, table.readUInt32LE(at));
    // $x and $d mark code and data for disassemblers, and .L names are the assembler's own labels.
    if (/^(\$|\.L|$)/.test(name) || !contains(section, address)) continue;
    symbols.push({ name, address, size, isFunction: type === 2 });
  }
  return symbols.sort((a, b) => a.address - b.address);
}

/** Names reach terminals and reports, so control characters are replaced here, once. */
function stringAt(table: Buffer, offset: number): string {
  const rest = table.subarray(offset, offset + MAX_NAME_BYTES);
  const end = rest.indexOf(0);
  return rest.toString('utf8', 0, end < 0 ? rest.length : end).replace(/\p{Cc}/gu, '?');
}
