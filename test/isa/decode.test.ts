import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compressTransfer } from '#src/isa/compressed.js';
import { decode } from '#src/isa/decode.js';
import { disassemble } from '#src/isa/disassemble.js';
import { wordAt } from '#src/isa/elf.js';
import { encode, fits, splitConstant } from '#src/isa/encode.js';
import { REGISTER_NAMES, registerSet, registersIn } from '#src/isa/registers.js';
import { DEFINITIONS, instruction, Op, Rounding } from '#src/isa/table.js';
import { assemble } from '../support/assemble.js';
import { elfAt } from '../support/elf.js';
import { GCC, lacks, scratchFolder, spawn } from '../support/tools.js';

const OBJDUMP = 'riscv64-unknown-elf-objdump';
const scratch = scratchFolder();
const words = (count) => fc.sample(fc.noBias(fc.integer()), { seed: 1, numRuns: count });
const REAL = DEFINITIONS.filter(({ op }) => op !== Op.Illegal);
const hasReservedMode = (word) => [5, 6].includes((word >> 12) & 7);
const encodingsOf = ({ match, mask, rounds }) =>
  [0, -1, ...words(100)].map((bits) => match | (bits & ~mask)).filter((word) => !(rounds && hasReservedMode(word)));
/** binutils 2.40 has no Zicond, and knows the conversions that are always exact only with a zero rm field. */
const isBeyondBinutils = ({ op, imm }) =>
  [Op.CzeroEqz, Op.CzeroNez].includes(op) || ([Op.FcvtDS, Op.FcvtDW, Op.FcvtDWu].includes(op) && imm !== 0);
const EXTENSIONS = '.option arch, +d, +zba, +zbb, +zbs';
const HALVES = Array.from({ length: 65536 }, (_, half) => half).filter((half) => (half & 3) !== 3);

test('the table has one row for each operation, and no two rows match the same word', () => {
  expect(DEFINITIONS.map(({ op }) => op)).toEqual(DEFINITIONS.map((_, i) => i));
  const overlaps = REAL.flatMap((a) => REAL.filter((b) => a.op < b.op && !((a.match ^ b.match) & a.mask & b.mask)));
  expect(overlaps).toEqual([]);
});

test.each(REAL)('$name encodes to the word that it was decoded from', (definition) => {
  // A single hart has no use for the ordering bits of fences and atomics, so they are dropped.
  const kept = definition.format === 'bare' ? definition.mask : definition.op >= Op.Lr ? ~(3 << 25) : -1;
  for (const word of encodingsOf(definition)) {
    expect(decode(word)).toMatchObject({ op: definition.op, bytes: 4 });
    expect(encode(decode(word))).toBe(word & kept);
  }
});

test.each([
  ['addi', Op.Addi, 2048],
  ['sw', Op.Sw, 2048],
  ['beq', Op.Beq, 4096],
  ['jal', Op.Jal, 1 << 20],
])('the immediate of %s is refused just past its range', (_, op, reach) => {
  const fitting = [-reach - 2, -reach, reach - 2, reach].map((imm) => fits(instruction(op, 0, 0, 0, imm)));
  expect(fitting).toEqual([false, true, true, false]);
  expect(() => encode(instruction(op, 0, 0, 0, reach))).toThrow('does not fit');
});

test('a split constant adds up again', () => {
  for (const value of [0x7ff, 0x800, 0x7ffff800, 2 ** 31 - 1, -(2 ** 31), -1, ...words(200)]) {
    const { upper, lower } = splitConstant(value);
    expect([(upper + lower) | 0, upper & 0xfff, lower >= -2048 && lower < 2048]).toEqual([value, 0, true]);
  }
});

test('a register set holds every x register but x0', () => {
  expect(registersIn(registerSet([31, 0, 1, 17, 1, 32, 37, 63]))).toEqual([1, 17, 31]);
});

test('f registers are numbered from 32, and the immediate is the rounding mode', () => {
  expect(decode(0x1a20f043)).toEqual({ ...instruction(Op.FmaddD, 32, 33, 34, Rounding.Dynamic), rs3: 35 });
  expect(decode(0xc0009553)).toEqual(instruction(Op.FcvtWS, 10, 33, 0, Rounding.TowardZero));
  expect(decode(0xfe113c27)).toEqual(instruction(Op.Fsd, 0, 2, 33, -8));
});

test('a reserved rounding mode is illegal', () => {
  const reserved = REAL.filter(({ rounds }) => rounds).flatMap(({ match }) => [match | 0x5000, match | 0x6000]);
  expect(reserved.map((word) => decode(word).op)).toEqual(new Array(2 * 28).fill(Op.Illegal));
});

test.each([
  [0x0ec5d533, 'czero.eqz a0, a1, a2'],
  [0x0ec5f533, 'czero.nez a0, a1, a2'],
  [0xd2057053, 'fcvt.d.w ft0, a0, dyn'],
])('%i, which binutils does not know, is %s', (word, text) => expect(disassemble(decode(word), 0)).toBe(text));

