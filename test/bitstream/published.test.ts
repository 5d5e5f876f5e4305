/** The papers' figures, through our models. Their circuits are lost, so frames are made to their counts. */
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { BitWriter, xor } from '#src/bitstream/bits.js';
import { CIRCUITS } from '#src/bitstream/circuits.js';
import { entropyOf } from '#src/bitstream/codecs/entropy.js';
import { CODECS, compress } from '#src/bitstream/codecs/models.js';
import { writeVector } from '#src/bitstream/codecs/vector.js';
import { readBitFile } from '#src/bitstream/file/read.js';
import { plainDevice } from '#src/bitstream/frames.js';
import { clbFramesAcross, clbFramesOf, partNamed } from '#src/bitstream/parts.js';
import { addressedBytes, piecesPerFrame } from '#src/bitstream/reuse.js';
import { generateBitstream } from '#src/experiment/bitstream/generate.js';
import { load, whole } from '../memories/transitions.js';
import { scratchFolder } from '../support/tools.js';
import published from './published.json';

const folder = scratchFolder();
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const mean = (numbers) => sum(numbers) / numbers.length;
const reduction = (size, against) => 100 * (1 - size / against);
const expectNear = (value, wanted, within, what) =>
  expect(Math.abs(value - wanted), `${what}: ${value} against ${wanted}`).toBeLessThanOrEqual(within);

function clbDevice(name) {
  const part = partNamed(name);
  return plainDevice(name, clbFramesAcross(part).length, part.frameBits);
}

/** The first bits of a device are not null. */
function filled(device, bits) {
  const data = new Uint8Array(Math.ceil(bits / device.frameBits) * device.frameBytes).fill(255, 0, bits >> 3);
  if (bits % 8) data[bits >> 3] = 0xff00 >> (bits % 8);
  return whole(data, device.frameBytes, device);
}

function generated(like, options = {}) {
  const path = join(folder, `${like}.bit`);
  generateBitstream(path, { like, ...options });
  const target = clbFramesOf(readBitFile(path));
  const { nulls, frameBytes } = target.device;
  const bitsUnder = (codec) => compress(CODECS.get(codec), target.data, { nulls, old: nulls, frameBytes }).bits;
  return { target, vector: xor(target.data, nulls), bitsUnder };
}

test.each([
  ['xcv100', 80_696, 7, 2],
  ['xcv200', 145_224, 9, 3],
  ['xcv300', 193_620, 11, 3],
  ['xcv400', 288_100, 13, 4],
  ['xcv600', 414_840, 15, 4],
  ['xcv800', 548_488, 17, 5],
  ['xcv1000', 719_004, 20, 5],
])(
  'all of the %s takes its frames and one more; ARCH-II clears it in a cycle a frame',
  (name, cycles, maskBytes, units) => {
    const device = clbDevice(name);
    expect(load('virtex', filled(device, device.frames * device.frameBits), { accounting: 'full' }).cycles).toBe(
      cycles + 8,
    );
    expect(load('arch-ii', whole(device.nulls, device.frameBytes, device)).cycles).toBe(
      48 * partNamed(name).clbColumns.length,
    );
    expect([load('arch-i', filled(device, 1)).cycles, load('arch-iv', filled(device, 1)).cycles]).toEqual([
      maskBytes + 1,
      units + 3,
    ]);
  },
);

/** Table B.7 has lost these minus signs. */
const MISPRINTS = ['B.7 encoder va', 'B.7 fir-srg va', 'B.7 fpu ram'];

test.each(published.addressing)(
  "RAM and vector addressing give Malik's Table $table",
  ({ table, part, unitBits, rows }) => {
    const device = clbDevice(part);
    for (const [circuit, [virtexBits, dataBits, ram, , va]] of Object.entries(rows)) {
      for (const [name, printed] of Object.entries({ ram, va })) {
        const what = `${table} ${circuit} ${name}`;
        expectNear(
          reduction(load(name, filled(device, dataBits), { unitBits }).bits, virtexBits),
          MISPRINTS.includes(what) ? -printed : printed,
          0.5,
          what,
        );
      }
      if (unitBits !== 8 || part === 'xcv100') continue;
      const frames = published.circuits.rows[circuit][part === 'xcv400' ? 0 : 1];
      expect(load('virtex', filled(device, frames * device.frameBits)).bits).toBe(virtexBits);
    }
  },
);

test("the entropy bound gives Malik's Table 6.1 from its counts", () => {
  for (const [part, ones, bitsPerRun, printed] of published.entropy.rows) {
    const { frames, frameBits } = clbDevice(part);
    expectNear(reduction(ones * bitsPerRun, frames * frameBits), printed, 0.61, part);
  }
});

test("pieces with their addresses give Malik and Diessel's sizes", () => {
  const device = clbDevice('xcv1000');
  const sizes = [156, 78, 39, 20, 16, 8, 4, 2, 1];
  const bytes = (size, reused = 0) =>
    addressedBytes(device, size, 18_008 * piecesPerFrame(device, size) * (1 - reused / 100));
  expect(sizes.map((size) => bytes(size))).toEqual([
    2845264, 2881280, 2953312, 3169408, 3241440, 3961760, 4916184, 7023120, 11236992,
  ]);
  const optimised = [1, 27, 36, 37, 42, 48, 52, 71, 78].map((reused, i) => bytes(sizes[i], reused));
  [2816810, 2103334, 1890120, 1996727, 1880035, 2060115, 2359768, 2036704, 2472138].forEach((size, i) =>
    expectNear(optimised[i], size, 2, sizes[i]),
  );
  expect(optimised.map((size) => Math.round(reduction(size, bytes(156))))).toEqual([1, 26, 34, 30, 34, 28, 17, 28, 13]);
  expect(reduction(bytes(16, 49), bytes(156))).toBeCloseTo(41.9, 1);
});

