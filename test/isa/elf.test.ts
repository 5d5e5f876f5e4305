import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GuestError, InputError } from '#src/input/errors.js';
import { Header, SegmentType, symbolAt, wordAt } from '#src/isa/elf.js';
import { readElf } from '#src/isa/elf-read.js';
import { extendElf, wordsOf } from '#src/isa/elf-write.js';
import { encode } from '#src/isa/encode.js';
import { instruction, Op } from '#src/isa/table.js';
import { assemble } from '../support/assemble.js';
import { addressOf, elfAt } from '../support/elf.js';
import { execute, qemu } from '../support/execute.js';
import { GCC, lacks, QEMU, ROOT, scratchFolder, spawn } from '../support/tools.js';

const READELF = 'riscv64-unknown-elf-readelf';
const scratch = scratchFolder();
const PATH = join(ROOT, 'bench/workloads/crc32.elf');
const GOOD = readFileSync(PATH);
const SEGMENTS = GOOD.readUInt32LE(Header.SegmentsOffset);
const headers = Array.from({ length: GOOD.readUInt16LE(Header.SegmentCount) }, (_, i) => SEGMENTS + 32 * i);
const [TEXT, DATA] = headers.filter((at) => GOOD.readUInt32LE(at) === SegmentType.Load);
const EMPTY_NOTE = Buffer.from('{"format":1,"rfuops":[],"tableAddress":0,"patches":[],"origins":[],"entries":[]}');

function changed(...edits) {
  const bytes = Buffer.from(GOOD);
  for (const [offset, size, value] of edits) bytes.writeUIntLE(value, offset, size);
  return bytes;
}

/** A refusal is one line: the file, the cause, and after a semicolon the mend. */
function expectRefusal(error) {
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^\S*bad\.elf: [^\n]+; [^\n]+$/);
  return error.message;
}

function refusalOf(bytes) {
  try {
    readElf(bytes, 'bad.elf');
  } catch (error) {
    return expectRefusal(error);
  }
  return expect.unreachable('the file was accepted');
}

describe('a bad file', () => {
  // prettier-ignore
  test.each([
    ['empty', Buffer.alloc(0), /empty/],
    ['a script', Buffer.from('#!/bin/sh\n'), /not an ELF file; give a static RV32/],
    ['64-bit', changed([4, 1, 2]), /64-bit.*-march=rv32imac -mabi=ilp32/],
    ['of no class', changed([4, 1, 0]), /damaged: .*class/],
    ['of no byte order', changed([5, 1, 0]), /damaged: .*byte order/],
    ['of a later version', changed([6, 1, 2]), /damaged: .*version is 2/],
    ['RV64 with 32-bit pointers', changed([Header.Flags, 4, 0x20]), /RV64 code/],
    ['for capabilities', changed([Header.Flags, 4, 0x40]), /RVY/],
    ['big-endian', changed([5, 1, 2], [Header.Machine, 2, 243 << 8]), /big-endian/],
    ['for x86-64', changed([4, 1, 2], [Header.Machine, 2, 62]), /x86-64, not RISC-V.*rfusim cc/],
    ['for big-endian MIPS', changed([5, 1, 2], [Header.Machine, 2, 8 << 8]), /MIPS, not RISC-V/],
    ['for an unknown machine', changed([Header.Machine, 2, 999]), /machine 999/],
    ['an object', changed([Header.Type, 2, 1]), /object file.*link it/],
    ['position-independent', changed([Header.Type, 2, 3]), /dynamic.*-static -no-pie/],
    ['a core dump', changed([Header.Type, 2, 4]), /not an executable/],
    ['in need of an interpreter', changed([DATA, 4, SegmentType.Interpreter]), /dynamically linked.*-static/],
    ['dynamic', changed([DATA, 4, SegmentType.Dynamic]), /dynamically linked.*-static/],
    ['entered outside its code', changed([Header.Entry, 4, 4]), /entry point 0x4 .*_start/],
    ['entered at an odd address', changed([Header.Entry, 4, GOOD.readUInt32LE(Header.Entry) + 1]), /entry point/],
    ['odd in its header size', changed([Header.SegmentBytes, 2, 56]), /entry size/],
    ['made of too many segments', changed([Header.SegmentCount, 2, 300]), /more than 256 segments/],
    ['made of more than its header can count', changed([Header.SegmentCount, 2, 0xffff]), /more than 256 segments/],
    ['larger than the address space', changed([DATA + 20, 4, 2 ** 32 - 1]), /impossible size/],
    ['larger on disk than in memory', changed([TEXT + 20, 4, 2]), /impossible size/],
    ['overlapping itself', changed([DATA + 8, 4, GOOD.readUInt32LE(TEXT + 8) + 4]), /overlap/],
  ])('is refused when %s', (_, bytes, cause) => expect(refusalOf(bytes)).toMatch(cause));

  test('is called truncated wherever it was cut', () => {
    for (let length = 1; length < GOOD.length; length += length < 200 ? 1 : 97) {
      expect(refusalOf(GOOD.subarray(0, length))).toContain('truncated');
    }
  });

  test('with damaged headers or symbols is refused, runs or faults, but never crashes us', () => {
    const offset = fc.oneof(fc.nat(headers.at(-1) + 28), fc.integer({ min: GOOD.length - 4000, max: GOOD.length - 4 }));
    const edit = fc.oneof(
      fc.tuple(offset, fc.constant(1), fc.nat(255)),
      fc.tuple(fc.nat((headers.at(-1) + 28) / 4), fc.nat(2 ** 32 - 1)).map(([word, value]) => [4 * word, 4, value]),
    );
    const path = join(scratch, 'bad.elf');
    const outcomes = new Set();
    for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), { seed: 1, numRuns: 400 })) {
      writeFileSync(path, changed(...edits));
      try {
        execute(path, [1, 0], { maxInstructions: 20_000 });
        outcomes.add('ran');
      } catch (error) {
        if (!(error instanceof GuestError)) expectRefusal(error);
        outcomes.add(error.name);
      }
    }
    expect([...outcomes].sort()).toEqual(['GuestError', 'InputError', 'ran']);
  });
});

