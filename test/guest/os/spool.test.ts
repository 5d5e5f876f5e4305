import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ClockLog } from '#src/guest/os/clock.js';
import { Spool } from '#src/guest/os/spool.js';
import { scratchFolder } from '../../support/tools.js';

const scratch = scratchFolder();

it('reads back any range of a spool, from memory or its nameless file', () => {
  const step = fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.nat(80), fc.nat(50));
  const property = fc.property(fc.array(step, { maxLength: 20, size: 'max' }), (steps) => {
    const spool = new Spool(16, scratch);
    const all = [];
    for (const [bytes, position, length] of steps) {
      spool.append(bytes);
      all.push(...bytes);
      expect([...spool.read(position, length)]).toEqual(all.slice(position, position + length));
    }
    expect(readdirSync(scratch)).toEqual([]);
    spool.close();
  });
  fc.assert(property, { seed: 1 });
});

it('plays clock readings back exactly, to each reader', () => {
  // Three bytes a step, so that some readings straddle two chunks.
  const steady = Array.from({ length: 50_000 }, (_, i) => 20_000 * (i + 1));
  const readings = [0, 0, 127, 255, ...steady, 2 ** 32, 2 ** 32 + 1, 2 ** 53 - 1, 2 ** 53];
  const log = new ClockLog();
  for (const reading of readings) log.record(reading);
  for (const next of [log.replay(), log.replay()]) {
    expect(readings.map(() => next())).toEqual(readings);
    expect([next(), next()]).toEqual([undefined, undefined]);
  }
  expect(() => log.record(5)).toThrow(RangeError);
  log.close();
});
