import { createHash } from 'node:crypto';
import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { restore, unpack } from '#src/bitstream/archive.js';
import { BitReader, BitWriter, Damage } from '#src/bitstream/bits.js';
import { cheapestTree, NO_EDGE, ROOT } from '#src/bitstream/codecs/arborescence.js';
import { entropyOf } from '#src/bitstream/codecs/entropy.js';
import { writeRuns } from '#src/bitstream/codecs/golomb.js';
import { Huffman } from '#src/bitstream/codecs/huffman.js';
import { CODECS, compress, decodeCycles } from '#src/bitstream/codecs/models.js';
import { groupsOf, Transitions } from '#src/bitstream/codecs/regularity.js';
import { interTrees, intraTree, pathOf } from '#src/bitstream/codecs/sequences.js';
import { writeVector } from '#src/bitstream/codecs/vector.js';
import { parseBitFile, readBitFile } from '#src/bitstream/file/read.js';
import { InputError } from '#src/input/errors.js';
import { lacksRealFiles, mutated, partial, randomBytes, realFiles, realPath } from './files.js';

const NAMES = [...CODECS.keys()];
const SEED = { seed: 6 };
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const textOf = (bytes, bits = Infinity) =>
  [...bytes]
    .map((byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .slice(0, bits);
const bytesOf = (text) => Uint8Array.from(text.match(/.{1,8}/g), (byte) => parseInt(byte.padEnd(8, '0'), 2));
const plain = (frames, frameBytes, old = new Uint8Array(frames.length)) => ({
  frameBytes,
  nulls: new Uint8Array(frames.length),
  old,
});

test('bits are read as they were written', () => {
  const field = fc
    .integer({ min: 0, max: 53 })
    .chain((bits) => fc.tuple(fc.bigInt(0n, 2n ** BigInt(bits) - 1n).map(Number), fc.constant(bits)));
  fc.assert(
    fc.property(fc.array(field, { maxLength: 200 }), (fields) => {
      const out = new BitWriter();
      for (const [value, bits] of fields) out.write(value, bits);
      expect(textOf(out.bytes(), out.bits)).toBe(
        fields.map(([value, bits]) => (bits ? value.toString(2).padStart(bits, '0') : '')).join(''),
      );
      const input = out.reader();
      expect(fields.map(([, bits]) => input.read(bits))).toEqual(fields.map(([value]) => value));
      expect(() => input.read(1)).toThrow(Damage);
    }),
    SEED,
  );
});

test("Golomb's code of the thesis's example, whose last word it misprints", () => {
  const vector = [3, 5, 0, 4, 4, 6, 2, 7, 2].map((zeros) => `${'0'.repeat(zeros)}1`).join('');
  const out = new BitWriter();
  writeRuns(bytesOf(vector), 42, 2, out);
  expect([vector.length, textOf(out.bytes(), out.bits)]).toEqual([
    42,
    '011 1001 000 1000 1000 1010 010 1011 010'.replaceAll(' ', ''),
  ]);
});

test('a hierarchical vector has its top level and the blocks that are not zero', () => {
  fc.assert(
    fc.property(fc.nat(999), fc.integer({ min: 1, max: 300 }), fc.constantFrom(3, 4, 8), (seed, length, block) => {
      const vector = randomBytes(length, seed, 0.1);
      const used = (bits) =>
        textOf(vector)
          .match(new RegExp(`.{1,${bits}}`, 'g'))
          .filter((unit) => unit.includes('1')).length;
      const out = new BitWriter();
      writeVector(vector, block, out);
      expect(out.bits).toBe(
        Math.ceil((8 * length) / block ** 3) + block * (used(block) + used(block ** 2) + used(block ** 3)),
      );
    }),
    SEED,
  );
});

test('entropy is that of the runs of zeros, the last among them', () => {
  // The runs are 0, 1, 1 and 3.
  expect(entropyOf(bytesOf('10101000'))).toEqual({ ones: 3, bitsPerRun: 1.5, bits: 5 });
  const random = seedrandom.alea('1');
  const even = bytesOf(Array.from({ length: 4e5 }, () => +(random() < 0.25)).join(''));
  expect(entropyOf(even).bitsPerRun).toBeCloseTo(2 - 3 * Math.log2(0.75), 1);
});

test("Huffman's code is as short as merging the two rarest makes it, and is read back through its table", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.nat(3), fc.nat(500)), { minLength: 2, maxLength: 30 }), (counts) => {
      const weights = counts.filter(Boolean);
      fc.pre(weights.length > 1);
      let least = 0;
      while (weights.sort((a, b) => b - a).length > 1)
        least += weights[weights.push(weights.pop() + weights.pop()) - 1];
      const [code, out] = [Huffman.of(Int32Array.from(counts)), new BitWriter()];
      const symbols = counts.flatMap((count, symbol) => Array(count).fill(symbol));
      code.writeTable(out);
      const tableBits = out.bits;
      for (const symbol of symbols) code.write(symbol, out);
      const input = out.reader();
      const read = Huffman.readTable(input, counts.length);
      expect([out.bits - tableBits, symbols.map(() => read.read(input))]).toEqual([least, symbols]);
    }),
    SEED,
  );
});