test('a file whose section table is at 0 has none, and runs without the names of functions', () => {
  const path = join(scratch, 'stripped.elf');
  writeFileSync(path, changed([Header.SectionsOffset, 4, 0]));
  expect(elfAt(path).symbols).toEqual([]);
  expect(execute(path, [1, 0])).toEqual(execute(PATH, [1, 0]));
});

test('control characters in a name are replaced', () => {
  const elf = readElf(changed([GOOD.indexOf('crc32_update') + 5, 1, 0x1b]), 'a.elf');
  expect(elf.symbols.map(({ name }) => name)).toContain('crc32?update');
});

describe.skipIf(lacks(GCC, READELF, QEMU))('with the real tools', () => {
  test('the functions are those that readelf lists', () => {
    const listed = [...spawn(READELF, ['-sW', PATH]).stdout.matchAll(/: (\w+) +(\d+) FUNC .* (\S+)$/gm)];
    const ours = elfAt(PATH).symbols.filter(({ isFunction }) => isFunction);
    expect(ours.length).toBeGreaterThan(10);
    expect(ours.map(({ address, size, name }) => `${address} ${size} ${name}`).sort()).toEqual(
      listed.map(([, address, size, name]) => `${parseInt(address, 16)} ${size} ${name}`).sort(),
    );
  });

  test('an address belongs to its function, or else to the label before it', () => {
    const elf = elfAt(
      assemble(scratch, 'names', 'nop; nop; .type f, @function; f: nop; in: nop; .size f, .-f; g: nop'),
    );
    const names = [4, 8, 12, 16, 1 << 20].map((offset) => symbolAt(elf, elf.entry + offset)?.name);
    expect(names).toEqual(['_start', 'f', 'f', 'g', undefined]);
  });

  test.each([
    [['-march=rv64imac', '-mabi=lp64'], /64-bit/],
    [['-c'], /object file/],
  ])('what GCC builds with %j is refused', (flags, cause) => {
    expect(refusalOf(readFileSync(assemble(scratch, 'other', 'nop', flags)))).toMatch(cause);
  });

  test('only mapping symbols are left out of the names that start with $', () => {
    const elf = elfAt(assemble(scratch, 'dollars', '"$data": nop; "$d.1": .word 0; "$xor": nop; "$x.2": nop'));
    expect(elf.symbols.map(({ name }) => name).sort()).toEqual(['$data', '$xor', '_start']);
  });

  test('sections that the ELF header cannot count are read and extended', () => {
    const elf = elfAt(assemble(scratch, 'few', 'nop'));
    const bytes = Buffer.from(elf.bytes);
    const [start, count] = [bytes.readUInt32LE(Header.SectionsOffset), elf.sections.length];
    const header = (index) => bytes.subarray(start + 40 * index, start + 40 * (index + 1));
    const indexOf = (name) => elf.sections.findIndex((section) => section.name === name);
    const [text, symtab, far] = [indexOf('.text'), indexOf('.symtab'), 0xfff1];
    // The code and the names get headers at reserved indexes, and the code's symbols go there through a SYMTAB_SHNDX.
    const symbols = bytes.subarray(header(symtab).readUInt32LE(16)).subarray(0, header(symtab).readUInt32LE(20));
    const wide = Array.from({ length: symbols.length / 16 }, (_, i) => {
      if (symbols.readUInt16LE(16 * i + 14) !== text) return 0;
      symbols.writeUInt16LE(0xffff, 16 * i + 14);
      return far;
    });
    const table = Buffer.concat([
      wordsOf([0, 0, 0, 0, 0, far + 2, far + 1, 0, 0, 0]),
      bytes.subarray(start + 40, start + 40 * count),
      wordsOf([0, 18, 0, 0, bytes.length, 4 * wide.length, symtab, 0, 4, 4]),
      Buffer.alloc(40 * (far - count - 1)),
      header(text),
      header(indexOf('.shstrtab')),
    ]);
    bytes.writeUInt32LE(bytes.length + 4 * wide.length, Header.SectionsOffset);
    bytes.writeUInt16LE(0, Header.SectionCount);
    bytes.writeUInt16LE(0xffff, Header.NamesIndex);
    const many = readElf(Buffer.concat([bytes, wordsOf(wide), table]), 'many.elf');
    const path = join(scratch, 'many.elf');
    writeFileSync(path, extendElf(many, { patches: [], segments: [], rfuNote: Buffer.from('{}') }));
    expect(many.symbols).toEqual(elf.symbols);
    expect(elfAt(path).sections.at(far + 2).name).toBe('.rfusim.note');
    expect(spawn(READELF, ['-h', path]).stdout).toContain(`0 (${far + 3})`);
  });

  test.each(['zfinx', 'zcmp', 'zcmt', 'zclsd'])('%s, which reuses encodings of F or D, is refused', (extension) => {
    // The assembler knows only the first, so the others take the place of a name that is as long.
    const stand = extension.length === 4 ? 'zbkb' : 'zfinx';
    const bytes = readFileSync(assemble(scratch, 'clash', 'nop', [`-march=rv32im_${stand}`]));
    bytes.write(extension, bytes.indexOf(stand));
    expect(refusalOf(bytes)).toContain(`the ${extension} extension`);
  });

  test('a segment whose flags allow nothing cannot be read', () => {
    const script = join(scratch, 'guard.ld');
    writeFileSync(
      script,
      'PHDRS { a PT_LOAD; b PT_LOAD FLAGS(0); } SECTIONS { .text 0x10000 : { *(.text) } :a .data 0x20000 : { *(.data) } :b }',
    );
    const path = assemble(scratch, 'guard', 'lw a0, guard; li a7, 93; ecall; .data; guard: .word 1', ['-T', script]);
    expect(() => execute(path)).toThrow('load from protected address 0x20000');
    expect(qemu(path).exitCode).toBe(128 + 11);
  });

  test('the guest of an extended file finds the ELF header that the linker wrote', () => {
    const plain = assemble(
      scratch,
      'own',
      'li a0, 1; la a1, __ehdr_start; li a2, 52; li a7, 64; ecall; li a7, 93; ecall',
    );
    const path = join(scratch, 'own-extended.elf');
    writeFileSync(path, extendElf(elfAt(plain), { patches: [], segments: [], rfuNote: EMPTY_NOTE }));
    expect(execute(path, [], { encoding: 'hex' }).stdout).toBe(readFileSync(plain).toString('hex', 0, 52));
  });

  test('an extended file has no PHDR that names another table, and its guest sees the same headers', () => {
    const script = join(scratch, 'headers.ld');
    writeFileSync(
      script,
      'PHDRS { own PT_PHDR PHDRS; all PT_LOAD FILEHDR PHDRS; } SECTIONS { . = 0x10000 + SIZEOF_HEADERS; .text : { *(.text) } :all }',
    );
    const plain = assemble(scratch, 'headers', 'nop', ['-T', script]);
    const path = join(scratch, 'moved.elf');
    writeFileSync(path, extendElf(elfAt(plain), { patches: [], segments: [], rfuNote: Buffer.from('{}') }));
    expect([plain, path].map((file) => spawn(READELF, ['-lW', file]).stdout.includes('PHDR'))).toEqual([true, false]);
    expect(elfAt(path).linkedHeaders).toEqual(elfAt(plain).linkedHeaders);
  });

  test('an extended file holds its patch, its segment and its note, for us, QEMU and readelf alike', () => {
    const elf = elfAt(assemble(scratch, 'plain', 'li a0, 40; hole: nop; li a7, 93; ecall'));
    const [hole, added] = [addressOf(elf, 'hole'), 0x40124];
    const jump = (from, to) => encode(instruction(Op.Jal, 0, 0, 0, to - from));
    const code = wordsOf([encode(instruction(Op.Addi, 10, 10, 0, 2)), jump(added + 4, hole + 4)]);
    const bytes = extendElf(elf, {
      patches: [{ address: hole, data: wordsOf([jump(hole, added)]) }],
      segments: [{ name: '.added', address: added, data: code, executable: true }],
      rfuNote: EMPTY_NOTE,
    });
    const path = join(scratch, 'extended.elf');
    writeFileSync(path, bytes, { mode: 0o755 });
    expect([execute(path).exitCode, qemu(path).exitCode]).toEqual([42, 42]);
    expect(elfAt(path).segments.map((segment) => segment.added)).toEqual([false, true]);
    expect(wordAt(elf, hole)).toBe(0x13);
    expect(spawn(READELF, ['-a', path])).toMatchObject({ stdout: expect.stringContaining('.added'), stderr: '' });
  });
});