describe('ACS against Virtex-4', () => {
  const device = { ...plainDevice('xc4vlx15', 3600, 1312), packetBytes: partNamed('xc4vlx15').packetBytes };

  /** `count` frames in `packets` runs, with random lengths and gaps. */
  function times(count, packets) {
    const random = seedrandom.alea(String(count));
    const split = (total) => {
      const parts = Array(packets).fill(1);
      for (let left = total - packets; left > 0; left--) parts[Math.floor(random() * packets)]++;
      return parts;
    };
    const gaps = split(3600 - count);
    let at = 0;
    const addresses = Int32Array.from(
      split(count).flatMap((length, run) => [Array.from({ length }, () => at++), (at += gaps[run])][0]),
    );
    const target = { device, addresses, data: new Uint8Array(164 * count).fill(1) };
    return ['virtex', 'acs'].map((name) => load(name, target, { accounting: 'full' }).cycles);
  }

  test("the paper's example has 1,154 frames in 144 packets", () => {
    const [virtex4] = times(1154, 144);
    expect([virtex4, (100 * (virtex4 - 164 * 1154)) / 216_183]).toEqual([216_184, expect.closeTo(12.46, 2)]);
  });

  test('all 28 pairs, with the frames and packets that their times imply', () => {
    for (const [virtex4, acs, speedup] of published.acs.rows) {
      const frames = Math.floor((acs - 450) / 164);
      const ours = times(frames, Math.round((virtex4 - 164 * frames) / 187));
      [virtex4, acs].forEach((cycles, i) => expectNear(ours[i], cycles, 0.002 * cycles, 'cycles'));
      expectNear(100 * (ours[0] / ours[1] - 1), speedup, 0.2, 'speed-up');
    }
  });
});

describe('synthetic bitstreams', () => {
  const results = [];

  test.each([...CIRCUITS.keys()])('%s has its counts, and compresses as the real one did', (like) => {
    const [frames, , entropy, golomb, vectorPrinted, , archIIFromCounts, archII, archIV] =
      published.circuits.rows[like];
    const [virtexBits, dataBits, ram, , va] = published.addressing[1].rows[like];
    const { target, vector, bitsUnder } = generated(like);
    const { ones, bitsPerRun } = entropyOf(vector);
    const saved = (name) => reduction(load(name, target).bits, virtexBits);
    expect([ones, load('virtex', target).starts.length, 8 * vector.filter(Boolean).length]).toEqual([
      CIRCUITS.get(like).units.at(-1),
      frames,
      dataBits,
    ]);
    expect(['ram', 'va', 'arch-ii'].map((name) => Math.round(saved(name)))).toEqual([ram, va, archIIFromCounts]);
    expect(saved('arch-ii')).toBeGreaterThan(archII - 1.5);
    expectNear(saved('arch-iv'), archIV, 3, 'ARCH-IV');
    expectNear(bitsPerRun, entropy + 0.5, 1, 'entropy');
    for (const [codec, printed] of Object.entries({ golomb, vector: vectorPrinted }))
      expectNear(reduction(bitsUnder(codec), 8 * vector.length), printed, 1.5, codec);

    const cycles = (portBits, laneBus = 'null-bypass') => load('arch-iii', target, { portBits, laneBus }).cycles;
    const usedBlocks = sum(
      [...Array(2880 * 13).keys()].map(
        (i) =>
          +vector
            .subarray(100 * Math.floor(i / 13))
            .subarray(8 * (i % 13), Math.min(100, 8 * (i % 13) + 8))
            .some(Boolean),
      ),
    );
    expect(cycles(128)).toBeGreaterThanOrEqual(2 * usedBlocks - 1);
    expect(cycles(32, 'base')).toBeGreaterThanOrEqual(2 * frames * 13 - 1);
    results.push({ twoLanes: cycles(16) / cycles(8), archII: saved('arch-ii') });
  });

  test.each(['xcv50e', 'xc3s100e', 'xc4vlx15', 'xc7a25t'])('one for the %s is read back whole', (part) => {
    const { ones } = generateBitstream(join(folder, 'any.bit'), { like: 'spi', part });
    const { data, device, crcOk } = readBitFile(join(folder, 'any.bit'));
    expect([crcOk, data.length, entropyOf(xor(data, device.nulls)).ones]).toEqual([true, device.nulls.length, ones]);
  });

  test('their means', () => {
    expect(mean(results.map(({ archII }) => archII))).toBeCloseTo(77.7, 1);
    expectNear(mean(results.map(({ twoLanes }) => twoLanes)), 0.55, 0.05, 'two lanes');
  });

  test("the dense one lies among Malik's island-style devices", () => {
    const { vector, bitsUnder } = generated('dense', { part: 'xcv100' });
    const [bits, out] = [8 * vector.length, new BitWriter()];
    const entropy = entropyOf(vector);
    writeVector(vector, 4, out, 2);
    expectNear(entropy.bitsPerRun, 3.5, 0.3, 'entropy');
    expectNear(reduction(entropy.bits, bits), 51, 7, 'bound');
    expectNear(reduction(out.bits, bits), 46, 9, 'vector');
    expectNear(reduction(bitsUnder('golomb'), bits), 41.5, 11.5, 'Golomb');
  });
});
