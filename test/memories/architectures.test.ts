import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readBitFile } from '#src/bitstream/file/read.js';
import { arrayOf, plainDevice } from '#src/bitstream/frames.js';
import { clbFramesOf } from '#src/bitstream/parts.js';
import { perform } from '#src/memories/architectures/architecture.js';
import { selectLines } from '#src/memories/architectures/frame-codes.js';
import { ARCHITECTURES } from '#src/memories/models.js';
import { lacksRealFiles, randomBytes, realPath } from '../bitstream/files.js';
import { load, whole, wireOf } from './transitions.js';

const SEED = { seed: 6, numRuns: 150 };
const FULL = { accounting: 'full' };
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const chunks = (list, size) =>
  Array.from({ length: Math.ceil(list.length / size) }, (_, i) => list.slice(i * size, (i + 1) * size));
const used = (bits, size) => chunks(bits, size).filter((unit) => unit.includes('1')).length;
const runsIn = (numbers) => numbers.filter((number, i) => number !== numbers[i - 1] + 1).length;

/** Some frames of a small device with its own null frames, over a chip that holds something. */
const transitions = fc
  .record({
    frameBytes: fc.integer({ min: 1, max: 70 }),
    kinds: fc.array(fc.nat(5), { minLength: 1, maxLength: 24, size: 'max' }),
    seed: fc.nat(),
  })
  .map(({ frameBytes, kinds, seed }) => {
    const device = plainDevice('test', kinds.length, 8 * frameBytes);
    device.nulls.set(randomBytes(device.nulls.length, seed, 0.3));
    const over = (base, salt, chance) =>
      randomBytes(base.length, [seed, salt], chance).map((byte, i) => byte ^ base[i]);
    const chip = over(device.nulls, 'chip', 0.1);
    const addresses = Int32Array.from(kinds.keys()).filter((address) => kinds[address] > 0);
    const at = (array, address) => array.subarray(address * frameBytes, (address + 1) * frameBytes);
    const frames = [...addresses].map((address) =>
      over(at(kinds[address] % 2 ? device.nulls : chip, address), address, [0, 0, 0, 0.05, 0.3, 0.9][kinds[address]]),
    );
    /** The frames that differ from an array, with the difference as text. */
    const against = (array) =>
      frames
        .map((frame, i) => ({
          address: addresses[i],
          bits: [...frame].map((byte, j) => (byte ^ at(array, addresses[i])[j]).toString(2).padStart(8, '0')).join(''),
        }))
        .filter(({ bits }) => bits.includes('1'));
    const target = { device, addresses, data: Uint8Array.from(Buffer.concat(frames)) };
    return { target, chip, frameBytes, changed: against(chip), users: against(device.nulls) };
  });

const forAll = (extra, check) =>
  fc.assert(
    fc.property(transitions, extra, (own, more) => void check(own, more)),
    SEED,
  );

test.each([...ARCHITECTURES.keys()])('%s leaves the chip with the target and with all else as it was', (name) => {
  const { laneBits = 1 } = ARCHITECTURES.get(name);
  const options = fc.record({
    accounting: fc.constantFrom('full', 'paper'),
    portBits: fc.integer({ min: 1, max: 9 }).map((lanes) => lanes * laneBits),
    unitBits: fc.oneof(fc.integer({ min: 1, max: 33 }), fc.integer({ min: 1, max: 700 })),
    leaves: fc.integer({ min: 1, max: 30 }),
    laneBus: fc.constantFrom('base', 'null-bypass', 'private'),
    laneArbiter: fc.constantFrom(null, 'oldest', 'priority'),
  });
  forAll(options, ({ target, chip }, own) => {
    const expected = chip.slice();
    const { frameBytes } = target.device;
    target.addresses.forEach((address, i) =>
      expected.set(target.data.subarray(i * frameBytes, (i + 1) * frameBytes), address * frameBytes),
    );
    const { starts, writes, cycles, bits } = load(name, target, own, chip);
    expect(Buffer.compare(chip, expected)).toBe(0);
    expect(cycles).toBeGreaterThanOrEqual(
      bits / (ARCHITECTURES.get(name).keys.includes('portBits') ? own.portBits : 8),
    );
    for (const log of [starts, writes])
      expect(log.every(([, cycle], i) => i === 0 || cycle >= log[i - 1][1])).toBe(true);
    expect(starts.every(([address, cycle]) => new Map(writes).get(address) > cycle)).toBe(true);
  });
});

