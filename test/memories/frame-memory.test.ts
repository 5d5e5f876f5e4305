import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CODECS } from '#src/bitstream/codecs/models.js';
import { plainDevice, range } from '#src/bitstream/frames.js';
import { BUILT_IN } from '#src/experiment/plugins.js';
import { wholeFrames } from '#src/memories/architectures/whole-frames.js';
import { Chip } from '#src/memories/configuration/chip.js';
import { frameMemory } from '#src/memories/configuration/frame-memory.js';
import { ARCHITECTURES } from '#src/memories/models.js';
import { randomBytes } from '../bitstream/files.js';
import { play, traces } from '../reconfig/play.js';
import { load } from './transitions.js';

const ROW = 210;
const PLACEMENTS = fc.constantFrom('relocate', 'defragment', 'fixed', 'single-context');
const timeOf = ({ start, end, moveCycles }) => end - start - moveCycles;

/** Rows come from a small pool, so that modules have some in common; one of them is null. */
const withBits = traces({ rows: 8, modules: 6, calls: 40, time: 3000 }).map((trace) => ({
  ...trace,
  modules: trace.modules.map(({ size, at, loadCycles: seed }) => ({
    ...{ size, at },
    bits: Buffer.concat(
      Array.from({ length: size }, (_, row) => (seed >> (2 * row)) % 5).map((kind) => randomBytes(ROW, kind, kind / 8)),
    ),
  })),
}));

test('with the Chimaera port and no codec, it times loads as the memory that needs no bits does', () => {
  const plugins = { ...BUILT_IN, memories: new Map([['chimaera', frameMemory(wholeFrames)]]) };
  const options = fc.record({
    placement: PLACEMENTS,
    cacheRows: fc.nat(8),
    portBits: fc.constantFrom(null, 32, 500),
    portMHz: fc.constantFrom(null, 66),
  });
  const times = ({ log }) => log.map(({ start, end, transfer }) => [start, end, Boolean(transfer.cacheHit)]);
  fc.assert(
    fc.property(
      withBits,
      options,
      (trace, own) => void expect(times(play(trace, own, plugins))).toEqual(times(play(trace, own))),
    ),
    { seed: 6 },
  );
});

test.each([...ARCHITECTURES.keys()])(
  'under %s a load costs the transition from what its rows hold, moves included',
  (memory) => {
    const options = fc.record({
      placement: PLACEMENTS,
      accounting: fc.constantFrom('full', 'paper'),
      cacheRows: fc.nat(8),
    });
    fc.assert(
      fc.property(withBits, options, (trace, own) => {
        const device = plainDevice('array', trace.rows, 8 * ROW);
        const [chip, places] = [device.nulls.slice(), []];
        for (const entry of play(trace, { ...own, memory, portMHz: 600 }).log) {
          const { module, firstRow, moved, transfer } = entry;
          const before = chip.slice();
          for (const [id, to] of moved)
            chip.set(
              before.subarray(places[id] * ROW).subarray(0, trace.modules[id].size * ROW),
              (places[id] = to) * ROW,
            );
          const { size, bits } = trace.modules[module];
          const { cycles } = load(
            memory,
            { device, addresses: range(size, (places[module] = firstRow)), data: bits },
            own,
            chip,
          );
          expect(timeOf(entry) - transfer.memoryCycles - transfer.cacheCycles).toBe(cycles);
          expect(Math.min(transfer.memoryCycles, transfer.cacheCycles)).toBe(0);
        }
      }),
      { seed: 6, numRuns: 25 },
    );
  },
);

const modulesOf = (...sizes) => sizes.map((size, id) => ({ size, bits: randomBytes(size * ROW, id, 0.2) }));

test('a load is bounded by its source as well as by its port', () => {
  const trace = { rows: 400, modules: modulesOf(400), calls: [[0, 0, 1]] };
  const time = (portBits) => play(trace, { memory: 'virtex', accounting: 'paper', portMHz: 600, portBits }).cycles - 1;
  // The vector, then 1,313 lines, of which eight come every 112 cycles. A batch of lines may end with a part of an eight.
  expect(time(8 * ROW)).toBeGreaterThan(112 + (1313 / 8) * 112);
  expect(time(8 * ROW)).toBeLessThan(1.03 * (112 + (1313 / 8) * 112));
  expect(time(8)).toBe(112 + 112 + 400 * ROW);
});