/** Tries every choice of parents. `costs[node]` is by source, with the root last. */
function leastTree(costs) {
  const size = costs.length;
  let least = Infinity;
  for (let choice = 0; choice < (size + 1) ** size; choice++) {
    const parents = costs.map((_, node) => Math.floor(choice / (size + 1) ** node) % (size + 1));
    const isRooted = (node, steps) => node === size || (steps > 0 && isRooted(parents[node], steps - 1));
    if (parents.every((_, node) => isRooted(node, size)))
      least = Math.min(
        least,
        parents.reduce((sum, parent, node) => sum + costs[node][parent], 0),
      );
  }
  return least;
}

test('the cheapest tree is that of a brute-force search', () => {
  const edge = fc.oneof({ arbitrary: fc.nat(9), weight: 4 }, fc.constant(NO_EDGE));
  const graphs = fc.integer({ min: 1, max: 5 }).chain((size) => {
    const row = fc.tuple(fc.array(edge, { minLength: size, maxLength: size }), fc.nat(40)).map((parts) => parts.flat());
    return fc.array(row, { minLength: size, maxLength: size });
  });
  fc.assert(
    fc.property(graphs, (costs) => {
      const parents = [...cheapestTree(costs.length, (node) => Int32Array.from(costs[node]))];
      const kept = costs.map((row, node) =>
        row.map((cost, source) =>
          source === (parents[node] === ROOT ? costs.length : parents[node]) ? cost : Infinity,
        ),
      );
      expect(leastTree(kept)).toBe(leastTree(costs));
    }),
    { ...SEED, numRuns: 200 },
  );
});

/** Old and new frames that are made of each other, with a few bits changed. */
const related = (most) =>
  fc
    .tuple(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: most }), fc.nat(1e6))
    .map(([frameBytes, count, seed]) => {
      const random = seedrandom.alea(String(seed));
      const below = (limit) => Math.floor(random() * limit);
      const all = Array.from({ length: count }, (_, i) => randomBytes(frameBytes, [seed, i], [0, 0.2, 1][below(3)]));
      for (let i = 0; i < count; i++) {
        const frame = all[random() < 0.3 ? i : below(all.length)].slice();
        for (let left = below(3); left > 0; left--) frame[below(frameBytes)] ^= 1 << below(8);
        all.push(frame);
      }
      const [old, frames] = [all.slice(0, count), all.slice(count)].map((own) => Uint8Array.from(Buffer.concat(own)));
      return { frames, background: { frameBytes, old, nulls: randomBytes(old.length, seed, 0.3) } };
    });

function transitions(a, b) {
  return `0${textOf(a.map((byte, i) => byte ^ b[i]))}`.match(/0+|1+/g).length - 1;
}

test("difference vectors' trees are the cheapest, and each reference is there when it is read", () => {
  fc.assert(
    fc.property(related(5), ({ frames, background: { old, frameBytes } }) => {
      const all = Array.from({ length: frames.length / frameBytes }, (_, i) => i);
      const at = (bytes, i) => bytes.subarray(i * frameBytes, (i + 1) * frameBytes);
      const [intra, inter] = [frames, old].map((from) => (u, v) => transitions(at(from, u), at(frames, v)));
      const changed = all.filter((v) => inter(v, v) > 0);
      const costOf = (links) =>
        links.reduce(
          (sum, { frame, reference, isOld }) =>
            sum + (reference === ROOT ? 0 : (isOld ? inter : intra)(reference, frame)),
          0,
        );
      const [now, before] = [frames, old].map((own) => new Transitions(own, frameBytes));

      expect(costOf(intraTree(now, undefined, all))).toBe(
        leastTree(all.map((v) => [...all.map((u) => intra(u, v)), v === 0 ? 0 : Infinity])),
      );
      const isRoot = (v) => !changed.includes(v) || changed.every((u) => u === v || inter(v, v) < intra(u, v));
      const links = interTrees(now, () => before, changed);
      expect(costOf(links)).toBe(
        leastTree(
          all.map((v) => [...all.map((u) => (isRoot(v) ? Infinity : Math.min(intra(u, v), inter(u, v)))), inter(v, v)]),
        ),
      );
      links.forEach(({ reference, isOld }, index) =>
        expect(links.slice(0, index).some(({ frame }) => frame === reference)).toBe(!isOld),
      );
    }),
    { ...SEED, numRuns: 150 },
  );
});

test('the path grows from the cheapest edge, at whichever end is nearer', () => {
  // Each frame has one more lone bit than the one before it in the path, but for a gap of two.
  const frames = Buffer.from([0b10101000, 0b00000000, 0b10100000, 0b10101010]);
  expect(pathOf(new Transitions(frames, 1)).join()).toMatch(/^(1,2,0,3|3,0,2,1)$/);
  expect([groupsOf(5144, 404), groupsOf(28_292, 404).length]).toEqual([
    [
      [0, 2572],
      [2572, 5144],
    ],
    58,
  ]);
});