test('a decoder that goes wrong is caught', () => {
  const virtex = ARCHITECTURES.get('virtex');
  const target = { ...whole(Uint8Array.of(1, 2), 1), addresses: Int32Array.of(0), data: Uint8Array.of(1) };
  for (const address of [0, 1]) {
    const decode = (wire, chip, design) => [virtex.decode(wire, chip, design), chip.write(address, [9], 1)][0];
    expect(() => perform({ ...virtex, decode }, target, new Uint8Array(2), { portBits: 8 })).toThrow(/did not end up/);
  }
});

describe('the cycles follow the closed forms', () => {
  test('virtex and ARCH-I', () => {
    forAll(fc.constantFrom(8, 32), ({ target, chip, changed, frameBytes: f }, portBits) => {
      const cycles = (name, options) => load(name, target, options, chip.slice()).cycles;
      const [m, runs] = [changed.length, runsIn(changed.map(({ address }) => address))];
      const masked = m * Math.ceil(f / 8) + sum(changed.map(({ bits }) => used(bits, 8)));
      expect([cycles('virtex', { portBits }), cycles('virtex', FULL)]).toEqual([
        Math.ceil((8 * m * f) / portBits),
        m * f + runs * (8 + f),
      ]);
      expect(cycles('virtex-masked')).toBe(m * (f + Math.ceil(f / 8)));
      expect([cycles('arch-i'), cycles('arch-i', FULL)]).toEqual([masked, m && masked + 8 * runs + 2]);
    });
  });

  test('ARCH-II and IV take their stream or a cycle for each frame, whatever the chip holds', () => {
    forAll(fc.constant(0), ({ target, chip, users, frameBytes: f }) => {
      const bytes = sum(users.map(({ bits }) => Math.ceil(f / 8) + used(bits, 8)));
      const nibbles = sum(users.map(({ bits }) => Math.ceil(f / 32) + used(bits, 64) + used(bits, 16) + used(bits, 4)));
      const frames = target.addresses.length;
      expect(load('arch-ii', target, {}, chip.slice())).toMatchObject({
        bits: 8 * bytes,
        cycles: Math.max(bytes, frames),
      });
      expect(load('arch-iii', target, { portBits: 8 }).cycles).toBe(Math.max(bytes, frames));
      expect(load('arch-iv', target, {}, chip.slice())).toMatchObject({
        bits: 4 * nibbles,
        cycles: Math.max(nibbles, frames),
      });
    });
  });

  test('RAM, DMA and vector addressing', () => {
    forAll(fc.integer({ min: 1, max: 40 }), ({ target, chip, changed, frameBytes }, unitBits) => {
      const each = Math.ceil((8 * frameBytes) / unitBits);
      const units = changed.flatMap(({ address, bits }) =>
        chunks(bits, unitBits).flatMap((unit, i) => (unit.includes('1') ? address * each + i : [])),
      );
      const all = target.device.frames * each;
      const [address, data] = [Math.ceil(Math.log2(all)), units.length * unitBits];
      const sizes = ['ram', 'dma', 'va'].map((name) => load(name, target, { unitBits }, chip.slice()));
      expect(sizes.map(({ bits }) => bits)).toEqual([
        units.length * address + data,
        2 * address * runsIn(units) + data,
        all + data,
      ]);
      expect(sizes.map(({ cycles }) => cycles)).toEqual(sizes.map(({ bits }) => Math.ceil(bits / 8)));
    });
  });
});

test('the address decoder selects the bits of every mask from the top', () => {
  for (let mask = 0; mask < 256; mask++) expect(selectLines(mask)).toBe(mask && 2 ** Math.floor(Math.log2(mask)));
});