test('exactly the jumps and branches that have a 16-bit form are compressed', () => {
  const transfers = HALVES.filter((half) => [Op.Jal, Op.Beq, Op.Bne].includes(decode(half).op));
  expect(transfers).toHaveLength(4 * 2048);
  expect(transfers.filter((half) => compressTransfer(decode(half)) !== half)).toEqual([]);
  // prettier-ignore
  for (const fields of [
    [Op.Jal, 0, 0, 0, 2048], [Op.Jal, 1, 0, 0, -2050], [Op.Jal, 5, 0, 0, 2], [Op.Beq, 0, 8, 0, 256],
    [Op.Bne, 0, 8, 0, -258], [Op.Beq, 0, 7, 0, 2], [Op.Beq, 0, 16, 0, 2], [Op.Beq, 0, 8, 9, 2], [Op.Blt, 0, 8, 0, 2],
  ]) expect(compressTransfer(instruction(...fields))).toBeUndefined();
});

describe.skipIf(lacks(GCC, OBJDUMP))('against GNU binutils', () => {
  /** Each instruction's name and numeric operands, with targets made relative. */
  function objdump(bytes) {
    // Only an ELF's attributes can tell objdump of extensions, and it reads only what `.insn` made as instructions.
    const lines = Array.from(bytes, (word) => `.insn ${bytes.BYTES_PER_ELEMENT}, ${word >>> 0}`);
    const path = assemble(scratch, 'raw', lines.join('\n'), ['-march=rv32imafdc_zifencei_zba_zbb_zbs']);
    const { stdout } = spawn(OBJDUMP, ['-dz', '-M', 'no-aliases,numeric', path]);
    return [...stdout.matchAll(/^ *(\w+):\t\w+ *\t(\S+)\t?(\S*)/gm)].map(([, address, name, text]) => {
      const operands =
        text.match(/[^,()]+/g)?.map((word) => Number(word.replace(/^[xf]/, '')) + (word[0] === 'f' ? 32 : 0)) ?? [];
      if (/^(c\.)?(j|jal|b(eq|ne|lt|ge)\w*)$/.test(name))
        operands[operands.length - 1] = (parseInt(text.split(',').pop(), 16) - parseInt(address, 16)) | 0;
      return { name, operands };
    });
  }

  const load = (op) => (rd, imm, base) => [op, rd, base, 0, imm];
  const store = (op) => (rs2, imm, base) => [op, 0, base, rs2, imm];
  const inPlace = (op) => (rd, imm) => [op, rd, rd, 0, imm];
  const shift = (op) => (rd, count) => (count < 32 ? [op, rd, rd, 0, count] : undefined);
  const twoAddress = (op) => (rd, rs2) => [op, rd, rd, rs2, 0];
  /** The expansions of the C extension's chapter. binutils also prints some encodings that RV32 reserves. */
  const EXPANSIONS = {
    addi4spn: (rd, sp, imm) => [Op.Addi, rd, sp, 0, imm],
    addi16sp: (sp, imm) => (imm === 0 ? undefined : [Op.Addi, sp, sp, 0, imm]),
    lw: load(Op.Lw),
    lwsp: load(Op.Lw),
    flw: load(Op.Flw),
    flwsp: load(Op.Flw),
    fld: load(Op.Fld),
    fldsp: load(Op.Fld),
    sw: store(Op.Sw),
    swsp: store(Op.Sw),
    fsw: store(Op.Fsw),
    fswsp: store(Op.Fsw),
    fsd: store(Op.Fsd),
    fsdsp: store(Op.Fsd),
    addi: inPlace(Op.Addi),
    andi: inPlace(Op.Andi),
    li: (rd, imm) => [Op.Addi, rd, 0, 0, imm],
    lui: (rd, imm) => [Op.Lui, rd, 0, 0, imm << 12],
    slli: shift(Op.Slli),
    srli: shift(Op.Srli),
    srai: shift(Op.Srai),
    slli64: (rd) => shift(Op.Slli)(rd, 0),
    srli64: (rd) => shift(Op.Srli)(rd, 0),
    srai64: (rd) => shift(Op.Srai)(rd, 0),
    add: twoAddress(Op.Add),
    sub: twoAddress(Op.Sub),
    and: twoAddress(Op.And),
    or: twoAddress(Op.Or),
    xor: twoAddress(Op.Xor),
    mv: (rd, rs2) => [Op.Add, rd, 0, rs2, 0],
    j: (offset) => [Op.Jal, 0, 0, 0, offset],
    jal: (offset) => [Op.Jal, 1, 0, 0, offset],
    jr: (rs1) => [Op.Jalr, 0, rs1, 0, 0],
    jalr: (rs1) => [Op.Jalr, 1, rs1, 0, 0],
    beqz: (rs1, offset) => [Op.Beq, 0, rs1, 0, offset],
    bnez: (rs1, offset) => [Op.Bne, 0, rs1, 0, offset],
    ebreak: () => [Op.Ebreak, 0, 0, 0, 0],
  };

  test('every 16-bit encoding expands as objdump reads it, or is illegal', () => {
    const listing = objdump(Uint16Array.from(HALVES));
    expect(listing).toHaveLength(HALVES.length);
    const wrong = listing.flatMap(({ name, operands }, i) => {
      const expected = EXPANSIONS[name.slice(2)]?.(...operands) ?? [Op.Illegal, 0, 0, 0, 0];
      // The upper half belongs to the next instruction.
      const { op, rd, rs1, rs2, imm, bytes } = decode(HALVES[i] | (i << 16));
      return `${[op, rd, rs1, rs2, imm, bytes]}` === `${[...expected, 2]}` ? [] : `${HALVES[i]}: ${name} ${operands}`;
    });
    expect(wrong).toEqual([]);
  });

  test('every opcode, funct3 and funct7 is the instruction that objdump names, or is illegal', () => {
    const registers = words(1000).map((word) => word & 0x01ff8f80);
    const all = Array.from({ length: 1 << 15 }, (_, i) => {
      return ((i >> 8) << 25) | (((i >> 5) & 7) << 12) | ((i & 31) << 2) | 3 | registers[i % 1000];
    });
    const unary = REAL.filter(({ format }) => format === 'unary').flatMap(({ match }) =>
      Array.from({ length: 256 }, (_, i) => (match & ~0x1f07000) | ((i >> 3) << 20) | ((i & 7) << 12)),
    );
    // Left out: longer encodings, custom-0, and fences, whose reserved fields a machine must ignore.
    const encodings = [...all, ...unary].filter(
      (word) => (word & 31) !== 31 && ![0x0b, 0x0f].includes(word & 127) && !isBeyondBinutils(decode(word)),
    );
    const known = new Map(REAL.map((row) => [row.name, row]));
    const listing = objdump(Int32Array.from(encodings));
    expect(listing).toHaveLength(encodings.length);
    const wrong = listing.filter(({ name, operands }, i) => {
      const bare = name.replace(/\.(aq|rl|aqrl)$/, '');
      const { format, rounds } = known.get(bare) ?? {};
      const reserved = (format === 'shift' && operands[2] > 31) || (rounds && hasReservedMode(encodings[i]));
      const legal = known.has(bare) && !reserved;
      return DEFINITIONS[decode(encodings[i]).op].name !== (legal ? bare : 'illegal');
    });
    expect(wrong).toEqual([]);
  });

  test('the assembler turns our disassembly back into the same instruction', () => {
    const START = 0x200000;
    const decoded = REAL.filter(({ op }) => ![Op.Rfuop, Op.Prefetch, Op.PrefetchMore].includes(op)).flatMap((row) =>
      encodingsOf(row)
        .map(decode)
        .filter((one) => !isBeyondBinutils(one)),
    );
    const lines = decoded.map((one, i) => {
      const text = disassemble(one, START + 4 * i);
      const relative = 'BJ'.includes(DEFINITIONS[one.op].format);
      return relative ? text.replace(/0x\w+$/, (target) => `_start + ${target - START}`) : text;
    });
    const elf = elfAt(
      assemble(scratch, 'listing', [EXTENSIONS, ...lines].join('\n'), [`-Wl,-Ttext=${START.toString(16)}`]),
    );
    // `mv` stands for both add and addi, and the assembler chooses addi.
    const canonical = (one) => (one.op === Op.Add && one.rs1 === 0 ? instruction(Op.Addi, one.rd, one.rs2, 0, 0) : one);
    expect(decoded.map((_, i) => decode(wordAt(elf, START + 4 * i)))).toEqual(decoded.map(canonical));
  });

  test('an RFUOP is an I-type instruction of custom-0, with its ID as the immediate', () => {
    const elf = elfAt(assemble(scratch, 'rfuop', '.insn i CUSTOM_0, 0, a3, zero, -1'));
    const rfuop = decode(wordAt(elf, elf.entry));
    expect(rfuop).toEqual(instruction(Op.Rfuop, REGISTER_NAMES.indexOf('a3'), 0, 0, 4095));
    expect(disassemble(rfuop, 0)).toBe('rfuop a3, #4095');
  });

  test.each([
    [1, 'prefetch #7'],
    [2, 'prefetch.more #7'],
  ])('with funct3 %i and no destination, it is %s', (funct3, text) => {
    const elf = elfAt(assemble(scratch, 'prefetch', `.insn i CUSTOM_0, ${funct3}, zero, zero, 7`));
    expect(disassemble(decode(wordAt(elf, elf.entry)), 0)).toBe(text);
  });
});
