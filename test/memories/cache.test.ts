import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cache, Frame } from '#src/memories/cache.js';

const shapes = fc.record({ ways: fc.constantFrom(1, 2, 4, 16), lineBytes: fc.constantFrom(16, 64) });
const accesses = fc.array(
  fc.record({
    // Few sets and many tags, some of them in the upper half of memory.
    address: fc.tuple(fc.integer({ min: -12, max: 12 }), fc.nat(130)).map(([tag, offset]) => 1024 * tag + offset),
    writes: fc.boolean(),
  }),
  { minLength: 100, maxLength: 300 },
);

test('a cache holds what a list of lines in order of use would', () => {
  const agrees = ({ ways, lineBytes }, steps) => {
    const cache = new Cache({ sizeKiB: 1, ways, lineBytes, hitCycles: 1 });
    let lines = [];
    steps.forEach(({ address, writes }, time) => {
      const start = address & -lineBytes;
      const set = lines.filter((line) => (line.start - start) % (1024 / ways) === 0);
      let line = set.find((other) => other.start === start);
      let frame = cache.find(address);
      expect(frame !== Frame.Absent).toBe(line !== undefined);
      if (line === undefined) {
        const victim = set.length === ways ? set[0] : undefined;
        expect(cache.dirtyVictimOf(address)).toBe(victim?.dirty ? victim.start : undefined);
        lines = lines.filter((other) => other !== victim);
        line = { start, dirty: 0, arrival: time };
        frame = cache.fill(address, time);
      }
      expect([cache.dirty[frame], cache.arrival[frame]]).toEqual([line.dirty, line.arrival]);
      if (writes) cache.dirty[frame] = line.dirty = 1;
      lines = [...lines.filter((other) => other !== line), line];
    });
  };
  fc.assert(fc.property(shapes, accesses, agrees), { seed: 1, numRuns: 60 });
});