test("a frame with its first and last byte changed takes 3 cycles, and 9 by the vendor's patent", () => {
  const target = whole(Uint8Array.of(0x71, 0, 0, 0, 0, 0, 0, 0x7a), 8);
  expect([wireOf('arch-i', target), load('arch-i', target).cycles, load('virtex-masked', target).cycles]).toEqual([
    '81717a',
    3,
    9,
  ]);
});

test("ARCH-II's null header goes before its user block, and a late null block ends late", () => {
  const data = new Uint8Array(8 * 100);
  data[0] = data[8 * 2] = 5;
  const header = (first, count) => [first, count].map((field) => field.toString(16).padStart(8, '0')).join('');
  expect(wireOf('arch-ii', whole(data, 8), FULL)).toBe(
    `000401${header(1, 1)}${header(0, 1)}8005${header(3, 97)}${header(2, 1)}8005`,
  );
  // The last null header is in at cycle 29, and its frames give way to one user frame. The drain is one cycle.
  expect(load('arch-ii', whole(data, 8), FULL).cycles).toBe(28 + 97 + 1 + 1);
});

test('a stream of more blocks than its count can say goes on in a second sequence', () => {
  const data = new Uint8Array(65_537).map((_, i) => i % 2);
  expect(load('arch-ii', whole(data, 1), FULL).bits / 8).toBe(2 * 3 + 8 * 65_537 + 2 * 32_768);
});

describe('ARCH-III', () => {
  test("the thesis's example", () => {
    const data = new Uint8Array(96);
    data[16] = data[17] = 1;
    expect(load('arch-iii', whole(data.subarray(0, 32), 32), { portBits: 8, laneBus: 'private' }).cycles).toBe(6);
    // A frame is sent only if it has data, so the second lane's has a byte where it would wait anyway.
    data[40] = 1;
    const ends = (laneArbiter) =>
      load('arch-iii', whole(data.subarray(0, 64), 32), { portBits: 16, laneBus: 'base', laneArbiter }).writes;
    expect(ends(null)).toEqual([
      [0, 13],
      [1, 15],
    ]);
    expect(ends('priority')).toEqual([
      [0, 9],
      [1, 15],
    ]);
  });

  /** Appendix C, by events: each lane is a list of pieces, with the cycles that each takes to come in. */
  function byEvents(lanes, busCycles, isOldestFirst) {
    const states = lanes.map((pieces) => ({ pieces: [...pieces], since: 0, stage: 'input' }));
    let [busFree, end] = [0, 0];
    for (let cycle = 1; states.some(({ pieces }) => pieces.length > 0); cycle++) {
      const pass = (state, stage) => (
        Object.assign(state, stage ? { stage } : { stage: 'input', since: cycle }),
        stage || state.pieces.shift()
      );
      const afterBus = (state) => pass(state, state.pieces[0].isLast && 'frame');
      const grant = (stage) =>
        states.filter((state) => state.stage === stage).sort((a, b) => (isOldestFirst ? a.since - b.since : 0))[0];
      for (const state of states.filter(
        ({ stage, pieces, since }) => stage === 'input' && since + pieces[0]?.cycles === cycle,
      )) {
        state.since = cycle;
        if (state.pieces[0].needsBus) pass(state, 'bus');
        else afterBus(state);
      }
      if (cycle >= busFree && grant('bus')) [busFree] = [cycle + busCycles, afterBus(grant('bus'))];
      if (grant('frame')) [end] = [cycle, pass(grant('frame'))];
    }
    return end;
  }

  test('and ARCH-IV share their buses as a model of pieces and their times does', () => {
    const options = fc.record({
      lanes: fc.integer({ min: 1, max: 6 }),
      laneBus: fc.constantFrom('base', 'null-bypass', 'private'),
      laneArbiter: fc.constantFrom('oldest', 'priority'),
    });
    forAll(options, ({ target, users }, { lanes, ...own }) => {
      const dealt = (piecesOf) =>
        Array.from({ length: lanes }, (_, lane) =>
          users
            .filter((_, i) => Math.floor((i * lanes) / users.length) === lane)
            .flatMap(({ bits }) => piecesOf(bits).map((piece, i, all) => ({ ...piece, isLast: i === all.length - 1 }))),
        );
      const segments = (bits) =>
        chunks(bits, 64).map((piece) => ({
          cycles: 1 + used(piece, 8),
          needsBus: own.laneBus === 'base' || (own.laneBus !== 'private' && piece.includes('1')),
        }));
      const blocks = (bits) =>
        chunks(bits, 256).flatMap((unit) => [
          { cycles: 1 },
          ...chunks(unit, 64)
            .filter((piece) => piece.includes('1'))
            .map((piece) => ({ cycles: 1 + used(piece, 16) + used(piece, 4), needsBus: true })),
        ]);
      for (const [name, wordBits, piecesOf, busCycles] of [
        ['arch-iii', 8, segments, 2],
        ['arch-iv', 4, blocks, 1],
      ]) {
        const end = byEvents(dealt(piecesOf), busCycles, own.laneArbiter === 'oldest');
        expect(load(name, target, { ...own, portBits: lanes * wordBits }).cycles).toBe(
          Math.max(end, target.addresses.length),
        );
      }
    });
  });
});

