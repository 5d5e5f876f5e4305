import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { xor } from '#src/bitstream/bits.js';
import { identify } from '#src/bitstream/families.js';
import { caveatsOf, checkSamePart, parseBitFile, readBitFile } from '#src/bitstream/file/read.js';
import { nullColumn } from '#src/bitstream/nulls.js';
import { clbFramesAcross, clbFramesOf, partNamed } from '#src/bitstream/parts.js';
import { InputError } from '#src/input/errors.js';
import { bitFile, lacksRealFiles, mutated, partial, randomBytes, realFiles, realPath, REGISTER, run } from './files.js';

const { far, fdri, mfwr, flr, cmd, ctl, ctl1, cbc, mask, lout } = REGISTER;
const parse = (bytes) => parseBitFile(bytes, 'x.bit');
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const from = (first, length) => Array.from({ length }, (_, i) => first + i);
const bitsOf = (bytes) => [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');

describe('the first Virtex', () => {
  test.each([
    ['xcv100', 20, 30, 56, 645_120],
    ['xcv200', 28, 42, 72, 1_161_216],
    ['xcv300', 32, 48, 84, 1_548_288],
    ['xcv400', 40, 60, 100, 2_304_000],
    ['xcv600', 48, 72, 120, 3_317_760],
    ['xcv800', 56, 84, 136, 4_386_816],
    ['xcv1000', 64, 96, 156, 5_750_784],
  ])("%s has the sizes in Malik's Table 4.1", (name, rows, columns, frameBytes, bits) => {
    const part = partNamed(name);
    expect([part.clbRows, part.clbColumns.length, part.frameBytes]).toEqual([rows, columns, frameBytes]);
    expect(8 * part.frameBytes * clbFramesAcross(part).length).toBe(bits);
  });

  test('a null column repeats 48 words, which have 295 ones and nine zeros in the middle', () => {
    const frames = bitsOf(nullColumn(40)).match(/.{800}/g);
    const words = frames.map((frame) => frame.slice(18, 36));
    expect(frames.map((frame) => frame.slice(18, 738))).toEqual(words.map((word) => word.repeat(40)));
    expect(words.join('').replaceAll('0', '')).toHaveLength(295);
    expect([new Set(words).size, new Set(words.map((word) => word.slice(0, 5))).size]).toEqual([17, 11]);
    expect(
      new Set([...words.map((word) => word.slice(5, 14)), ...frames.map((frame) => frame.slice(756, 765))]),
    ).toEqual(new Set(['0'.repeat(9)]));
  });

  test('columns lie outwards from the centre, with the even ones on the left', () => {
    const majors = [...clbFramesAcross(partNamed('xc2s15'))]
      .filter((_, i) => i % 48 === 0)
      .map((first) => (first - 8) / 48 + 1);
    expect(majors).toEqual([12, 10, 8, 6, 4, 2, 1, 3, 5, 7, 9, 11]);
  });
});

test.each([
  ['v50ecs144', 'xcv50e'],
  ['v100tq144', 'xcv100'],
  ['qv300pq240', 'xcv300'],
  ['2s200pq208', 'xc2s200'],
  ['2vp50ff1152', 'xc2vp50'],
  ['3s400tq144', 'xc3s400'],
  ['3s500ecp132', 'xc3s500e'],
  ['5vlx50ff676', 'xc5vlx50'],
  ['5vlx50tff1136', 'xc5vlx50t'],
  ['7z030sbg485', 'xc7z030'],
  ['7z007sclg225', 'xc7z007s'],
  ['XC7A35TICSG324-1L', 'xc7a35t'],
  ['3s200avq100', undefined],
  ['6slx9cpg196', undefined],
  ['xcvu9p-flga2104', undefined],
  ['xcku040-ffva1156-2-e', undefined],
])('the part %s is %s', (part, name) => expect(identify(part)?.name).toBe(name));

const SAMPLES = {
  // The first frame is the last but one of its column.
  'first-generation': [1, 'v50bg256', 48, (1 << 17) | (46 << 9), 54],
  'Spartan-3': [2, '3s400pq208', 276, (2 << 17) | (17 << 9), 22],
  'Virtex-4': [4, '4vlx15ff668', 164, (1 << 6) | 20, 50],
  'Virtex-5': [4, '5vlx20tff323', 164, (1 << 7) | 34, 88],
  '7-series': [4, '7z010clg400', 404, (1 << 7) | 28, 70],
};

function sample(name, part = SAMPLES[name][1]) {
  const [generation, , frameBytes, address] = SAMPLES[name];
  const frames = randomBytes(5 * frameBytes, name);
  const length = generation < 4 ? [[flr, [frameBytes / 4 - 1]]] : [];
  return { frames, bytes: bitFile(part, generation, [...length, ...run(address, frames, frameBytes)]) };
}

test.each(Object.keys(SAMPLES))(
  'a partial %s file goes on into the next column, and its CRC covers its frames',
  (name) => {
    const { frames, bytes } = sample(name);
    const file = parse(bytes);
    expect([[...file.addresses], hex(file.data), file.crcOk]).toEqual([from(SAMPLES[name][4], 5), hex(frames), true]);
    bytes[file.sent[2] + 3] ^= 16;
    expect(parse(bytes).crcOk).toBe(false);
  },
);

describe('7-series', () => {
  const [a, b, c] = [1, 2, 3].map((seed) => randomBytes(404, seed));
  const pad = Buffer.alloc(404);
  const read = (...writes) => parse(bitFile('7z010clg400', 4, writes));
  const contents = ({ addresses, data }) => [[...addresses], hex(data)];
  /** The last frame of the top half's one row. */
  const ROW_END = (55 << 7) | 41;

  test('two pads after a row have no address', () => {
    const file = read(...run(ROW_END, Buffer.concat([a, pad, pad, b]), 404));
    expect(contents(file)).toEqual([[1931, 1932], hex(a) + hex(b)]);
    expect(() => read(...run(ROW_END, Buffer.concat([a, c, pad, b]), 404))).toThrow(/not for the xc7z010/);
  });

  test('a multi-frame write copies the buffer, and the later of two writes stays', () => {
    const copy = [mfwr, [0, 0, 0, 0]];
    const file = read([far, [0]], [fdri, Buffer.concat([a, b])], copy, [far, [5]], copy, ...run(0, c, 404));
    expect([...contents(file), file.hasCopies]).toEqual([[0, 1, 5], hex(c) + hex(b) + hex(b), true]);
  });

  test('the block that holds no design is left out', () => {
    expect(contents(read(...run(2 << 23, a, 404), ...run(3, b, 404)))).toEqual([[3], hex(b)]);
  });

  test('with a CRC after each frame, the addresses between frames only mark progress', () => {
    const frame = (data, mark) => [[fdri, data], [far, [mark]], 'check'];
    const start = (address) => [
      [cmd, [1]],
      [far, [address]],
    ];
    const file = read(
      [mask, [1 << 21]],
      [ctl1, [1 << 21]],
      ...start(7),
      ...frame(a, 7),
      ...frame(b, 8),
      ...frame(pad, 8),
      ...start(20),
      ...frame(c, 20),
      ...frame(pad, 20),
    );
    expect([...contents(file), file.crcOk]).toEqual([[7, 8, 20], hex(a) + hex(b) + hex(c), true]);
  });

  test('a file that checks nothing is neither right nor wrong', () => {
    expect(parse(bitFile('7z010', 4, [...run(0, a, 404), [cmd, [7]], [cmd, [13]]], { closes: false })).crcOk).toBe(
      null,
    );
  });

  test.each([
    ['a cipher vector', [[cbc, [1, 2, 3, 4]]], /encrypted/],
    [
      'the decryptor on',
      [
        [mask, [64]],
        [ctl, [64]],
      ],
      /encrypted/,
    ],
    ['addresses for debugging', [[lout, [0]]], /debug/],
    ['part of a frame', [[fdri, [1, 2, 3]]], /3 words .* not whole frames/],
    ['a column that is not there', run(99 << 7, a, 404), /0x3180 are not all on that part/],
    ['a frame past its column', run(42, a, 404), /not all on that part/],
    ['a copy of nothing', [[mfwr, [0, 0]]], /before it has sent one/],
  ])('a file with %s is refused', (_, writes, message) => expect(() => read(...writes)).toThrow(message));

  test('a part that is not in the table gives the frames of its runs, unless they are copied', () => {
    const unknown = (...writes) => parse(bitFile('7z100ffg900', 4, writes));
    const file = unknown(...run(900, c, 404), ...run(128, Buffer.concat([a, b]), 404), ...run(900, a, 404));
    expect(hex(file.data)).toBe(hex(a) + hex(b) + hex(a));
    expect(caveatsOf(file).join()).toMatch(/does not know the columns of the xc7z100/);
    expect(() => checkSamePart(file, unknown(...run(128, a, 404)))).toThrow(/write different frames/);
    expect(() => unknown([far, [0]], [fdri, a], [mfwr, [0, 0]])).toThrow(/xc7z100.*compression off/);
  });
});

test('an unknown first-generation part has the frame length that its file gives', () => {
  const { frames, bytes } = sample('first-generation', 'v3200efg1156');
  expect(hex(parse(bytes).data)).toBe(hex(frames));
  expect(() => parse(sample('first-generation', 'v100pq240').bytes)).toThrow(
    /not for the xcv100: it has frames of 12 words/,
  );
});

test('each kind of bad file is named', () => {
  const good = partial(randomBytes(808, 1));
  const payloadAt = good.indexOf(Buffer.from('ffffffffaa995566', 'hex'));
  const patched = (at, word) => Buffer.concat([good.subarray(0, at), Buffer.from(word, 'hex'), good.subarray(at + 4)]);
  const cases = [
    [Buffer.alloc(0), /it is empty/],
    [Buffer.from('hello'), /not a Xilinx/],
    [Buffer.from('Xilinx ASCII Bitstream\n'), /\.rbt/],
    [good.subarray(payloadAt), /\.bin file/],
    [Buffer.concat([Buffer.from('PK\x03\x04'), good]), /zip archive/],
    [good.subarray(0, 20), /truncated: its design field/],
    [good.subarray(0, -1), /truncated: its payload/],
    [patched(payloadAt - 4, 'ffffffff'), /truncated: its payload should have 4294967295/],
    [patched(payloadAt + 4, '00000000'), /no synchronization word/],
    [patched(payloadAt + 8, '57ffffff'), /not a packet's header/],
    [patched(payloadAt + 20, '57ffffff'), /134217727 words, and runs past the end/],
    [bitFile('7z010', 4, run(0, randomBytes(404, 1), 404), { closes: false }), /closing commands are missing/],
    [bitFile('v3200e', 1, [[flr, [0x7fffffff]]]), /frames of 2147483648 words/],
    [bitFile('6slx9', 4, []), /6slx9, is not of a family/],
    [bitFile('', 4, []), /names no part/],
    [Buffer.concat([good, good]), new RegExp(`another bitstream after byte ${good.length}`)],
  ];
  for (const [bytes, message] of cases) expect(() => parse(bytes)).toThrow(message);
  expect(parse(Buffer.concat([good, Buffer.alloc(99, 255)])).addresses.length).toBe(2);
  expect(() => checkSamePart(parse(good), parse(sample('Virtex-4').bytes))).toThrow(
    /xc7z010 and x.bit for the xc4vlx15/,
  );
});

/** A change that the CRC passes must have left the frames alone. One of 16 bits can miss changes in several bytes. */
function expectSurvives(bytes, rounds) {
  const random = seedrandom.alea(String(bytes.length));
  const sound = parse(bytes);
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    let file;
    const changed = mutated(bytes, random);
    try {
      file = parse(changed);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      refused++;
      continue;
    }
    const isCaught =
      sound.device.family.generation === 4 || changed.filter((byte, i) => byte !== bytes[i]).length === 1;
    if (isCaught && file.crcOk && file.device.name === sound.device.name)
      expect(Buffer.compare(file.data, sound.data)).toBe(0);
  }
  expect(refused).toBeGreaterThan(0);
}

test.each(Object.keys(SAMPLES))('a damaged %s file gives frames or a clean error', (name) =>
  expectSurvives(sample(name).bytes, 600),
);

describe.skipIf(lacksRealFiles())('real files', () => {
  test.each(realFiles())(
    '$file has the frames of its index',
    ({ file: name, part, frames, frame_words, zero_bits_pct }) => {
      const file = readBitFile(realPath(name));
      expect([file.header.part, file.addresses.length, file.device.frameBytes, file.crcOk]).toEqual([
        part,
        +frames,
        4 * frame_words,
        true,
      ]);
      const ones = file.data.reduce((sum, byte) => sum + (byte && byte.toString(2).replaceAll('0', '').length), 0);
      expect(100 - (100 * ones) / (8 * file.data.length)).toBeCloseTo(+zero_bits_pct, 2);
      if (file.bytes.length < 3e5) expectSurvives(file.bytes, 100);
    },
  );

  test.each(['xcv50', 'xcv50e'])('the CLB frames of an empty %s are all but null', (name) => {
    const { data, device } = clbFramesOf(readBitFile(realPath(`${name}/torc_empty.bit`)));
    // The vendor's tools set one bit in each row of one column.
    expect(xor(data, device.nulls).filter(Boolean).length).toBe(16);
  });
});
