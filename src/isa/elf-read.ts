import { hex } from './disassemble.js';
import { contains, type Elf, Header, HeaderFlag, type Segment, SegmentFlag, SegmentType } from './elf.js';
import { ElfFile, REBUILD, REPLACE } from './elf-file.js';
import { readSections } from './elf-sections.js';

const RISCV = 243;
const MACHINES: Record<number, string> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  40: 'ARM',
  62: 'x86-64',
  183: 'AArch64',
};
/** These give other meanings to encodings of F and D, so a program that uses one would run, and wrongly. */
const CLASHING_EXTENSION = /_(z[fdh]inx|zce|zcm[pt]|zclsd)(?![a-z])/;

/** Parses a static RV32 executable; anything else is an InputError that says how to get one. */
export function readElf(bytes: Uint8Array, name: string): Elf {
  const file = new ElfFile(name, bytes);
  checkIdentity(file);
  const headers = file.segmentHeaders();
  if (headers.some(([type]) => type === SegmentType.Interpreter || type === SegmentType.Dynamic)) {
    file.fail('it is dynamically linked; link it with -static (and -no-pie), or build it with `rfusim cc`');
  }
  const contentOf = (wanted: SegmentType, what: string): Buffer | undefined => {
    const header = headers.find(([type]) => type === wanted);
    return header && file.slice(header[1], header[4], what);
  };
  const segments = readSegments(file, headers, contentOf(SegmentType.LinkedFileHeader, 'the copy of the ELF header'));
  const entry = file.bytes.readUInt32LE(Header.Entry);
  if (entry % 2 !== 0 || !segments.some((segment) => segment.executable && contains(segment, entry))) {
    file.fail(`its entry point ${hex(entry)} is not in its code; does it define _start?`);
  }
  const rfuNote = contentOf(SegmentType.RfuNote, 'the RFUOP table');
  const linkedHeaders = headers
    .filter(([type, , , , , , flags]) => type !== SegmentType.RfuNote && !(flags & SegmentFlag.Added))
    .map(([type, ...rest]) => [type === SegmentType.LinkedHeaders ? SegmentType.Headers : type, ...rest]);
  const { sections, symbols, architecture } = readSections(file);
  const clash = CLASHING_EXTENSION.exec(architecture);
  if (clash) file.fail(`it is built for the ${clash[1]} extension, which the host lacks; take that out of -march`);
  return { name, bytes, entry, segments, linkedHeaders, sections, symbols, rfuNote };
}

function checkIdentity(file: ElfFile): void {
  const { bytes } = file;
  if (bytes.length === 0) file.fail(`the file is empty; ${REPLACE}`);
  if (!'\x7fELF'.startsWith(bytes.toString('latin1', 0, 4))) {
    file.fail('not an ELF file; give a static RV32 executable, a .c file or a bundled workload');
  }
  file.slice(0, Header.Bytes, 'the ELF header');
  const [wordClass, byteOrder, version] = bytes.subarray(Header.Class);
  const bigEndian = byteOrder === 2;
  const machine = bigEndian ? bytes.readUInt16BE(Header.Machine) : bytes.readUInt16LE(Header.Machine);
  if (machine !== RISCV)
    file.fail(`it is built for ${MACHINES[machine] ?? `machine ${machine}`}, not RISC-V; ${REBUILD}`);
  if (wordClass === 2) file.fail(`it is a 64-bit program, and the host is RV32; ${REBUILD}`);
  if (wordClass !== 1) file.damaged(`its ELF class is ${wordClass}`);
  if (bigEndian) file.fail(`it is big-endian; ${REBUILD}`);
  if (byteOrder !== 1) file.damaged(`its byte order is ${byteOrder}`);
  if (version !== 1) file.damaged(`its ELF version is ${version}`);
  const type = bytes.readUInt16LE(Header.Type);
  if (type === 1) file.fail('it is an object file, not an executable; link it, with `rfusim cc` or with -static');
  if (type === 3) file.fail('it is a dynamic (shared or position-independent) file; link it with -static -no-pie');
  if (type !== 2) file.fail(`it is not an executable (ELF type ${type}); ${REBUILD}`);
  const flags = bytes[Header.Flags];
  if (flags & HeaderFlag.Rv64) file.fail(`it is RV64 code with 32-bit pointers, and the host is RV32; ${REBUILD}`);
  if (flags & HeaderFlag.Capabilities) file.fail(`it is built for RVY, whose pointers are capabilities; ${REBUILD}`);
}

/** A segment that holds the ELF header gets `linkedHeader` in its place, if there is one. */
function readSegments(file: ElfFile, headers: number[][], linkedHeader: Buffer | undefined): Segment[] {
  const segments = headers
    .filter(([type, , , , , size]) => type === SegmentType.Load && size > 0)
    .map(([, fileOffset, address, loadAddress, fileBytes, size, flags]): Segment => {
      const what = `the segment at ${hex(address)}`;
      if (fileBytes > size || address + size > 2 ** 32) file.damaged(`${what} has an impossible size`);
      let data = file.slice(fileOffset, fileBytes, what);
      if (linkedHeader && fileOffset === 0) linkedHeader.copy((data = Buffer.from(data)));
      return {
        address,
        size,
        fileOffset,
        loadAddress,
        data,
        accessible: (flags & (SegmentFlag.Read | SegmentFlag.Write | SegmentFlag.Execute)) !== 0,
        writable: (flags & SegmentFlag.Write) !== 0,
        executable: (flags & SegmentFlag.Execute) !== 0,
        added: (flags & SegmentFlag.Added) !== 0,
      };
    })
    .sort((a, b) => a.address - b.address);
  segments.forEach((segment, i) => {
    if (i > 0 && contains(segments[i - 1], segment.address))
      file.fail(`two segments overlap at ${hex(segment.address)}; link it without overlays, or ${REPLACE}`);
  });
  return segments;
}