test("ARCH-IV's nibbles, for a frame of the XCV400", () => {
  const frame = (change) => whole(new Uint8Array(100).map(change), 100);
  const [first, last] = [frame((_, i) => (i === 0 ? 128 : 0)), frame((_, i) => +(i === 99))];
  expect([wireOf('arch-iv', first), wireOf('arch-iv', last), load('arch-iv', first).cycles]).toEqual([
    '88880000',
    '00084110',
    7,
  ]);
  expect(load('arch-iv', whole(new Uint8Array(32).fill(255), 32)).cycles).toBe(85);
});

describe('ACS', () => {
  const device = plainDevice('test', 3600, 1312);
  const marked = (...addresses) => ({
    device,
    addresses: Int32Array.from(addresses),
    data: new Uint8Array(164 * addresses.length).fill(1),
  });

  test('starts in 455 cycles, and drains in one for each level', () => {
    expect(load('acs', marked(0, 7), FULL)).toMatchObject({
      starts: [
        [0, 455],
        [7, 619],
      ],
      cycles: 455 + 328 + 3,
      bits: 3600 + 2 * 1312,
    });
    expect(load('acs', marked(...Array(3600).keys())).bits / 8 - 450).toBe(0x90240);
  });

  test('stalls only for the empty sets that a frame does not hide', () => {
    // After the first word of a frame, 163 are left; the next set that has a frame takes 5.
    const stalls = (emptySets) => load('acs', marked(0, 8 * (emptySets + 1))).cycles - 455 - 328;
    expect([0, 158, 159, 300].map(stalls)).toEqual([0, 0, 1, 142]);
    expect(load('acs', marked(80)).starts).toEqual([[80, 465]]);
  });

  test('the distribution tree has 4,096 leaves, and pays for its markers only in full', () => {
    expect([{}, FULL].map((options) => load('dist-tree', marked(5, 3599), options).cycles)).toEqual([
      13 + 328,
      450 + 512 + 13 + 328 + 12,
    ]);
  });
});

test.skipIf(lacksRealFiles())('one real design over another takes what the formulas of the thesis give', () => {
  const [target, from] = ['svst8_4', 'sv12'].map((name) =>
    clbFramesOf(readBitFile(realPath(`xc2s200/mesa_5i20_${name}.bit`))),
  );
  const cycles = ['virtex', 'arch-i', 'arch-ii', 'arch-iv'].map(
    (name) => load(name, target, {}, arrayOf(from.device, from)).cycles,
  );
  expect(cycles).toEqual([145_152, 120_142, 104_833, 192_854]);
});

test('a stream that its pads make too long is refused', () => {
  expect(() => load('acs', whole(Uint8Array.of(1), 1), { portBits: 2 ** 32 })).toThrow(
    /portBits=4294967296 .*lower it/,
  );
});