test('a plain chain goes first, so that the readback register is used again', () => {
  const frame = (...bits) => Array.from({ length: 8 }, (_, i) => (bits.includes(i) ? 16 : 0));
  // The root has a child that forks, and two that do not.
  const frames = Uint8Array.from([frame(), frame(0), frame(0, 1), frame(0, 2), frame(4), frame(6)].flat());
  const { decoded } = compress(CODECS.get('dv-readback'), frames, plain(frames, 8));
  expect(decoded.map(({ frame: own, fetch = '' }) => `${own}${fetch}`).join()).toMatch(
    /^0,4,5(copy|readback),1copy,2,3readback$/,
  );
});

test("a decoder's frame takes its words or its codes, and then its reference", () => {
  const decoded = [
    { bits: 20, codes: 1 },
    { bits: 30, codes: 9, fetch: 'copy' },
    { bits: 100, codes: 2, fetch: 'readback' },
  ];
  expect(decodeCycles({ decoded }, 8, { codesPerCycle: 1, copyCycles: 1, readbackCycles: 2 })).toEqual([3, 10, 11]);
  expect(decodeCycles({ decoded }, 32, { codesPerCycle: 2, copyCycles: 0, readbackCycles: 50 })).toEqual([1, 5, 53]);
});

describe.each(NAMES)('%s', (name) => {
  const codec = CODECS.get(name);

  test('restores its frames, and reports each that it sends', () => {
    fc.assert(
      fc.property(related(40), ({ frames, background }) => {
        const { stream, bits, decoded } = compress(codec, frames, background);
        const { frameBytes, old } = background;
        const known = codec.isRelative ? background : { ...background, old: randomBytes(old.length, 1) };
        expect(hex(codec.decode(new BitReader(stream), known, () => undefined))).toBe(hex(frames));
        const sent = [...Array(frames.length / frameBytes).keys()].filter(
          (i) =>
            !codec.isRelative ||
            hex(frames.subarray(i * frameBytes, (i + 1) * frameBytes)) !==
              hex(old.subarray(i * frameBytes, (i + 1) * frameBytes)),
        );
        expect(decoded.map(({ frame }) => frame).sort((a, b) => a - b)).toEqual(sent);
        expect(decoded.at(-1)?.bits ?? bits).toBe(bits);
      }),
      SEED,
    );
  });

  test('gives frames or a clean error for a damaged stream', () => {
    const random = seedrandom.alea(name);
    let refused = 0;
    for (const { frames, background } of fc.sample(related(30), { ...SEED, numRuns: 60 })) {
      const { stream } = compress(codec, frames, background);
      for (let round = 0; round < 30; round++) {
        try {
          expect(codec.decode(new BitReader(mutated(stream, random)), background, () => undefined).length).toBe(
            frames.length,
          );
        } catch (error) {
          expect(error).toBeInstanceOf(Damage);
          refused++;
        }
      }
    }
    expect(refused).toBeGreaterThan(100);
  });

  const archiveOf = (file, from) => {
    const parts = unpack(file, from);
    return parts.pack(name, compress(codec, parts.frames, parts.background));
  };

  test('restores a file, and refuses a damaged archive even if its checksum is made good', () => {
    const [file, from] = [1, 2].map((seed) => parseBitFile(partial(randomBytes(4 * 404, seed, 0.1)), `${seed}.bit`));
    const archive = archiveOf(file, from);
    expect(hex(restore(archive, 'x', from).bytes)).toBe(hex(file.bytes));
    if (codec.isRelative) {
      expect(() => restore(archive, 'x')).toThrow(/give that with --from/);
      expect(() => restore(archive, 'x', file)).toThrow(/not compressed against 1.bit/);
    }
    const random = seedrandom.alea(name);
    for (let round = 0; round < 300; round++) {
      const body = mutated(archive.subarray(0, -8), random);
      const sum = round % 3 ? createHash('sha256').update(body).digest().subarray(0, 8) : archive.subarray(-8);
      try {
        expect(hex(restore(Buffer.concat([body, sum]), 'x', from).bytes)).toBe(hex(file.bytes));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
  });

  test.skipIf(lacksRealFiles()).each(realFiles())('restores $file', ({ file: path }) => {
    const other = realFiles().find(({ file }) => file !== path && file.split('/')[0] === path.split('/')[0]);
    const [file, from] = [path, other?.file].map((own) => own && readBitFile(realPath(own)));
    expect(restore(archiveOf(file, from), 'x', from).bytes.equals(file.bytes)).toBe(true);
  });
});

test('a kernel that two bitstreams share costs next to nothing between them, even across all their frames', () => {
  const [kernel, a, b] = [1, 2, 3].map((seed) => randomBytes(60 * 100, seed, 0.4));
  const [old, frames] = [a, b].map((own) => own.map((byte, i) => (i % 100 < 80 ? kernel[i] : byte)));
  const bits = (name) => compress(CODECS.get(name), frames, plain(frames, 100, old)).bits;
  for (const name of ['dv-inter', 'dv-inter-readback']) expect(bits(name)).toBeLessThan(0.3 * bits('dv-readback'));
});