describe('a call that takes the port from a prefetch', () => {
  // The port's cycle is 600 of the core's, so the source costs one of them at the start of a load.
  const slow = { memory: 'virtex', portMHz: 1, prefetch: 'static', cacheRows: 0 };
  const edges = (gap, accounting, memory = 'virtex') => {
    const calls = [
      [1, 600 * gap, 0, [0]],
      [0, 0, 0],
    ];
    return play({ rows: 8, modules: modulesOf(4, 1), calls }, { ...slow, memory, accounting }).log.map(
      ({ module, end }) => [module, end / 600],
    );
  };

  test('waits for the frame under way, and the frames that are in stay in', () => {
    // The second frame ends at 421. The call's own source has long answered by then.
    expect(edges(300, 'paper')).toEqual([
      [0, 300],
      [1, 421 + ROW],
      [0, 421 + ROW + 1 + 2 * ROW],
    ]);
  });

  test('does not wait at a boundary', () => {
    expect(edges(211, 'paper')).toEqual([
      [0, 211],
      [1, 212 + ROW],
      [0, 212 + ROW + 1 + 3 * ROW],
    ]);
  });

  test('costs a new header and a new flush frame, and the frame in the pipeline is lost', () => {
    const first = 8 + 2 * ROW;
    expect(edges(300, 'full')).toEqual([
      [0, 300],
      [1, 2 * first],
      [0, 2 * first + 8 + 4 * ROW],
    ]);
  });

  test('leaves less to send even to a memory that does not read the chip', () => {
    const [, [, resumed], [, end]] = edges(150, 'paper', 'arch-ii');
    const { bits } = modulesOf(4)[0];
    const rowCycles = (row) => 27 + bits.subarray(row * ROW, (row + 1) * ROW).filter(Boolean).length;
    expect([rowCycles(0) + rowCycles(1) < 149, end - resumed]).toEqual([true, 1 + rowCycles(3)]);
  });

  test("leaves the victim's frames that it has not reached, and only those", () => {
    const calls = [
      [0, 0, 0],
      [0, 600 * 300, 0, [1]],
    ];
    const { log } = play({ rows: 4, modules: modulesOf(4, 4), calls }, { ...slow, accounting: 'paper' });
    // The prefetch's second frame ends at its cycle 421. Then two of the victim's four are sent again.
    expect((log[2].end - log[1].start) / 600).toBe(421 + 2 * ROW);
  });

  test('does not let such a memory find the frames that an earlier load left', () => {
    const modules = modulesOf(4, 1, 1).map((module, id) => ({ ...module, at: id === 2 ? 4 : 0 }));
    const resumedCycles = (first) => {
      const calls = [
        [first, 0, 0],
        [1, 0, 0],
        [2, 600 * 30, 0, [0]],
        [0, 0, 0],
      ];
      const options = { ...slow, memory: 'arch-ii', accounting: 'paper', placement: 'fixed' };
      return timeOf(play({ rows: 8, modules, calls }, options).log.at(-1));
    };
    const bytes = modules[0].bits.subarray(ROW).filter(Boolean).length;
    expect([0, 1].map(resumedCycles)).toEqual(Array(2).fill(600 * (1 + 3 * 27 + bytes)));
  });
});

describe.each([...CODECS.keys()])('the %s codec', (codec) => {
  const sparse = [0, 1, 2, 3].map((id) => ({ size: 8, bits: randomBytes(8 * ROW, id, 0.02) }));
  const round = { rows: 8, modules: sparse, calls: Array.from({ length: 20 }, (_, call) => [call % 4, 10, 10]) };

  test('lets the cache hold what it could not, and its decoder takes time', () => {
    const [raw, coded] = ['none', codec].map((own) => play(round, { codec: own, cacheRows: 12 }));
    // A stream against an empty chip is of no use over another module.
    expect([raw.configCache.hits, coded.configCache.hits]).toEqual([0, CODECS.get(codec).isRelative ? 15 : 16]);
    const last = (options) => play(round, { memory: 'arch-iii', codec, ...options }).log.at(-1);
    expect(last().transfer.decoderCycles).toBeGreaterThan(0);
    if (codec !== 'golomb') expect(timeOf(last({ codesPerCycle: 8 }))).toBeLessThan(timeOf(last()));
  });
});

test('a hit in the cache is booked to the stage that holds it up', () => {
  const trace = { rows: 8, modules: modulesOf(8, 8), calls: [0, 1, 0].map((module) => [module, 0, 0]) };
  const hit = (codec, portMHz) => {
    const entry = play(trace, { codec, portMHz }).log.at(-1);
    const { cacheHit, cacheCycles, decoderCycles = 0 } = entry.transfer;
    return { cacheHit, cycles: timeOf(entry), port: timeOf(entry) - cacheCycles - decoderCycles };
  };
  // A faster port gains nothing where the cache gives a row in each cycle. It does where the cache has less to read.
  expect([600, 6000].map((portMHz) => hit('none', portMHz))).toEqual(
    Array(2).fill({ cacheHit: true, cycles: 8, port: 0 }),
  );
  expect(hit('golomb', 600)).toMatchObject({ cacheHit: true, port: 8 });
  expect(hit('golomb', 6000).cycles).toBeLessThan(8);
});

test('whatever is paused, moved or compressed, every load ends and its parts fit its time', () => {
  const options = fc.record({
    memory: fc.constantFrom('chimaera', ...ARCHITECTURES.keys()),
    codec: fc.constantFrom('none', ...CODECS.keys()),
    prefetch: fc.constantFrom('static', 'markov', 'optimal', 'conservative'),
    placement: PLACEMENTS,
    portMHz: fc.constantFrom(null, 600, 2000),
    cacheRows: fc.nat(8),
  });
  let paused = 0;
  fc.assert(
    fc.property(withBits, options, fc.boolean(), (trace, own, isMixed) => {
      const modules = trace.modules.map((module, id) =>
        isMixed && id === 1 ? { ...module, loadCycles: 500 } : module,
      );
      const { log, runs, loads, configCache } = play({ ...trace, modules }, own);
      for (const { transfer, ...entry } of log) {
        const { cacheCycles = 0, memoryCycles = 0, decoderCycles = 0 } = transfer ?? {};
        expect(
          Math.min(
            cacheCycles,
            memoryCycles,
            decoderCycles,
            timeOf(entry) - cacheCycles - memoryCycles - decoderCycles,
          ),
        ).toBeGreaterThanOrEqual(0);
        paused += +!transfer;
      }
      expect([runs.length, configCache.hits <= loads]).toEqual([trace.calls.length, true]);
    }),
    { seed: 6, numRuns: 300 },
  );
  expect(paused).toBeGreaterThan(100);
});

test('a chip takes more modules than a call takes arguments', () => {
  const modules = Array(200_000).fill({ id: 0, rows: 1, bits: () => Uint8Array.of(7) });
  const design = { accounting: 'paper', portBits: 8 };
  const chip = new Chip({ modules, rows: 1, device: plainDevice('array', 1, 8), architecture: wholeFrames, design });
  expect(chip.transition(modules[0], 0, false).plan.cycles).toBe(1);
});
